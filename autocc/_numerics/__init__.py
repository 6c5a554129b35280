"""Arrays in, arrays out: nothing here samples a function or decides what to do next."""
