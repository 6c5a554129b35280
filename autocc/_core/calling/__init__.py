"""The only code that calls f: on floats, on arrays, in C, in lockstep, and on a pool."""
