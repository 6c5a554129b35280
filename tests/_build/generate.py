"""Random programs in the subset. They mix reads with calls that change what is read.

They keep off what differs by design: a divisor that is zero, an index out of range, and whole
numbers beyond 64 bits.
"""

import random

HEAD = """
from collections.abc import Generator
from typing import Any

from autocc._core.numerics.rows import Row, advance, divide


class State:
    x: float = 0.5
    n: int = 3
    row: Row
    trace: list[int]

    def __init__(self) -> None:
        self.row, self.trace = [1.0, -2.0, 0.0], []

    def nudge(self, x: float) -> float:
        self.x, self.row[0] = x, self.x
        self.trace.append(0)
        return self.row[0] - 1.0

    def count(self, n: int) -> int:
        self.n = (self.n + n) % 7
        self.row = self.row[1:] + self.row[:1]
        self.trace.append(self.n)
        return self.n

    def grow(self, x: float) -> bool:
        if len(self.row) < 6:
            self.row.append(x)
        return x > self.x


def _inner(s: State, x: float) -> Generator[Row, Row, float]:
    sent = yield [x, s.x]
    return s.nudge(sent[0])
"""
PROGRAM = """

def _steps{k}(s: State, x: float, y: float, n: int, out: Any) -> Generator[Row, Row, None]:
    m, flag, r, pair = 2, x < y, [y, x], (x, y)
{steps}
    yield r
    out.append((x, y, n, m, flag, pair))


def _plain{k}(s: State, x: float, y: float, n: int) -> Any:
    m, flag, r, pair = -1, x > y, [x, y], (y, x)
{plain}
    return x, y, n, m, flag, list(r), pair


def random{k}(x: float, y: float, n: int) -> Any:
    s = State()
    out: Any = [_plain{k}(s, x, y, n % 100)]
    steps = _steps{k}(s, x, y, n % 100, out)
    request = advance(steps, None)
    while request is not None:
        out.append(list(request))
        request = advance(steps, [0.25 * len(out), y])
    return out, s.x, s.n, list(s.row), s.trace
"""
# F, I, B and R are a float, an int, a bool and a row of two or more; S is a block, and L one that
# may leave its loop.
ATOMS = {
    "F": ["x", "y", "s.x", "s.row[0]", "s.row[-1]", "r[1]", "pair[-1]", "0.0", "-0.0", "1.5"],
    "I": ["n", "m", "s.n", "len(s.row)", "0", "1", "-3", "5"],
    "B": ["flag", "True", "(x < y)", "(s.n > 3)"],
    "R": ["r", "s.row", "[x, s.x]"],
}
FORMS = {
    "F": [
        *("(F + F)", "(F - F)", "(F * F)", "(F * I)", "(B + F)", "(-F)", "abs(F)", "divide(F, F)"),
        *("min(F, F)", "max(F, F, F)", "(F if B else F)", "(F or F)", "(F and F)", "(I / 4)"),
        *("s.nudge(F)", "s.nudge(F)", "R[I % 2]", "R[-1 - I % 2]", "pair[I % 2]", "(F % 0.75)"),
        *("(F, F)[B]", "float(I)"),
    ],
    "I": [
        *("(I + I)", "(I - I)", "(I * I % 1009)", "(I // 3)", "(I % -4)", "(-I)", "(~I)", "abs(I)"),
        *("(I << I % 5)", "(I >> I % 70)", "(I & I)", "(I | I)", "(I ^ I)", "(B + B)", "len(R)"),
        *("min(I, I)", "max(I, I)", "(I if B else I)", "(I or I)", "s.count(I)", "s.count(I)"),
        "sum(v > F for v in R)",
    ],
    "B": [
        *("(F < F)", "(F != F)", "(I == I)", "(F <= I < F)", "(I < I <= I)", "(not F)", "(not I)"),
        *("(B and B)", "(B or B)", "(B ^ B)", "s.grow(F)", "bool(R[I:])"),
        *("any(v < F for v in R)", "all(B or v for v in R)"),
    ],
    "R": [
        *("[F, F]", "[F, F, F]", "R[::-1]", "(R + R[I:I])", "([F] * (2 + I % 3))", "R.copy()"),
        *("[v * F for v in R]", "[u - v for u, v in zip(R, R)]", "(R if B else R)"),
        "[F + j for j in range(2)]",
    ],
}
SIMPLE = [
    *("x = F", "y += F", "s.x -= F", "s.x = y = F", "x, y = F, F", "x, s.x = pair", "pair = F, F"),
    *("n = I % 50", "m, n = I % 9, m", "s.n ^= I % 8", "flag = B", "r = R[:4]", "r = s.row"),
    *("r[I % 2] = F", "s.row[I % 2] += F", "r[0], s.row[1] = F, F", "s.count(I)"),
]
COMPOUND = [
    *("if B:\nS", "if F:\nS\nelse:\nS", "for y in R:\nL", "for x in reversed(R):\nL"),
    *("for m in range(I % 4, I % 4, 1 - 2 * B):\nL\nelse:\nS", "for x in (F, F):\nL"),
    *("for m, y in enumerate(R, I % 3):\nL", "for x, y in zip(R, R):\nL"),
]
PAUSES = ["r = yield R", "yield R", "x = yield from _inner(s, F)", "y += yield from _inner(s, F)"]


class Writer:
    def __init__(self, seed):
        self.choice = random.Random(seed).choice

    def expression(self, kind, depth):
        forms = FORMS[kind] if depth and self.choice([True, True, False]) else ATOMS[kind]
        return self.filled(self.choice(forms), depth - 1)

    def filled(self, form, depth):
        return "".join(self.expression(c, depth) if c in ATOMS else c for c in form)

    def block(self, size, depth, pauses):
        lines = []
        for _ in range(size):
            forms = self.choice([SIMPLE, COMPOUND if depth else SIMPLE, pauses or SIMPLE])
            for line in self.choice(forms).split("\n"):
                if line in "SL":
                    lines += self.block(2, depth - 1, pauses)
                else:
                    lines.append(self.filled(line, 3))
                if line == "L":
                    leave = self.choice(["break", "continue"])
                    lines += [self.filled(f"    if B: {leave}", 1), "    s.trace.append(-1)"]
        return [f"    {line}" for line in lines]


def programs(seed, count):
    writer = Writer(seed)
    return HEAD + "".join(
        PROGRAM.format(
            k=k,
            steps="\n".join(writer.block(3, 2, PAUSES)),
            plain="\n".join(writer.block(4, 2, [])),
        )
        for k in range(count)
    )
