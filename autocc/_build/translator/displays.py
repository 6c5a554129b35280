"""Lists, tuples, dictionaries, sets and f-strings that are written out."""

import ast
from collections.abc import Sequence

from .calls import iterable, more_items
from .code import Code, action, in_order, listed, literal, pure, stored
from .kinds import FLOAT, INT, OBJECT, ROW, Kind, common, list_of
from .refusal import Refusal
from .scope import Scope


def wanted_item(hint: Kind | None) -> Kind | None:
    """Return what a list must hold to go where the hint says."""
    if hint is None or hint == OBJECT:
        return hint
    return hint.parts[0] if hint.name in ("Row", "list") else None


def list_kind(hint: Kind | None, item: Kind) -> Kind:
    return OBJECT if hint == OBJECT else list_of(item)


def list_display(scope: Scope, nodes: list[ast.expr], hint: Kind | None) -> Code:
    item = wanted_item(hint)
    if any(isinstance(node, ast.Starred) for node in nodes):
        return _starred_list(scope, nodes, item)
    codes = [scope.code(node, item) for node in nodes]
    kind = list_kind(hint, item or common(code.kind for code in codes))
    item = hint if hint and kind == OBJECT else kind.parts[0]
    codes = in_order([scope.convert(code, item) for code in codes])
    if kind != ROW:
        return stored(f"(<{kind}>[{listed(codes)}])", kind, codes)
    size = len(codes)
    body = [f"cdef Row row = unfilled({size})", *(f"row.data[{k}] = x{k}" for k in range(size))]
    given = [f"double x{k}" for k in range(size)]
    name = scope.unit.helper(("row", size), given, ROW, lambda: [*body, "return row"])
    return stored(f"{name}({listed(codes)})", ROW, codes)


def _starred_list(scope: Scope, nodes: list[ast.expr], item: Kind | None) -> Code:
    if item == FLOAT:
        raise Refusal("* in a row", "join rows with +")
    if item == OBJECT:
        return action(f"(<object>[{_python_items(scope, nodes, item)}])")
    stars = [isinstance(node, ast.Starred) for node in nodes]
    codes = [
        scope.present(scope.code(node.value))
        if isinstance(node, ast.Starred)
        else scope.code(node, item)
        for node in nodes
    ]
    held = [c.kind if not star else wanted_item(c.kind) or OBJECT for star, c in zip(stars, codes)]
    item = item or common(held)
    if item == FLOAT or any(star and c.kind == ROW for star, c in zip(stars, codes)):
        raise Refusal("* in a row", "join rows with +, or annotate the list as Any")
    for index, (star, code) in enumerate(zip(stars, codes)):
        if not star:
            codes[index] = scope.convert(code, item)
        elif not (code.kind.name == "tuple" and all(part.fits(item) for part in code.kind.parts)):
            codes[index] = more_items(scope, code, list_of(item))
    items = listed("*" * star + code.text for star, code in zip(stars, in_order(codes)))
    return action(f"(<list>[{items}])", list_of(item))


def _python_items(scope: Scope, nodes: Sequence[ast.expr], item: Kind = OBJECT) -> str:
    codes = [
        iterable(scope, node.value) if isinstance(node, ast.Starred) else scope.value(node, item)
        for node in nodes
    ]
    stars = ["*" * isinstance(node, ast.Starred) for node in nodes]
    return "".join(f"{star}{code}, " for star, code in zip(stars, in_order(codes)))


def repeated(scope: Scope, display: ast.List, count: ast.expr, hint: Kind | None) -> Code | None:
    """Translate `[x] * n` if it is a row."""
    if len(display.elts) != 1 or isinstance(display.elts[0], ast.Starred):
        return None
    item = scope.code(display.elts[0], wanted_item(hint))
    if list_kind(hint, wanted_item(hint) or item.kind) != ROW:
        return None
    codes = in_order([scope.convert(item, FLOAT), scope.value(count, INT)])
    return stored(f"filled({listed(codes)})", ROW, codes)


def tuple_display(scope: Scope, nodes: list[ast.expr], hint: Kind | None) -> Code:
    if hint == OBJECT or len(nodes) < 2 or any(isinstance(node, ast.Starred) for node in nodes):
        item = hint if hint and hint == OBJECT else OBJECT
        return action(f"(<object>({_python_items(scope, nodes, item)}))")
    if hint and hint.name == "tuple" and len(hint.parts) == len(nodes):
        codes = list(map(scope.value, nodes, hint.parts))
    else:
        codes = [scope.convert(code, code.kind) for code in map(scope.code, nodes)]
    codes, kind = in_order(codes), Kind("tuple", tuple(code.kind for code in codes))
    if not kind.is_struct:
        return stored(f"({listed(codes)})", kind, codes)
    # Left to itself, Cython would choose the types of the parts from their literals.
    given = [f"{part} x{k}" for k, part in enumerate(kind.parts)]
    body = [f"return ({listed(f'x{k}' for k in range(len(codes)))})"]
    name = scope.unit.helper(("tuple", kind), given, kind, lambda: body, raises=False)
    return pure(f"{name}({listed(codes)})", kind, codes)


def dict_display(scope: Scope, node: ast.Dict, hint: Kind | None) -> Code:
    kind = hint.present if hint and hint.name == "dict" else OBJECT
    item = kind.parts[1] if kind.parts else hint if hint and hint == OBJECT else OBJECT
    leads, codes = [], []
    for key, value in zip(node.keys, node.values):
        if key is None:
            leads.append(", **")
            codes.append(scope.value(value, kind))
        else:
            leads += [", ", ": "]
            codes += [scope.comparable(scope.code(key, OBJECT)), scope.value(value, item)]
    items = "".join(lead + code.text for lead, code in zip(leads, in_order(codes)))
    return action(f"(<{kind}>{{{items[2:]}}})", kind)


def set_display(scope: Scope, nodes: list[ast.expr]) -> Code:
    return action(f"(<object>{{{_python_items(scope, nodes)}}})")


def formatted(scope: Scope, node: ast.JoinedStr) -> Code:
    """Restate an f-string with `str.format`."""
    codes: list[Code] = []

    def template(pieces: list[ast.expr]) -> str:
        text = ""
        for piece in pieces:
            if isinstance(piece, ast.Constant):
                text += str(piece.value).replace("{", "{{").replace("}", "}}")
                continue
            assert isinstance(piece, ast.FormattedValue)
            codes.append(scope.boxed(piece.value))
            conversion = f"!{chr(piece.conversion)}" if piece.conversion > 0 else ""
            text += f"{{{conversion}:{template(getattr(piece.format_spec, 'values', []))}}}"
        return text

    pattern = literal(template(node.values))
    return action(f"{pattern}.format({listed(in_order(codes))})")
