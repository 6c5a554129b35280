"""Compare autocc with scipy on formulas drawn at random; `python -m hunt --help`, from `tests/`."""
