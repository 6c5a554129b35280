"""Loops, comprehensions and exceptions."""

from typing import Any

from autocc._core.numerics.rows import Row


def ranges(start: int, stop: int, step: int) -> Any:
    start, stop = start % 9 - 4, stop % 9 - 4
    return (
        [k for k in range(stop)],
        [k for k in range(start, stop)],
        [k for k in range(start, stop, -2)],
        [k for k in range(start, stop, step)],
        [k for k in reversed(range(start, stop, step))],
        [float(k) for k in reversed(range(stop))],
        list(range(stop)),
    )


def the_variable_outlasts_its_loop(n: int) -> Any:
    k, x, stop, turns = -1, -1.0, n % 5, 0
    for k in range(stop):
        k, stop, turns = k + 10, stop + 1, turns + 1
    for x in [1.0] * (n % 2):
        x += 1.0
    for last in range(3):
        turns += last
    return k, x, turns, last


def leaving(n: int) -> Any:
    seen = []
    for k in range(4):
        if k == 1:
            continue
        if k == n:
            break
        seen.append(k)
    else:
        seen.append("for")
    while n < 3:
        n += 2
        if n == 1:
            break
    else:
        seen.append("while")
    return seen


def changed_meanwhile(n: int) -> Any:
    row, items, seen = [1.0, 2.0, 3.0], [1, 2, 3, 4], []
    for x in row:
        if len(row) < n % 100:
            row.append(x + 1.0)
    for k in items:
        seen.append((k, items.pop()))
    for x in reversed(row):
        seen.append((x, row.pop(), row.pop() if row else None))
    row = [1.0, 2.0, 3.0, 4.0]
    for x in row:
        row = [x]
    shrinking = [1.0, 2.0, 3.0, 4.0]
    return seen, list(row), list([x + shrinking.pop() for x in shrinking][:])


def enumerating(n: int) -> Any:
    row, names = [1.0, 2.0, 3.0], ["a", "b"]
    return (
        [(k, x) for k, x in enumerate(row, start=1)],
        [(k, x, name) for k, (x, name) in enumerate(zip(reversed(row), names), n)],
        [(k, x, c) for k, x, c in zip(range(n), row, "xyz")],
        [x for x in (n, 2)] + [k for k in reversed((0, 1, n))],
    )


def over_objects(items: Any) -> Any:
    seen = []
    for item in items:
        seen.append(item)
    else:
        seen.append(None)
    return (
        [item for item in seen],
        [item for item in reversed(seen)],
        [(k, item) for k, item in enumerate(reversed(items))],
    )


def zip_stops_at_the_first_end() -> Any:
    left, right = iter(range(5)), iter(range(5))
    row = [1.0]
    pairs = [a + x for a, x in zip(left, row)] + [a + x for x, a in zip(row, right)]
    return pairs, next(left), next(right)


def over_dictionaries(flag: bool) -> Any:
    rows: dict[float, Row] = {2.0: [1.0], 1.0: []}
    for key in rows:
        if flag:
            rows[key + 5.0] = []
    pairs = [(key, len(row)) for key, row in rows.items()]
    return pairs, [len(row) for row in rows.values()], [key for key in rows.keys()]


def comprehension_scopes(x: float, n: int) -> Any:
    row = [x, 2.0]
    doubled = [2 * x for x in row]
    row = [row + 1.0 for row in row]
    table = [[x * k + j for j in range(k)] for k in range(n % 4) if k != 1 if x]
    flat = [y for line in table for y in line if y]
    return x, list(doubled), list(row), [list(line) for line in table], list(flat)


def reductions(x: float, n: int) -> Any:
    row, seen = [x, 0.0, 1.0], [0, 1, 0, 2]
    return (
        (any(y > 0 for y in row), all(y for y in row), any(k for k in range(n % 2))),
        (sum(y > 0 for y in row), sum(k for k in range(n % 5)), sum(y * 2 for y in row[:2])),
        (all(seen.pop() for _ in range(4)), seen, sum(item for item in ([1], [2])[0])),
        (tuple(y for y in row), max(k % 3 for k in range(5)), ",".join(str(y) for y in row)),
    )


def _raises(n: int) -> int:
    if n == 1:
        raise KeyError(n)
    if n == 2:
        raise ValueError("two") from None
    assert n >= 0, f"{n} is negative"
    return -1


def handlers(n: int) -> Any:
    seen = []
    try:
        seen.append(_raises(n))
    except (KeyError, IndexError) as error:
        seen.append(error.args)
    except AssertionError as error:
        seen.append(type(error).__name__)
    else:
        seen.append("else")
    finally:
        seen.append("finally")
    return seen


def raising_again(n: int) -> Any:
    try:
        try:
            return _raises(n)
        except KeyError as error:
            raise TypeError("outer") from error
        except ValueError:
            raise
    except (TypeError, ValueError) as error:
        return repr(error), repr(error.__cause__), error.__suppress_context__


def _returned_before_finally(seen: list[int]) -> int:
    n = 1
    try:
        return n
    finally:
        n = 2
        seen.append(n)


def finally_clauses(n: int) -> Any:
    seen: list[int] = []
    for k in range(3):
        try:
            if k == n:
                break
            continue
        finally:
            seen.append(k)
    return _returned_before_finally(seen), seen


def half_an_assignment(n: int) -> Any:
    a = b = 5
    try:
        a, b = 6, _raises(n)
    except KeyError:
        b += 1
    except ValueError:
        pass
    return a, b
