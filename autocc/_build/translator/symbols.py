"""What a module's top-level names can be, and what its annotations mean."""

import ast
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from .kinds import ANY, ANY_STEPS, NONE, OBJECT, SCALARS, VOID, Kind, list_of
from .refusal import Refusal

TWIN = "autocc._core.numerics.rows"


@dataclass
class Variable:
    """Its kind, and its value if that is a number, are known once it has been translated."""

    name: str
    kind: Kind | None = None
    value: complex | None = None
    origin: str = ""  # the full name of what was imported


@dataclass
class Alias:
    kind: Kind


class Parameter(NamedTuple):
    name: str
    kind: Kind
    default: ast.expr | None
    module: "Module"  # in which the default is written


@dataclass(eq=False)
class Function:
    name: str
    node: ast.FunctionDef
    module: "Module"
    owner: "Class | None" = None

    @cached_property
    def is_generator(self) -> bool:
        return pauses(self.node)

    @cached_property
    def returns(self) -> Kind:
        kind = self.module.kind(self.node.returns)
        return VOID if kind == NONE else kind

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Return those that may be given by position, without `self`, and then the rest."""
        given = self.node.args
        defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
        pairs = list(zip(given.args + given.kwonlyargs, defaults + given.kw_defaults))
        return [
            Parameter(item.arg, self.module.kind(item.annotation), default, self.module)
            for item, default in pairs[bool(self.owner) :]
        ]


@dataclass(eq=False)
class Class:
    name: str
    node: ast.ClassDef
    module: "Module"
    base: "Class | None"
    heirs: list["Class"] = field(default_factory=list)  # all that derive from it
    fields: dict[str, Kind] = field(default_factory=dict)  # its own, like those below
    defaults: dict[str, ast.expr] = field(default_factory=dict)
    methods: dict[str, Function] = field(default_factory=dict)
    set_at_once: set[str] = field(default_factory=set)  # by every `__init__` of it or a subclass

    @cached_property
    def lineage(self) -> list["Class"]:
        return [self, *(self.base.lineage if self.base else [])]

    @cached_property
    def kind(self) -> Kind:
        return Kind(self.name, lineage=tuple(owner.name for owner in self.lineage))

    def holder(self, name: str) -> "Class | None":
        """Return the class that declares a field."""
        return next((owner for owner in self.lineage if name in owner.fields), None)

    def method(self, name: str) -> Function | None:
        return next((owner.methods[name] for owner in self.lineage if name in owner.methods), None)


Symbol = Variable | Alias | Function | Class


@dataclass(eq=False)
class Module:
    name: str
    path: Path
    tree: ast.Module
    symbols: dict[str, Symbol] = field(default_factory=dict)

    def mangled(self, name: str) -> str:
        """Return a name that no other module has."""
        prefix = "_0".join(self.name.removeprefix("autocc._core.").split("."))
        return name if self.name == TWIN else f"{prefix}__{name}"

    def kind(self, node: ast.expr | None) -> Kind:
        """Read an annotation. What has no C type is an object."""
        match node:
            case None:
                raise Refusal("an annotation is missing", "annotate parameters and results")
            case ast.Constant(None):
                return NONE
            case ast.Constant(str(text)):
                return self.kind(ast.parse(text, mode="eval").body)
            case ast.Name(name):
                symbol = self.symbols.get(name)
                if isinstance(symbol, Class | Alias):
                    return symbol.kind
                return ANY if symbol else SCALARS.get(name, ANY)
            case ast.BinOp(left, ast.BitOr(), ast.Constant(None)):
                return self.kind(left).or_none
            case ast.Subscript(ast.Name(name), inner):
                items = inner.elts if isinstance(inner, ast.Tuple) else [inner]
                known = self._generic(name, items)
                if known:
                    return known
        names = [part for part in ast.walk(node) if isinstance(part, ast.Name | ast.Constant)]
        if not all(self.kind(part).is_plain for part in names if part is not node):
            advice = "put rows and compiled classes in list, dict, a fixed tuple or `X | None`"
            raise Refusal(f"the annotation {ast.unparse(node)}", advice)
        return OBJECT

    def _generic(self, name: str, items: list[ast.expr]) -> Kind | None:
        symbol = self.symbols.get(name)
        match name, items:
            case "list", [item]:
                return list_of(self.kind(item))
            case "dict", [_, _]:
                return Kind("dict", tuple(map(self.kind, items)))
            case "tuple", [_, *_, last] if getattr(last, "value", None) is not ...:
                return Kind("tuple", tuple(map(self.kind, items)))
            case "Callable", [ast.List(given), result]:
                return Kind("Callable", tuple(map(self.kind, [*given, result])))
            case "Generator", [ast.Name("Row"), ast.Name("Row"), result]:
                return ANY_STEPS if self.name == TWIN else Kind("Steps", (self.kind(result),))
            case _, [result] if isinstance(symbol, Alias) and symbol.kind.name == "Steps":
                return Kind("Steps", (self.kind(result),))
        return None


def pauses(node: ast.AST) -> bool:
    return any(isinstance(part, ast.Yield | ast.YieldFrom) for part in ast.walk(node))
