"""A translated expression, and what keeps Python's order of evaluation among several."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from .kinds import BOOL, COMPLEX, FLOAT, INT, NONE, OBJECT, Kind

Lines = list[str]
# Whole numbers are Py_ssize_t, and only machines on which that has 64 bits get compiled code.
INT_LIMIT = 2**63


@dataclass(frozen=True)
class Code:
    text: str
    kind: Kind = OBJECT
    reads: bool = False  # a field or a row, which C does only when the result is used
    acts: bool = False  # it calls something, which may change either
    value: complex | None = None  # of a number that is known

    def __str__(self) -> str:
        return self.text

    def becomes(self, text: str, kind: Kind) -> "Code":
        return Code(text, kind, self.reads, self.acts)


def pure(text: str, kind: Kind, parts: Iterable[Code]) -> Code:
    """Return a C expression of the parts."""
    parts = list(parts)
    return Code(text, kind, any(part.reads for part in parts), any(part.acts for part in parts))


def stored(text: str, kind: Kind, parts: Iterable[Code]) -> Code:
    """Return an expression whose result Cython keeps in a variable as soon as it is reached."""
    return Code(text, kind, acts=any(part.acts for part in parts))


def action(text: str, kind: Kind = OBJECT) -> Code:
    """Return a call, or an operation on Python objects."""
    return Code(text, kind, acts=True)


def pinned(code: Code) -> Code:
    """Make the read happen now. It also keeps an object alive if its field is then set anew."""
    if not code.reads:
        return code
    unused = "0" if code.kind in (INT, FLOAT) else code.text
    return replace(code, text=f"({code} if ALWAYS else {unused})", reads=False)


def in_order(codes: Sequence[Code]) -> list[Code]:
    """Keep a read from slipping past a call to its right, as it would in `self.x + self.step()`."""
    last = max((index for index, code in enumerate(codes) if code.acts), default=0)
    return [pinned(code) if index < last else code for index, code in enumerate(codes)]


def literal(value: object) -> Code:
    match value:
        case None:
            return Code("None", NONE)
        case bool():
            return Code(repr(value), BOOL, value=value)
        case int() if abs(value) < INT_LIMIT:
            return Code(f"({value}{'LL' * (abs(value) >= 2**31)})", INT, value=value)
        case float() if math.isfinite(value):
            return Code(f"({value!r})", FLOAT, value=value)
        case float():
            name = repr(value).replace("inf", "INFINITY").replace("nan", "NAN")
            return Code(f"(<double>{name})", FLOAT, value=value)
        case complex():
            parts = f"{literal(value.real)}, {literal(value.imag)}"
            return Code(f"complex_of({parts})", COMPLEX, value=value)
    # The cast hides what it is from Cython, whose short cuts for strings assume too much.
    return Code(f"(<object>{value!a})")


def listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def indented(lines: Lines) -> Lines:
    return [f"    {line}" for line in lines or ["pass"]]
