"""The command line of ``python -m autocc``."""

import os
import sys
from typing import NoReturn

from autocc._api.programs.audit import start_audit
from autocc._api.programs.patch import patch_scipy
from autocc._api.programs.runner import run

USAGE = """\
usage: python -m autocc [--audit] script.py [arguments]
       python -m autocc [--audit] -m module [arguments]"""
HELP = f"""\
{USAGE}

Run a program, unedited, with autocc in the place of scipy.integrate's quad,
dblquad, tplquad, nquad and quad_vec. All that follows the name of the script or
module is the program's own.

options:
  --audit     Leave the program scipy's results, but do each integral with autocc
              too. At exit, list on stderr the lines where the two disagree.
              The integrands are called more often.
  -m module   Run a module, as python -m does.
  -h, --help  Show this message."""
# The interpreter's exit status for a wrong command line, and for a script that it cannot open.
MISUSE = 2


def main(words: list[str]) -> None:
    """argparse would take some of the program's flags for abbreviations of ours."""
    audits = is_module = False
    while words and words[0].startswith("-") and not is_module:
        flag, *words = words
        if flag in ("-h", "--help"):
            print(HELP)
            return
        if flag == "--":
            break
        if flag == "--audit":
            audits = True
        elif flag.startswith("-m"):
            is_module, words = True, [flag[2:], *words] if flag[2:] else words
        else:
            _refuse(f"unknown option {flag}\n{USAGE}")
    if not words:
        _refuse(f"name a {'module' if is_module else 'script'} to run\n{USAGE}")
    if not is_module:
        _check_readable(words[0])
    if audits:
        start_audit()
    else:
        patch_scipy()
    run(words[0], is_module, words[1:])


def _check_readable(script: str) -> None:
    """It is not opened, since a pipe can be read only once."""
    if not os.access(script, os.R_OK):
        reason = "permission denied" if os.path.exists(script) else "No such file or directory"
        _refuse(f"can't open file {os.path.abspath(script)!r}: {reason}")


def _refuse(message: str) -> NoReturn:
    print(f"python -m autocc: {message}", file=sys.stderr)
    sys.exit(MISUSE)
