"""Read the engine's modules, and find what each top-level name is and which type it has."""

import ast
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path

ENTRY = "autocc._core.entry"
TWIN = "autocc._core.numerics.rows"


@dataclass(frozen=True)
class Kind:
    """A type: its name in Cython, and what it holds if it is a container or a generator."""

    name: str
    parts: tuple["Kind", ...] = ()

    @property
    def is_number(self) -> bool:
        return self in NUMBERS

    @property
    def is_struct(self) -> bool:
        return self.name == "tuple" and all(part.is_number for part in self.parts)

    def __str__(self) -> str:
        if self.is_struct:
            return f"({', '.join(map(str, self.parts))})"
        return self.name


NUMBERS = BOOL, INT, FLOAT, COMPLEX = tuple(
    map(Kind, ("bint", "Py_ssize_t", "double", "double complex"))
)
OBJECT, NONE, ROW = Kind("object"), Kind("None"), Kind("Row", (FLOAT,))
BUILTIN_KINDS = {"bool": BOOL, "int": INT, "float": FLOAT, "complex": COMPLEX, "Row": ROW}


def list_of(kind: Kind) -> Kind:
    return ROW if kind == FLOAT else Kind("list", (kind,))


@dataclass
class Constant:
    value: bool | int | float


@dataclass
class Variable:
    name: str
    kind: Kind = OBJECT


@dataclass
class Alias:
    kind: Kind


@dataclass
class Function:
    name: str
    node: ast.FunctionDef
    module: "Module"

    @property
    def is_generator(self) -> bool:
        return any(isinstance(node, ast.Yield | ast.YieldFrom) for node in ast.walk(self.node))

    @property
    def returns(self) -> Kind:
        return self.module.kind(self.node.returns)

    def parameters(self) -> list[tuple[str, Kind, ast.expr | None]]:
        """Return each one's name, kind and default, without `self`."""
        arguments, defaults = self.node.args.args, self.node.args.defaults
        padded = [None] * (len(arguments) - len(defaults)) + defaults
        return [
            (argument.arg, self.module.kind(argument.annotation), default)
            for argument, default in zip(arguments, padded, strict=True)
            if argument.arg != "self"
        ]


@dataclass
class Class:
    name: str
    node: ast.ClassDef
    module: "Module"
    base: "Class | None"
    is_final: bool = True

    def lineage(self) -> list["Class"]:
        return [self, *(self.base.lineage() if self.base else [])]

    def own_fields(self) -> dict[str, ast.AnnAssign]:
        fields = [item for item in self.node.body if isinstance(item, ast.AnnAssign)]
        return {ast.unparse(item.target): item for item in fields}

    def field_kind(self, name: str) -> Kind:
        for owner in self.lineage():
            if name in owner.own_fields():
                return owner.module.kind(owner.own_fields()[name].annotation)
        raise TypeError(f"{self.node.name} does not declare {name}")

    def method(self, name: str) -> Function | None:
        for item in self.node.body:
            if isinstance(item, ast.FunctionDef) and item.name == name:
                return Function(name, item, self.module)
        return self.base.method(name) if self.base else None


Symbol = Constant | Variable | Alias | Function | Class


@dataclass
class Module:
    name: str
    tree: ast.Module
    symbols: dict[str, Symbol] = field(default_factory=dict)

    def mangled(self, name: str) -> str:
        """Return a name that no other module has."""
        prefix = "_".join(part.strip("_") for part in self.name.split(".")[2:])
        return name if self.name == TWIN else f"{prefix}__{name}"

    def kind(self, node: ast.expr | None) -> Kind:
        """Read an annotation. What has no C type is an object."""
        match node:
            case ast.Constant(None):
                return NONE
            case ast.Constant(str(text)):
                return self.kind(ast.parse(text, mode="eval").body)
            case ast.Name(name):
                symbol = self.symbols.get(name)
                if isinstance(symbol, Class):
                    return Kind(symbol.name)
                return symbol.kind if isinstance(symbol, Alias) else BUILTIN_KINDS.get(name, OBJECT)
            case ast.BinOp(left, ast.BitOr(), ast.Constant(None)):
                kind = self.kind(left)
                return OBJECT if kind.is_number or kind.is_struct else kind
            case ast.Subscript(ast.Name("list"), item):
                return list_of(self.kind(item))
            case ast.Subscript(ast.Name("dict"), ast.Tuple([_, item])):
                return Kind("dict", (self.kind(item),))
            case ast.Subscript(ast.Name("tuple"), ast.Tuple(items)):
                fixed = not isinstance(items[-1], ast.Constant)
                return Kind("tuple", tuple(map(self.kind, items))) if fixed else OBJECT
            case ast.Subscript(ast.Name("Asks"), item):
                return Kind("Steps", (self.kind(item),))
            case ast.Subscript(ast.Name("Callable"), ast.Tuple([_, item])):
                return Kind("object", (self.kind(item),))
        return OBJECT

    def constant(self, node: ast.expr) -> Constant | None:
        """Work out arithmetic on numbers, so that the C compiler sees the result."""
        known = {name: s.value for name, s in self.symbols.items() if isinstance(s, Constant)}
        try:
            value = eval(ast.unparse(node), {"__builtins__": {}, "math": math, "sys": sys}, known)
        except NameError:
            return None
        return Constant(value) if type(value) in (bool, int, float) else None


class Program:
    """The engine's modules, each after those that it imports."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.modules: dict[str, Module] = {}
        self.classes: dict[str, Class] = {}
        self.load(ENTRY)

    def path(self, name: str, suffix: str = ".py") -> Path:
        return self.root.joinpath(*name.split(".")).with_suffix(suffix)

    def load(self, name: str) -> Module:
        if name not in self.modules:
            module = Module(name, ast.parse(self.path(name).read_text(encoding="utf-8")))
            for statement in module.tree.body:
                self._declare(module, statement)
            self.modules[name] = module
        return self.modules[name]

    def _declare(self, module: Module, statement: ast.stmt) -> None:
        symbols = module.symbols
        match statement:
            case ast.ImportFrom(str(source), names) if is_compiled(source):
                for alias in names:
                    symbols[alias.asname or alias.name] = self.load(source).symbols[alias.name]
            case ast.ImportFrom(names=names) | ast.Import(names):
                for name in (alias.asname or alias.name for alias in names):
                    symbols[name] = Variable(module.mangled(name))
            case ast.FunctionDef(name):
                symbols[name] = Function(module.mangled(name), statement, module)
            case ast.ClassDef(name, bases):
                base = symbols[ast.unparse(bases[0])] if bases else None
                assert base is None or isinstance(base, Class), f"{name} has a foreign base"
                symbols[name] = made = Class(module.mangled(name), statement, module, base)
                self.classes[made.name] = made
                if base:
                    base.is_final = False
            case ast.AnnAssign(ast.Name(name), ast.Name("TypeAlias"), value):
                symbols[name] = Alias(module.kind(value))
            case ast.AnnAssign(ast.Name(name), annotation):
                symbols[name] = Variable(module.mangled(name), module.kind(annotation))
            case ast.Assign([ast.Name(name)], value):
                if module.name == TWIN:
                    symbols[name] = Variable(name, BOOL)
                else:
                    symbols[name] = module.constant(value) or Variable(module.mangled(name))


def is_compiled(module: str) -> bool:
    return module.startswith("autocc._core.")
