"""A finished run in the caller's terms: whether to complain, the words, and the details."""
