"""Join the engine's modules into one Cython file, so that calls between them are C calls.

The source is ordinary typed Python. Here its classes become extension types, its functions C
functions, its constants literals, and its lists of floats rows of C doubles.
"""

import ast
from pathlib import Path

from .expressions import initialiser
from .generators import PRELUDE, GeneratorBody
from .statements import Body, Helpers, Lines, indented, signature
from .symbols import (
    ENTRY,
    NONE,
    TWIN,
    Class,
    Function,
    Kind,
    Module,
    Program,
    Variable,
    is_compiled,
)

DIRECTIVES = "language_level=3, auto_pickle=False, binding=False, infer_types=True"


def link(root: Path) -> str:
    return "\n".join(Linker(Program(root)).lines()) + "\n"


class Linker:
    def __init__(self, program: Program) -> None:
        self.program, self.helpers = program, Helpers()

    def lines(self) -> Lines:
        twin = self.program.path(TWIN, ".pyx").read_text(encoding="utf-8")
        lines = [f"# cython: {DIRECTIVES}", twin, PRELUDE, *self._statuses()]
        for module in self.program.modules.values():
            if module.name != TWIN:
                lines += ["", f"# {module.name}"]
                for statement in module.tree.body:
                    lines += self._definition(module, statement)
        return lines + self.helpers.lines + self._exports()

    def _statuses(self) -> Lines:
        tree = ast.parse(self.program.path("autocc._common.status").read_text(encoding="utf-8"))
        names = [ast.unparse(n.targets[0]) for n in ast.walk(tree) if isinstance(n, ast.Assign)]
        cached = [f"cdef object STATUS_{name} = Status.{name}" for name in names]
        return ["from autocc._common.status import Status", *cached]

    def _body(self, module: Module, owner: Class | None = None) -> Body:
        return Body(self.program, module, self.helpers, owner)

    def _definition(self, module: Module, node: ast.stmt) -> Lines:
        match node:
            case ast.ImportFrom(str(source)) if is_compiled(source):
                return []
            case ast.ImportFrom(names=names) | ast.Import(names):
                lead = f"from {node.module} " if isinstance(node, ast.ImportFrom) else ""
                lines = []
                for alias in names:
                    name = module.mangled(alias.asname or alias.name)
                    lines += [f"cdef object {name}", f"{lead}import {alias.name} as {name}"]
                return lines
            case ast.FunctionDef(name) | ast.ClassDef(name):
                symbol = module.symbols[name]
                if isinstance(symbol, Class):
                    return self._class(symbol)
                assert isinstance(symbol, Function)
                return self._function(symbol.name, symbol)
            case ast.AnnAssign(ast.Name(name), value=value) | ast.Assign([ast.Name(name)], value):
                symbol = module.symbols[name]
                if not isinstance(symbol, Variable) or name == "__all__":
                    return []
                assert value
                text, kind = self._body(module).code(value, symbol.kind)
                if isinstance(node, ast.Assign) and not kind.is_struct:
                    symbol.kind = kind
                return [f"cdef {symbol.kind} {symbol.name} = {text}"]
            case ast.Expr(ast.Constant()):
                return []
        raise SyntaxError(f"cannot compile {module.name}, line {node.lineno}")

    def _function(self, name: str, function: Function, owner: Class | None = None) -> Lines:
        translator = GeneratorBody if function.is_generator else Body
        body = translator(self.program, function.module, self.helpers, owner)
        body.locals = {"self": Kind(owner.name)} if owner else {}
        body.locals |= {parameter: kind for parameter, kind, _ in function.parameters()}
        given = list(body.locals)
        if isinstance(body, GeneratorBody):
            assert not owner, f"{name} is a generator, and so cannot be a method"
            body.returns = function.returns.parts[0]
            return body.machine(name, given, function.node.body)
        body.returns = function.returns
        parameters = [f"{kind} {body.local(item)}" for item, kind in body.locals.items()]
        lines = body.block(function.node.body)
        return [signature(name, parameters, body.returns), *indented(body.declarations(given) + lines)]

    def _class(self, made: Class) -> Lines:
        # No cycle passes through the engine's objects, so the collector need not see them.
        lines = ["@cython.no_gc"] + ["@cython.final"] * made.is_final
        lines += ["@cython.freelist(16)"] * (made.is_final and not made.base)
        lines.append(f"cdef class {made.name}({made.base.name if made.base else 'object'}):")
        members = [f"cdef {made.field_kind(name)} {name}" for name in made.own_fields()]
        for item in made.node.body:
            if isinstance(item, ast.FunctionDef) and item.name != "__init__":
                members += self._function(item.name, Function(item.name, item, made.module), made)
        return lines + indented(members) + self._constructor(made)

    def _constructor(self, made: Class) -> Lines:
        """Return C functions that stand for calling the class, and for its ``__init__``."""
        function, defaults = initialiser(made), {}
        for owner in reversed(made.lineage()):
            for item in owner.node.body if not owner.node.decorator_list else ():
                match item:
                    case ast.AnnAssign(ast.Name(name), value=ast.expr() as value) | ast.Assign(
                        [ast.Name(name)], value
                    ):
                        defaults[name] = self._body(owner.module).text(value, made.field_kind(name))
        blank = ("(None)", "(0)", "(0.0)", "(False)")  # as a new object has them
        names = [f"v_{name}" for name, _, _ in function.parameters()]
        parameters = [f"{kind} v_{name}" for name, kind, _ in function.parameters()]
        body = [
            f"cdef {made.name} self = {made.name}.__new__({made.name})",
            *(f"self.{name} = {text}" for name, text in defaults.items() if text not in blank),
            f"init_{made.name}({', '.join(['self', *names])})",
            "return self",
        ]
        author = next((c for c in made.lineage() if function.node in c.node.body), made)
        return [
            *self._function(f"init_{made.name}", function, author),
            signature(f"new_{made.name}", parameters, Kind(made.name)),
            *indented(body),
        ]

    def _exports(self) -> Lines:
        """Return the functions by which interpreted code enters."""
        symbols = self.program.modules[ENTRY].symbols
        lines = [f"__all__ = {[name for name in symbols if name != '__all__']}"]
        for name, symbol in symbols.items():
            if isinstance(symbol, Function):
                parameters = [f"{kind} v_{item}" for item, kind, _ in symbol.parameters()]
                call = f"{symbol.name}({', '.join(f'v_{p[0]}' for p in symbol.parameters())})"
                lines += [f"def {name}({', '.join(parameters)}):"]
                lines += indented([call if symbol.returns == NONE else f"return {call}"])
        return lines
