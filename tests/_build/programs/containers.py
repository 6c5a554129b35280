"""Rows, lists, tuples and dictionaries."""

from typing import Any

from autocc._core.numerics.rows import Row, argsort, dot, from_array, to_array


def _row(size: int) -> Row:
    return [0.5 * k for k in range(size)]


def row_displays(x: float, n: int) -> Any:
    empty: Row = []
    repeated, joined = [x] * (n % 200 - 3), [x] + empty + [1.0, -x]
    return list(empty), list(repeated), tuple(joined), len(repeated), not empty, x * 1 in [1.0]


def row_items(n: int) -> Any:
    row, index = _row(5), n % 10 - 5
    row[index] = 9.0
    row[-1] += 1.0
    return row[index], row[0], row[-2], _row(3)[n % 3], list(row), n / 2 in row, 1.0 not in row


def row_slices(start: int, stop: int, step: int) -> Any:
    row = _row(9)
    parts = [row[start:], row[:stop], row[start:stop], row[:], row[::-1], row[::step]]
    parts += [row[start::step], row[:stop:step], row[start:stop:step]]
    return [list(part) for part in parts]


def row_methods(n: int) -> Any:
    row = _row(n % 90)
    copy = row.copy()
    last = row.pop()
    row.insert(n, 7.0)
    row.insert(-n, 8.0)
    row.extend(row)
    row.append(last)
    return list(row), list(copy), sorted(row), argsort(row), dot(copy, copy)


def rows_are_shared(flag: bool) -> Any:
    row = [1.0]
    alias, nest, copy = row, [row, row], row[:]
    other: Row = list(row)
    alias += [2.0]
    nest[0] += alias
    nest[1][0] = 3.0
    maybe = row[: int(flag)] if flag else None
    return list(row), list(copy), list(other), alias is row, bool(maybe), list(maybe or [5.0])


def arrays(x: float) -> Any:
    return to_array([x, 1]), list(from_array(to_array([x]) * 2)), [*_row(2), x], max(*_row(3))


def _grow(items: list[int]) -> None:
    items += [1]
    items = items + [2]
    items.append(3)


def lists_are_shared() -> Any:
    items = [0]
    _grow(items)
    return items, items * 2, [1, -1] * 2, [None] * 2, items == [0, 1], 1 in items


def list_items(n: int) -> Any:
    items = [3, 1, 2]
    items[n] += 5
    return items[n], items[n:], items[:n], items[::-1], items.pop(n), items


def list_methods(n: int) -> Any:
    rows = [_row(1), _row(2)]
    rows.insert(n, [7.0])
    rows.extend(rows[:1])
    copy, spread = rows.copy(), [*rows, _row(3), *list(rows)]
    rows.reverse()
    sizes = [len(rows.pop()), len(rows.pop(0)), len(copy), len(spread), len(rows + copy)]
    rows.clear()
    sizes.sort(reverse=True)
    return sizes, len(rows), sizes.index(4), sizes.count(1)


def tuple_items(n: int, x: float) -> Any:
    triple, mixed = (x, 1.0, 2.0), (n, x, True)
    return triple[-1], triple[n], mixed[-1], mixed[0], mixed, len(triple), triple[1:], (n,), ()


def tuples_of_objects(n: int) -> Any:
    pair, labelled = (_row(1), _row(2)), ("a", n, _row(3))
    return len(pair[n]), len(pair[-1]), labelled[1], list(labelled[-1]), len(labelled), bool(pair)


def _widened(pair: tuple[float, float]) -> Any:
    return pair[0] / 2, pair[1] / 2


def tuple_conversions(n: int) -> Any:
    pair = (n, 1)
    given: Any = (0.5, n)
    return _widened(pair), _widened(given), pair == (0, 1), pair < (1, 0), pair + pair


def unpacking(n: int) -> Any:
    a, b = _row(n % 4)
    (c, d), e = (1, 2.0), [3, 4]
    f, g = e
    a, b = b, a
    return a, b, c, d, f, g


def dictionaries(x: float, n: int) -> Any:
    rows: dict[int, Row] = {1: [x]}
    counts: dict[int, int] = {}
    rows.setdefault(n, []).append(2.0)
    counts[n] = counts.get(n, 0) + 1
    counts[n] += 2
    found, copy = rows.get(2), rows.copy()
    sizes = [len(rows.pop(n)), len(rows.pop(1, [])), len(rows), len(copy)]
    copy.clear()
    return found is None, counts, counts.get(1), 1 in counts, sizes, sorted(rows), bool(copy)


def missing_key(n: int) -> Any:
    table: dict[int, float] = {0: 1.0, -1: 2.0}
    return table[n], table.pop(n), {**table, 5: None}
