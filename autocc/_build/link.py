"""Join the engine's modules into one Cython file, so that calls between them are C calls.

The source is ordinary typed Python. Here its classes become extension types, its functions C
functions, its constants literals, and its lists of floats rows of C doubles.
"""

import ast
from collections.abc import Mapping
from pathlib import Path

from .translator.code import Code, Lines, indented, listed
from .translator.generators import GeneratorBody
from .translator.kinds import ANY, NONE, OBJECT, VOID
from .translator.program import Program, foreign_imports, import_line, is_compiled
from .translator.refusal import Refusal
from .translator.scope import Unit, signature
from .translator.statements import Body
from .translator.symbols import TWIN, Class, Function, Module, Variable

ENTRY = "autocc._core.entry"
DIRECTIVES = (
    "language_level=3, auto_pickle=False, binding=False, infer_types=True, emit_code_comments=False"
)
# C would not inline even a function of so few lines, since its paths for errors make it look long.
SHORT = 2


def link(root: Path, entry: str = ENTRY, elsewhere: Mapping[str, Path] | None = None) -> str:
    """Return the Cython source, or raise a SyntaxError that lists all that is refused."""
    return "\n".join(Linker(Program(root, entry, elsewhere or {})).lines()) + "\n"


class Linker:
    def __init__(self, program: Program) -> None:
        self.program, self.unit = program, Unit(program)
        self.callees: dict[Function, set[Function]] = {}
        self.bodies: dict[Function, tuple[Lines, Lines]] = {}

    def lines(self) -> Lines:
        program, variables = self.program, []
        modules = [module for module in program.modules.values() if module.name != TWIN]
        for module in modules:
            for node in module.tree.body:
                with program.refusals.noted(module.path, node):
                    variables += self._variables(module, node)
        definitions = [
            symbol
            for module in modules
            for name, symbol in module.symbols.items()
            if isinstance(symbol, Function | Class) and symbol.name == module.mangled(name)
        ]
        for symbol in definitions:
            for function in symbol.methods.values() if isinstance(symbol, Class) else [symbol]:
                with program.refusals.noted(function.module.path, function.node):
                    self._translate(function)
        program.refusals.raise_any()
        lines = []
        for symbol in definitions:
            with program.refusals.noted(symbol.module.path, symbol.node):
                lines += (
                    self._class(symbol) if isinstance(symbol, Class) else self._function(symbol)
                )
        exports = self._exports()
        program.refusals.raise_any()
        sources = program.path(TWIN).with_suffix(".pyx"), Path(__file__).with_name("prelude.pyx")
        return [
            f"# cython: {DIRECTIVES}",
            *(path.read_text(encoding="utf-8") for path in sources),
            *(line for group in self.unit.globals.values() for line in group),
            *lines,
            *self.unit.lines,
            *variables,
            *exports,
        ]

    def _variables(self, module: Module, node: ast.stmt) -> Lines:
        match node:
            case ast.ImportFrom(str(source)) if is_compiled(source):
                return []
            case ast.ImportFrom() | ast.Import():
                names = [(module.mangled(name), origin) for name, origin in foreign_imports(node)]
                lines = [f"cdef object {name}" for name, _ in names]
                return lines + [import_line(node, origin, name) for name, origin in names]
            case ast.AnnAssign(ast.Name(name), value=ast.expr() as value) | ast.Assign(
                [ast.Name(name)], value
            ):
                symbol, scope = module.symbols[name], Body(self.unit, module)
                if not isinstance(symbol, Variable) or name == "__all__":
                    return []
                code = scope.code(value, symbol.kind)
                code = scope.convert(
                    code, symbol.kind or (OBJECT if code.kind == NONE else code.kind)
                )
                symbol.kind, symbol.value = code.kind, code.value
                line = f"cdef {code.kind} {symbol.name} = {code}"
                return [*scope.declarations(), line] if code.value is None else []
        return []

    def _translate(self, function: Function) -> None:
        """Keep a function's statements apart, until it is known who calls whom."""
        if function.is_generator:
            machine = GeneratorBody(self.unit, function.module, function).machine(function)
            self.bodies[function] = [], machine
            return
        body = Body(self.unit, function.module, function)
        body.returns = function.returns
        lines = body.translate(function)
        self.callees[function] = body.callees
        given = [f"v_{parameter.name}" for parameter in function.parameters]
        self.bodies[function] = body.declarations(given), lines

    def _function(self, function: Function) -> Lines:
        declarations, lines = self.bodies[function]
        if function.is_generator:
            return lines
        if self._is_recursive(function):  # then raise as Python does, before the stack ends
            del self.callees[function]  # one guard is enough for each circle
            guarded = ["try:", *indented(lines), "finally:", "    Py_LeaveRecursiveCall()"]
            lines = ["enter_recursion()", *guarded]
        owner, name = function.owner, function.node.name
        parameters = [f"{owner.name} self"] if owner else []
        parameters += [f"{p.kind} v_{p.name}" for p in function.parameters]
        is_method = owner is not None and name != "__init__"
        is_final = not (owner and is_method and any(name in c.methods for c in owner.heirs))
        inline = is_final and len(lines) <= SHORT
        head = signature(function.name.rpartition(".")[2], parameters, function.returns, inline)
        return ["@cython.final"] * (is_method and is_final) + [
            head,
            *indented(declarations + lines),
        ]

    def _is_recursive(self, function: Function) -> bool:
        reached, pending = set[Function](), [function]
        while pending:
            fresh = self.callees.get(pending.pop(), set()) - reached
            reached |= fresh
            pending += fresh
        return function in reached

    def _class(self, made: Class) -> Lines:
        # No cycle passes through the engine's objects, so the collector need not see them.
        lines = ["@cython.no_gc"] + ["@cython.final"] * (not made.heirs)
        lines += ["@cython.freelist(16)"] * (not (made.heirs or made.base))
        lines.append(f"cdef class {made.name}({made.base.name if made.base else 'object'}):")
        members = [f"cdef {kind} f_{name}" for name, kind in made.fields.items()]
        initialiser = []
        for name, method in made.methods.items():
            if name == "__init__":
                initialiser = self._function(method)
            else:
                members += self._function(method)
        return lines + indented(members) + initialiser + self._constructor(made)

    def _constructor(self, made: Class) -> Lines:
        """Return a C function that stands for calling the class."""
        function, scope, defaults = made.method("__init__"), Body(self.unit, made.module), {}
        assert function
        for owner in reversed(made.lineage):
            for name, node in owner.defaults.items():
                holder = made.holder(name)
                assert holder
                try:
                    defaults[name] = scope.default(node, owner.module, holder.fields[name]).text
                except Refusal as refusal:
                    self.program.refusals.found[owner.module.path, node.lineno] = refusal
        blank = ("None", "(0)", "(0.0)", "False")  # as a new object has them
        names = [f"v_{parameter.name}" for parameter in function.parameters]
        parameters = [f"{p.kind} {name}" for p, name in zip(function.parameters, names)]
        body = [
            f"cdef {made.name} self = {made.name}.__new__({made.name})",
            *(f"self.f_{name} = {text}" for name, text in defaults.items() if text not in blank),
            f"{function.name}({listed(['self', *names])})",
            "return self",
        ]
        return [signature(f"new_{made.name}", parameters, made.kind), *indented(body)]

    def _exports(self) -> Lines:
        """Return the functions by which interpreted code enters. They check what they are given."""
        symbols = self.program.entry.symbols
        functions = {name: f for name, f in symbols.items() if isinstance(f, Function)}
        lines = [f"__all__ = {list(functions)}"]
        for name, function in functions.items():
            with self.program.refusals.noted(function.module.path, function.node):
                lines += self._export(name, function)
        return lines

    def _export(self, name: str, function: Function) -> Lines:
        scope, heads, arguments = Body(self.unit, function.module), [], []
        for key, kind, default, module in function.parameters:
            heads.append(f"{key}={scope.default(default, module, ANY)}" if default else key)
            arguments.append(scope.convert(Code(key), kind))
        if function.node.args.kwonlyargs:
            heads.insert(len(function.node.args.args), "*")
        call = Code(f"{function.name}({listed(arguments)})", function.returns)
        line = call.text if call.kind == VOID else f"return {scope.convert(call, ANY)}"
        return [f"def {name}({listed(heads)}):", *indented([line])]
