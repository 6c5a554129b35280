"""What an audit has found, by call site. It grows with the lines of a program, not its calls."""

import os
import site
import sys
import sysconfig
import threading
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import NamedTuple

import attrs

from autocc._api.programs.comparison import Finding

# Beyond so many sites of a kind, the report only counts them.
MOST_SHOWN = 40
# Code in these places is not the user's own. The last is that of frozen modules, such as runpy.
LIBRARIES = (
    *(os.path.join(sysconfig.get_path(kind), "") for kind in ("stdlib", "purelib", "platlib")),
    *(os.path.join(folder, "") for folder in (*site.getsitepackages(), site.getusersitepackages())),
    os.path.join(Path(__file__).parents[2], ""),
    "<frozen ",
)

Line = tuple[str, int]


class _Site(NamedTuple):
    function: str
    line: Line
    own_line: Line | None  # from which the user's code came to it
    differs: bool


@attrs.define
class _Tally:
    worst: Finding
    calls: int = 0


class Report:
    def __init__(self) -> None:
        self.process, self._folder = os.getpid(), os.path.join(os.getcwd(), "")
        self._lock = threading.RLock()  # a signal's handler may integrate too
        self._sites: dict[_Site, _Tally] = {}
        self._calls, self._scipy_time, self._autocc_time = 0, 0.0, 0.0

    def count(self, scipy_time: float) -> None:
        with self._lock:
            self._calls += 1
            self._scipy_time += scipy_time

    def add(
        self, function: str, caller: FrameType | None, finding: Finding | None, autocc_time: float
    ) -> None:
        with self._lock:
            self._autocc_time += autocc_time
            if finding is None:
                return
            line = _line(caller) if caller else ("<no Python code>", 0)
            where = _Site(function, line, _own_line(caller), finding.differs)
            tally = self._sites.setdefault(where, _Tally(finding))
            tally.calls += 1
            if finding.excess > tally.worst.excess:
                tally.worst = finding

    def show(self) -> None:
        """Write to the real stderr, wherever the program has pointed `sys.stderr`."""
        if os.getpid() == self.process and sys.__stderr__:
            with suppress(AttributeError, OSError, ValueError):
                sys.stdout.flush()  # so that the report comes last where both go to one file
            with self._lock, suppress(OSError, ValueError):
                print(self._text(), file=sys.__stderr__, flush=True)

    def _text(self) -> str:
        differing = [where for where in self._sites if where.differs]
        unchecked = [where for where in self._sites if not where.differs]
        verdict = f"scipy and autocc differ at {_counted(len(differing), 'call site')}"
        lines = [f"autocc audit: {verdict if differing else 'no disagreement found'}"]
        lines += self._entries(differing)
        if unchecked:
            lines += [f"autocc could not check {_counted(len(unchecked), 'call site')}"]
            lines += self._entries(unchecked)
        times = f"scipy took {self._scipy_time:.3g} s, autocc {self._autocc_time:.3g} s"
        return "\n".join([*lines, f"{_counted(self._calls, 'call')} in all: {times}"])

    def _entries(self, sites: list[_Site]) -> list[str]:
        lines = []
        worst_first = sorted(sites, key=lambda where: -self._sites[where].worst.excess)
        for where in worst_first[:MOST_SHOWN]:
            tally = self._sites[where]
            origin = f" (from {self._shown(where.own_line)})" if where.own_line else ""
            calls = f"{_counted(tally.calls, 'call')} of {where.function}"
            which = ", the worst" if tally.calls > 1 else ""
            lines += [
                f"  {self._shown(where.line)}{origin}: {calls}{which} over {tally.worst.limits}"
            ]
            lines += [f"    {line}" for line in tally.worst.lines]
        return lines + [f"  and {len(sites) - MOST_SHOWN} more"] * (len(sites) > MOST_SHOWN)

    def _shown(self, line: Line) -> str:
        return f"{line[0].removeprefix(self._folder)}:{line[1]}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _line(frame: FrameType) -> Line:
    return frame.f_code.co_filename, frame.f_lineno


def _is_installed(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith(LIBRARIES)


def _own_line(caller: FrameType | None) -> Line | None:
    """Return the nearest line outside what is installed.

    A module that is not installed may be a library too, so for that it is the main script's line.
    """
    frame = caller
    while caller and frame:
        is_main = frame.f_globals.get("__name__") == "__main__"
        if not _is_installed(frame) and (is_main or _is_installed(caller)):
            return None if frame is caller else _line(frame)
        frame = frame.f_back
    return None
