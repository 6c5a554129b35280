"""Run a program with autocc in the place of scipy's integrators: ``python -m autocc --help``."""

import sys

from autocc._api.programs.command import main

if __name__ == "__main__":
    main(sys.argv[1:])
