"""What is annotated as Any is left to Python."""

from typing import Any

import numpy as np

IN_RANGE = 0 < np.pi < 4


def _each(a: Any, b: Any, case: int) -> Any:
    if case < 6:
        if case < 3:
            return a + b if case == 0 else a - b if case == 1 else a * b
        return a / b if case == 3 else a // b if case == 4 else a % b
    if case < 12:
        if case < 9:
            return a**b if case == 6 else a @ b if case == 7 else a & b
        return a | b if case == 9 else a ^ b if case == 10 else (a << b, a >> b)
    if case < 15:
        return (a == b, a != b) if case == 12 else (a < b, a >= b) if case == 13 else a <= b < 3
    if case < 18:
        return (a in b, a not in b) if case == 15 else a[b] if case == 16 else (a and b, a or b)
    return (min(a, b), max(a, b)) if case == 18 else (a is b, a is not None, a is True)


def operators(a: Any, b: Any) -> Any:
    results = []
    for case in range(20):
        try:
            results.append(_each(a, b, case))
        except Exception as error:
            results.append(type(error))
    return results


def unary(a: Any) -> Any:
    return -a, +a, abs(a), a * 0, a + 0, 1 / a, 2**a, a**2, a - 0.5, a == 0, 1.5 != a


def chains(a: Any, b: Any) -> Any:
    items = [3, b, a]
    return items.pop() < items.pop() <= items.pop(), items, 1 if 0 != a != b != 1 else IN_RANGE


def inverted(a: Any) -> Any:
    return ~a, a & 1, 1 << a, a % 2, a // -2


def with_numbers(a: Any, n: int, x: float) -> Any:
    return (
        a * (n % 3),
        a == n,
        x != a,
        a if n else x,
        n and a,
        a in (1, 2.5),
        a not in ("", None),
        a in [0.0, 2.5],
    )


def with_strings(a: Any) -> Any:
    return a == "a", a != "", "%s" % (a,), "a" in str(a), "-" * 2, b"\xff", "é\\\n'\""


def truth(a: Any) -> Any:
    return bool(a), not a, 1 if a else 0, a or None, [1 for _ in range(2) if a]


def in_place(a: Any, b: Any) -> Any:
    alias, holder = a, {"a": a}
    a += b
    holder["a"] *= 2
    return a, alias, holder


def whole_arrays(x: float, n: int) -> Any:
    table = np.arange(12.0).reshape(3, 4) * x
    view, mask = table[1:, ::2], (table > 1) & ~(table == 4)
    view += n
    table[mask] -= 1
    table[0, :2], table[..., -1] = [1.0, x], 7
    table[:, 1] /= 3
    table @= np.eye(4)
    total = np.sum(table, axis=0, keepdims=True)
    return table, total, table[None, n % 3, ::-1], table[[0, 2], [1, -1]], table.T @ table[:, 0]


def slices(a: Any, n: int) -> Any:
    return a[n:], a[:n], a[::-1], a[None:n:2], a[-1]


def starred(a: Any) -> Any:
    first, *rest = a
    options = {"sep": "-"}
    return first, rest, [*a, 1], (0, *a), "{}{sep}".format(*a, **options), {*"aa", "a"}


def unpacked(a: Any) -> Any:
    first, second = a
    return second, first


def formatted(a: Any, x: float, flag: bool) -> Any:
    return f"{a} {a!r:>9} {a!s} {{{x:.{2}e}}} {x} {flag} {flag + 1:03d} {x=} é{'é'!a}"


def conversions(a: Any) -> Any:
    x, n = float(a), int(a)
    return x, n, complex(a), round(a), divmod(a, 2), pow(a, 2), format(a), repr(a)


def collections(a: Any) -> Any:
    eager = len(a), list(a), tuple(a), sorted(a), any(a), all(a), min(a), max(a, key=str), sum(a)
    return eager, list(map(str, filter(None, a))), dict(zip(range(2), a)), set(a) == frozenset(a)


def types(a: Any) -> Any:
    return (
        (type(a), type(a) is float, callable(a), hasattr(a, "real"), getattr(a, "shape", 0)),
        (isinstance(a, float), isinstance(a, int), isinstance(a, (bool, str, list, tuple, dict))),
        (isinstance(a, (np.ndarray, complex)), issubclass(type(a), int), isinstance(a, object)),
    )


def attributes(a: Any) -> Any:
    holder = ValueError()
    holder.value = holder.other = a
    holder.value *= 2
    setattr(holder, "third", slice(1))
    return vars(holder)


def hasattr_hides_nothing(flag: bool) -> Any:
    failing = type("Failing", (), {"__getattr__": int} if flag else {})
    return hasattr(failing(), "value")
