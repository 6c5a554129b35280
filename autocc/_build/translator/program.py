"""Read the modules that an entry imports, and declare what stands at the top level of each."""

import ast
from collections.abc import Mapping
from pathlib import Path

from .classes import declare_members, find_fields_set_at_once
from .kinds import BOOL
from .refusal import Refusal, Refusals
from .symbols import TWIN, Alias, Class, Function, Module, Symbol, Variable


def is_compiled(module: str) -> bool:
    return module.startswith("autocc._core")


class Program:
    """The modules, each after those that it imports. `elsewhere` has those not under `root`."""

    def __init__(self, root: Path, entry: str, elsewhere: Mapping[str, Path]) -> None:
        self.root, self.elsewhere = root, elsewhere
        self.modules: dict[str, Module] = {}
        self.classes: dict[str, Class] = {}
        self.refusals = Refusals()
        self._loading: set[str] = set()
        self._load(TWIN)
        self.entry = self._load(entry)
        self.refusals.raise_any()
        find_fields_set_at_once(list(self.classes.values()))

    def path(self, name: str) -> Path:
        return self.elsewhere.get(name) or self.root.joinpath(*name.split(".")).with_suffix(".py")

    def _load(self, name: str) -> Module:
        if name in self.modules:
            return self.modules[name]
        path = self.path(name)
        if name in self._loading or not path.exists():
            raise Refusal(f"the import of {name}", "import names from a module, and in no circle")
        self._loading.add(name)
        module = Module(name, path, ast.parse(path.read_text(encoding="utf-8"), path))
        # Classes first, since an annotation in quotes may name one that comes later.
        imports_and_classes = ast.Import | ast.ImportFrom | ast.ClassDef
        for node in sorted(module.tree.body, key=lambda n: not isinstance(n, imports_and_classes)):
            with self.refusals.noted(path, node):
                self._declare(module, node)
        for made in self.classes.values():
            if made.module is module:
                declare_members(made, self.refusals)
        self.modules[name] = module
        return module

    def _declare(self, module: Module, node: ast.stmt) -> None:
        match node:
            case ast.ImportFrom(str(source), names, 0) if is_compiled(source):
                for alias in names:
                    symbol = self._load(source).symbols.get(alias.name)
                    if symbol is None:
                        raise Refusal(f"{source} has no {alias.name}", "import what it defines")
                    _bind(module, alias.asname or alias.name, symbol)
            case ast.ImportFrom() | ast.Import():
                for name, origin in foreign_imports(node):
                    _bind(module, name, Variable(module.mangled(name), origin=origin))
            case ast.FunctionDef(name):
                _bind(module, name, Function(module.mangled(name), node, module))
            case ast.ClassDef(name):
                self._declare_class(module, node)
            case ast.AnnAssign(ast.Name(name), ast.Name("TypeAlias"), value):
                _bind(module, name, Alias(module.kind(value)))
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr()):
                _bind(module, name, Variable(module.mangled(name), module.kind(annotation)))
            case ast.Assign([ast.Name(name)]):
                is_flag = (module.name, name) == (TWIN, "COMPILED")
                _bind(module, name, Variable(module.mangled(name), BOOL if is_flag else None))
            case ast.Expr(ast.Constant(str())):
                pass
            case _ if module.name != TWIN:
                advice = "a module holds imports, functions, classes and `NAME = value`"
                raise Refusal(f"{type(node).__name__} at the top level", advice)

    def _declare_class(self, module: Module, node: ast.ClassDef) -> None:
        base = module.symbols.get(ast.unparse(node.bases[0])) if node.bases else None
        compiled = isinstance(base, Class) and base.module.name != TWIN
        if node.keywords or len(node.bases) != compiled:
            raise Refusal(f"the bases of {node.name}", "derive from one compiled class, or none")
        assert base is None or isinstance(base, Class)
        made = Class(module.mangled(node.name), node, module, base)
        _bind(module, node.name, made)
        self.classes[made.name] = made
        for ancestor in made.lineage[1:]:
            ancestor.heirs.append(made)


def _bind(module: Module, name: str, symbol: Symbol) -> None:
    if module.symbols.setdefault(name, symbol) is not symbol:
        raise Refusal(f"{name} is defined twice", "give each a name of its own")


def foreign_imports(node: ast.Import | ast.ImportFrom) -> list[tuple[str, str]]:
    """Return the names that a statement binds, each with the full name of what it imports."""
    source = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
    found = [(alias.asname or alias.name, source + alias.name) for alias in node.names]
    for name, origin in found:
        if getattr(node, "level", 0) or is_compiled(origin) or not name.isidentifier():
            advice = "write `from full.name import x`, and for compiled code at the top level"
            raise Refusal(f"`{ast.unparse(node)}`", advice)
        if source == "__future__.":
            raise Refusal("an import from __future__", "put forward references in quotes")
    return found


def import_line(node: ast.Import | ast.ImportFrom, origin: str, name: str) -> str:
    if isinstance(node, ast.Import):
        return f"import {origin} as {name}"
    return f"from {node.module} import {origin.rpartition('.')[2]} as {name}"
