"""Other people's programs, unedited: patch scipy under them, run them, and audit them."""
