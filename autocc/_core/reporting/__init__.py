"""A finished run as plain data: whether to complain, the diagnosis, and the details."""
