"""Fields, items and slices, to be read or to be assigned to."""

import ast
from typing import NamedTuple

from .code import Code, action, in_order, listed, pinned, pure, stored
from .kinds import ANY, BOOL, COMPLEX, FLOAT, INT, OBJECT, ROW, Kind, common
from .refusal import Refusal
from .scope import Scope
from .symbols import TWIN


class Place(NamedTuple):
    """The left side of an assignment, and the kind of what may be put there."""

    code: Code
    kind: Kind


def field_place(scope: Scope, owner: Code, name: str) -> Place:
    made = scope.classes.get(owner.kind.name)
    if made is None:
        if name.startswith("__") and not name.endswith("__"):
            raise Refusal(f"Python may rename {name}", "use getattr")
        return Place(action(f"{scope.convert(owner, OBJECT)}.{name}"), OBJECT)
    holder = made.holder(name)
    if holder is None or holder.module.name == TWIN:
        advice = "annotate it in the class; a method can only be called"
        raise Refusal(f"{made.node.name} declares no field {name}", advice)
    kind = holder.fields[name]
    return Place(Code(f"{scope.present(owner)}.f_{name}", kind, True, owner.acts), kind)


def field(scope: Scope, owner: Code, name: str) -> Code:
    if owner.kind == COMPLEX and name in ("real", "imag"):
        return owner.becomes(f"{owner}.{name}", FLOAT)
    code, kind = field_place(scope, owner, name)
    holder = owner.kind.lineage and scope.classes[owner.kind.name].holder(name)
    if holder and name not in holder.set_at_once and kind.is_reference and kind != OBJECT:
        return scope.convert(code.becomes(code.text, kind.or_none), kind)
    return code


def key(scope: Scope, container: Code, node: ast.expr) -> Code:
    """Translate what stands between the brackets."""
    if container.kind.name in ("Row", "list", "tuple") and not isinstance(node, ast.Slice):
        return scope.value(node, INT)
    return scope.comparable(scope.code(node, OBJECT))


def item_place(scope: Scope, container: Code, index: Code) -> Place:
    container, index = in_order([scope.present(container), index])
    kind, known = container.kind, index.value
    if kind == ROW and index.kind == INT:
        # With a constant index, C needs no test for one that counts from the end.
        direct = known is not None and known.real >= 0
        text = f"{container}.data[{index}]" if direct else f"{container}.slot({index})[0]"
        return Place(Code(text, FLOAT, True, container.acts or index.acts), FLOAT)
    if kind.name == "dict" or (kind.name == "list" and index.kind == INT):
        return Place(stored(f"{container}[{index}]", ANY, [container, index]), kind.parts[-1])
    if not kind.is_plain or kind.name == "tuple":
        raise Refusal(f"this subscript of a {kind.describe()}", "take or set one item at a time")
    return Place(action(f"{scope.convert(container, OBJECT)}[{index}]"), OBJECT)


def item(scope: Scope, container: Code, index: Code) -> Code:
    if container.kind.name == "tuple":
        return _tuple_item(scope, *in_order([scope.present(container), index]))
    code, kind = item_place(scope, container, index)
    return code if container.kind.name == "Row" else scope.unboxed(code, kind)


def _tuple_item(scope: Scope, whole: Code, index: Code) -> Code:
    parts = whole.kind.parts
    if index.value is not None:
        if index.value not in range(-len(parts), len(parts)):
            raise Refusal(f"a tuple of {len(parts)} has no item {index.value}", "mend the index")
        return scope.part(whole, int(index.value.real) % len(parts))
    kind = common(parts)
    if not whole.kind.is_struct and all(part.fits(kind) for part in parts):
        return scope.unboxed(stored(f"{whole}[{index}]", ANY, [whole, index]), kind)

    def choose() -> list[str]:
        given, size = Code("x", whole.kind), len(parts)
        items = [scope.convert(scope.part(given, k), kind) for k in range(size)]
        lines = [f"if k == {k} or k == {k - size}: return {x}" for k, x in enumerate(items)]
        return [*lines, "no_such_item()"]

    name = scope.unit.helper(("item", whole.kind), [f"{whole.kind} x", f"{INT} k"], kind, choose)
    return stored(f"{name}({whole}, {index})", kind, [whole, index])


def sliced(scope: Scope, container: Code, node: ast.Slice) -> Code:
    container = scope.present(container)
    kind, nodes = container.kind, (node.lower, node.upper, node.step)
    if kind == ROW or (kind.name == "list" and not node.step):
        omitted = ("OMITTED", "OMITTED", "1") if kind == ROW else ("", "", "")
        bounds = [scope.value(n, INT) if n else Code(text, INT) for n, text in zip(nodes, omitted)]
        whole, start, stop, _ = codes = in_order([container, *bounds])
        text = f"sliced({listed(codes)})" if kind == ROW else f"{whole}[{start}:{stop}]"
        return stored(text, kind, codes)
    if kind.name != "list":
        container, kind = scope.convert(container, OBJECT), OBJECT
    whole, index = in_order([container, slice_object(scope, node)])
    return action(f"(<{kind}>{whole}[{index}])", kind)


def slice_object(scope: Scope, node: ast.Slice) -> Code:
    nodes = (node.lower, node.upper, node.step)
    bounds = in_order([scope.boxed(bound or ast.Constant(None)) for bound in nodes])
    return stored(f"(<object>slice({listed(bounds)}))", OBJECT, bounds)


def length(scope: Scope, container: Code) -> Code:
    container = scope.present(container)
    if container.kind == ROW:
        return Code(f"{container}.size", INT, True, container.acts)
    if container.kind.name == "list":
        return Code(f"list_size({container})", INT, True, container.acts)
    if container.kind.name not in ("dict", "tuple") or container.kind.is_struct:
        container = scope.convert(container, OBJECT)
    return action(f"len({container})", INT)


def truth(scope: Scope, code: Code) -> Code:
    kind = code.kind
    if kind == BOOL:
        return code
    if kind in (INT, FLOAT):
        return code.becomes(f"({code} != 0)", BOOL)
    if kind.lineage or kind.name == "Steps":
        return code.becomes(f"({code} is not None)", BOOL)
    if kind.name in ("Row", "list") and not kind.optional:
        size = length(scope, code)
        return pure(f"({size} != 0)", BOOL, [size])
    held = pinned(code) if kind.is_reference else scope.convert(code, OBJECT)
    return action(f"(True if {held} else False)", BOOL)
