"""Bind values to names, fields and items, in Python's order."""

import ast
from collections.abc import Sequence

from . import access, operators
from .access import Place
from .calls import more_items
from .code import Code, Lines, in_order, listed, literal
from .expressions import Expressions
from .kinds import NONE, OBJECT, Kind
from .loops import Item
from .refusal import Refusal


class Assignments(Expressions):
    inferred: set[str]  # the variables that have no annotation
    _may_hurry = True  # no handler can see an assignment that was left half done

    def variable(self, name: str, kind: Kind) -> Code:
        self.declared[f"v_{name}"] = kind
        return Code(f"v_{name}", kind)

    def declare(self, name: str, kind: Kind) -> None:
        """Give a variable the kind of its annotation."""
        if name not in self.locals:
            self.locals[name] = self.variable(name, kind)
        elif self.locals[name].kind != kind:
            raise Refusal(f"{name} has another type already", "use a new name")

    def hint(self, target: ast.expr) -> Kind | None:
        """Return the kind that a target has already."""
        match target:
            case ast.Name(name):
                return self.locals[name].kind if name in self.locals else None
            case ast.Attribute() | ast.Subscript():
                return self.place(target).kind
        return None

    def place(self, target: ast.expr) -> Place:
        match target:
            case ast.Name("self"):
                raise Refusal("an assignment to self", "use another name")
            case ast.Name(name):
                return Place(self.locals[name], self.locals[name].kind)
            case ast.Attribute(owner, name):
                return access.field_place(self, self.code(owner), name)
            case ast.Subscript(owner, index):
                container = self.code(owner)
                return access.item_place(self, container, access.key(self, container, index))
        raise Refusal("this target", "unpack as many items as there are names; slice off the rest")

    def hold(self, code: Code, lines: Lines) -> Code:
        """Evaluate now, and return what can be used later and more than once."""
        if code.value is not None or code.text == "None":
            return code
        variable = self.temporary(self.convert(code, code.kind).kind)
        lines.append(f"{variable} = {code}")
        return variable

    def assign(self, targets: Sequence[ast.expr], value: ast.expr) -> Lines:
        first, lines = targets[0], Lines()
        if len(targets) == 1 and isinstance(first, ast.Tuple) and _is_alike(first, value):
            assert isinstance(value, ast.Tuple)
            codes = [self.code(part, self.hint(to)) for to, part in zip(first.elts, value.elts)]
            return self._bind_together(first.elts, codes)
        code = self.code(value, next(filter(None, map(self.hint, targets)), None))
        if len(targets) > 1:
            code = self.hold(code, lines)
        for target in targets:
            lines += self.bind(target, code)
        return lines

    def _bind_together(self, targets: list[ast.expr], codes: list[Code]) -> Lines:
        """Evaluate all of the right side first, unless no one could tell that we did not."""
        lines, later = Lines(), []
        for target, code in zip(targets, codes):
            if isinstance(target, ast.Name) and target.id not in self.locals and self._may_hurry:
                lines += self.bind(target, code)  # its first value, which nothing else here reads
            else:
                later.append((target, self.hold(code, lines)))
        return lines + [line for target, code in later for line in self.bind(target, code)]

    def bind(self, target: ast.expr, value: Item) -> Lines:
        if isinstance(target, ast.Tuple):
            return self._unpack(target.elts, value)
        if not isinstance(value, Code):
            raise Refusal("one name for the items of zip or enumerate", "unpack them")
        if isinstance(target, ast.Name):
            self._infer(target.id, value.kind)
        place, kind = self.place(target)
        return [f"{place} = {in_order([self.convert(value, kind), place])[0]}"]

    def _infer(self, name: str, kind: Kind) -> None:
        """As for mypy, a variable's first value gives it its type."""
        if name not in self.locals:
            self.declare(name, OBJECT if kind == NONE else kind)
            self.inferred.add(name)
        elif name in self.inferred and kind == OBJECT and self.locals[name].kind.is_number:
            number = self.locals[name].kind.describe()
            advice = f"write {number}(...), or annotate {name} as Any"
            raise Refusal(f"{name} began as {number}, and this may be any object", advice)

    def _unpack(self, targets: list[ast.expr], value: Item) -> Lines:
        lines, size = Lines(), len(targets)
        parts: Sequence[Item]
        if not isinstance(value, Code):
            parts = value
        elif value.kind.name == "tuple":
            whole = self.hold(self.present(value), lines)
            parts = [self.part(whole, index) for index in range(len(whole.kind.parts))]
        elif value.kind.name in ("Row", "list"):
            whole = self.hold(self.present(value), lines)
            lines.append(f"expect_size({access.length(self, whole)}, {size})")
            parts = [self.hold(access.item(self, whole, literal(k)), lines) for k in range(size)]
        else:
            parts = [self.temporary(OBJECT) for _ in targets]
            stars = ["*" * isinstance(target, ast.Starred) for target in targets]
            names = listed(f"{star}{part}" for star, part in zip(stars, parts))
            lines.append(f"[{names}] = {self.convert(value, OBJECT)}")
            targets = [t.value if isinstance(t, ast.Starred) else t for t in targets]
        if len(parts) != size:
            raise Refusal(f"{len(parts)} items for {size} targets", "give each a name")
        return lines + [line for pair in zip(targets, parts) for line in self.bind(*pair)]

    def augment(self, target: ast.expr, op: ast.operator, node: ast.expr) -> Lines:
        lines, kind = Lines(), self.hint(target)
        is_list = kind is not None and kind.name in ("Row", "list")
        value = self.code(node, kind if is_list or kind == OBJECT else None)

        def once(code: Code) -> Code:
            return self.hold(code, lines) if code.acts or value.acts else code

        match target:
            case ast.Attribute(owner, name):
                held = once(self.code(owner))
                place, old = access.field_place(self, held, name), access.field(self, held, name)
            case ast.Subscript(owner, index):
                held = self.code(owner)
                key = access.key(self, held, index)
                held, key = self.hold(held, lines) if key.acts else once(held), once(key)
                place, old = access.item_place(self, held, key), access.item(self, held, key)
            case _:
                old, place = self.code(target), self.place(target)
        if old.kind.is_number or old.kind.name == "tuple":
            new = operators.binary(self, op, old, value)
            if isinstance(target, ast.Name):
                return self.bind(target, new)
            return [*lines, f"{place.code} = {self.convert(new, place.kind)}"]
        changed = self.hold(self.present(old), lines)
        if is_list and isinstance(op, ast.Add):
            lines.append(f"{changed}.extend({more_items(self, value, changed.kind)})")
        elif old.kind == OBJECT:
            lines.append(
                f"{changed} {operators.BINARY[type(op)][0]}= {self.convert(value, OBJECT)}"
            )
        else:
            raise Refusal(f"this change in place of a {old.kind.describe()}", "write it as a loop")
        return [*lines, f"{place.code} = {changed}"]


def _is_alike(target: ast.Tuple, value: ast.expr) -> bool:
    if not isinstance(value, ast.Tuple) or len(value.elts) != len(target.elts):
        return False
    return not any(isinstance(part, ast.Starred) for part in target.elts + value.elts)
