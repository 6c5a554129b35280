"""The closed list of statements, and comprehensions, which become functions."""

import ast
from collections.abc import Sequence

from .assignments import Assignments
from .code import Code, Lines, indented, listed
from .displays import list_kind, wanted_item
from .flow import Flow, names_bound
from .kinds import BOOL, INT, NONE, OBJECT, ROW, VOID, Kind, common
from .loops import Loop
from .program import foreign_imports, import_line
from .refusal import Refusal
from .scope import Scope, Unit, signature
from .symbols import Function, Module, pauses

ADVICE = {
    ast.With: "use try and finally",
    ast.Delete: "use pop",
    ast.Global: "keep the state in an object",
    ast.FunctionDef: "define it at the top level",
    ast.ClassDef: "define it at the top level",
    ast.Match: "use if and elif",
}


class Body(Assignments):
    returns = OBJECT

    def __init__(self, unit: Unit, module: Module, function: Function | None = None) -> None:
        super().__init__(unit, module, function)
        self.inferred = set()
        self.entered: set[ast.stmt] = set()

    def declarations(self, parameters: Sequence[str] = ()) -> Lines:
        return [
            f"cdef {kind} {name}" for name, kind in self.declared.items() if name not in parameters
        ]

    def translate(self, function: Function) -> Lines:
        """Return the statements of a function, having declared its parameters."""
        node, given = function.node, function.node.args
        if node.decorator_list:
            raise Refusal("a decorator", "call a function instead", node.decorator_list[0].lineno)
        if given.vararg or given.kwarg or given.posonlyargs:
            raise Refusal("*args, **keywords or /", "name each parameter")
        if function.owner:
            if [argument.arg for argument in given.args[:1]] != ["self"]:
                raise Refusal("a method without self", "make it a function")
            self.locals["self"] = Code("self", function.owner.kind)
        for name, kind, default, module in function.parameters:
            self.declare(name, kind)
            if default:
                self.default(default, module, kind)
        bound = frozenset(self.locals)
        self.names = {*bound, *names_bound(node)}
        lines = self.block(node.body)
        if Flow(self.names, self.entered).block(node.body, bound) is None:
            return lines
        if not (self.returns == VOID or NONE.fits(self.returns)):
            raise Refusal(f"{node.name} may end without a result", "end it with return or raise")
        return lines + self.leave(None)

    def block(self, statements: Sequence[ast.stmt]) -> Lines:
        lines = []
        for node in statements:
            with self.unit.program.refusals.noted(self.module.path, node):
                lines += self.statement(node)
            if isinstance(node, ast.Raise | ast.Break | ast.Continue):
                break
        return lines

    def clause(self, head: str, statements: Sequence[ast.stmt]) -> Lines:
        return [f"{head}:", *indented(self.block(statements))] if statements else []

    def statement(self, node: ast.stmt) -> Lines:
        match node:
            case ast.Expr(ast.Constant()):
                return []
            case ast.Expr(value):
                return [self.code(value).text]
            case ast.Assign(targets, value):
                return self.assign(targets, value)
            case ast.AnnAssign(ast.Name(name) as target, annotation, value):
                self.declare(name, self.module.kind(annotation))
                return self.assign([target], value) if value else []
            case ast.AnnAssign():
                raise Refusal("an annotation of a field", "put it in the body of the class")
            case ast.AugAssign(target, op, value):
                return self.augment(target, op, value)
            case ast.Return(value):
                return self.leave(value)
            case ast.If(test, body, other):
                return self.clause(f"if {self.test(test)}", body) + self.clause("else", other)
            case ast.While(test, body, other):
                return self.clause(f"while {self.test(test)}", body) + self.clause("else", other)
            case ast.For(target, source, body, other):
                loop = Loop(self, lasting=any(map(pauses, body)))
                inside = [*self.bind(target, loop.over(source)), loop.step(), *self.block(body)]
                self.entered |= {node} if loop.is_entered() else set()
                return loop.head() + indented(inside) + self.clause("else", other)
            case ast.Try():
                return self._try(node)
            case ast.Raise(error, cause):
                raised = f" {self.boxed(error)}" if error else ""
                return [f"raise{raised}" + (f" from {self.boxed(cause)}" if cause else "")]
            case ast.Assert(test, message):
                said = self.boxed(message) if message else ""
                return [f"if not {self.test(test)}: raise AssertionError({said})"]
            case ast.Import() | ast.ImportFrom():
                lines = []
                for name, origin in foreign_imports(node):
                    held = self.temporary(OBJECT)
                    lines += [
                        import_line(node, origin, held.text),
                        *self.bind(ast.Name(name), held),
                    ]
                return lines
            case ast.Break() | ast.Continue() | ast.Pass():
                return [ast.unparse(node)]
        advice = ADVICE.get(type(node), "use it from interpreted code")
        raise Refusal(f"{type(node).__name__} is not compiled", advice)

    def leave(self, value: ast.expr | None) -> Lines:
        value = value or ast.Constant(None)
        if self.returns != VOID:
            return [f"return {self.value(value, self.returns)}"]
        code = self.code(value)
        if code.kind not in (VOID, NONE):
            raise Refusal("a result where None is promised", "mend the annotation")
        return [code.text] * code.acts + ["return 0"]

    def _try(self, node: ast.Try) -> Lines:
        outer, self._may_hurry = self._may_hurry, False
        lines = self.clause("try", node.body)
        for handler in node.handlers:
            if handler.type is None:
                raise Refusal("a bare except", "write `except BaseException`", handler.lineno)
            head = f"except {self.boxed(handler.type)}"
            if handler.name:
                self.declare(handler.name, OBJECT)
                head += f" as {self.locals[handler.name]}"
            lines += self.clause(head, handler.body)
        lines += self.clause("else", node.orelse) + self.clause("finally", node.finalbody)
        self._may_hurry = outer
        return lines

    def comprehend(
        self, node: ast.ListComp | ast.GeneratorExp, hint: Kind | None, reduction: str = ""
    ) -> Code:
        inner = Comprehension(self)
        kind, lines = inner.build(node, hint, reduction)
        name, given = f"comprehension_{next(self.unit.numbers)}", inner.captured
        parameters = [f"{code.kind} c_{key}" for key, code in given.items()]
        self.unit.lines += [
            signature(name, parameters, kind),
            *indented(inner.declarations() + lines),
        ]
        return Code(f"{name}({listed(given.values())})", kind, acts=inner.acts)


class Comprehension(Body):
    """It is passed the variables that it reads, none of which can change while it runs."""

    def __init__(self, outer: Scope) -> None:
        super().__init__(outer.unit, outer.module)
        self.outer, self.names, self.callees = outer, set(outer.names), outer.callees
        self.own: set[str] = set()
        self.captured: dict[str, Code] = {}
        self.acts = False

    def name(self, name: str, hint: Kind | None) -> Code:
        if name in self.own or name not in self.outer.names:
            return super().name(name, hint)
        self.captured[name] = self.outer.code(ast.Name(name))
        return Code(f"c_{name}", self.captured[name].kind)

    def code(self, node: ast.expr, hint: Kind | None = None) -> Code:
        code = super().code(node, hint)
        self.acts |= code.acts
        return code

    def build(
        self, node: ast.ListComp | ast.GeneratorExp, hint: Kind | None, reduction: str
    ) -> tuple[Kind, Lines]:
        """Return the kind of the result, and the body of the function."""
        loops: list[tuple[Loop, Lines]] = []
        for clause in node.generators:
            if clause.is_async:
                raise Refusal("async", "use it from interpreted code")
            loop = Loop(self, lasting=False)
            items = loop.over(clause.iter)  # the first is evaluated outside, in Python too
            self.own = set().union(*(names_bound(c.target) for c in node.generators))
            self.names |= self.own
            inside = [*self.bind(clause.target, items), loop.step()]
            loops.append((loop, inside + [f"if not {self.test(t)}: continue" for t in clause.ifs]))
            self.acts |= len(loop.sizes) < len(loop.conditions)
        if reduction:
            kind, start, lines = self._reduce(node.elt, reduction)
        else:
            kind, start, lines = self._collect(node, hint, loops[0][0])
        loops[0][0].before.append(f"result = {start}")
        for loop, inside in reversed(loops):
            lines = loop.head() + indented(inside + lines)
        return kind, [f"cdef {kind} result", *lines, "return result"]

    def _reduce(self, node: ast.expr, reduction: str) -> tuple[Kind, str, Lines]:
        if reduction == "any":
            return BOOL, "False", [f"if {self.test(node)}: return True"]
        if reduction == "all":
            return BOOL, "True", [f"if not {self.test(node)}: return False"]
        term = self.code(node)
        kind = common([term.kind, INT])
        return kind, "0", [f"result = result + {self.convert(term, kind)}"]

    def _collect(
        self, node: ast.ListComp | ast.GeneratorExp, hint: Kind | None, loop: Loop
    ) -> tuple[Kind, str, Lines]:
        wanted = wanted_item(hint)
        element = self.code(node.elt, wanted)
        kind = list_kind(hint, wanted or element.kind)
        element = self.convert(element, wanted or kind.parts[0])
        if kind != ROW:
            return kind, "[]", [f"(<list>result).append({element})"]
        if len(node.generators) > 1 or len(loop.sizes) < len(loop.conditions):
            return ROW, "row_with_room(0)", [f"result.append({element})"]
        size = loop.sizes[0].text
        for other in loop.sizes[1:]:
            size = f"min_of_ints({size}, {other})"
        if element.acts or node.generators[0].ifs:
            return ROW, f"row_with_room({size})", [f"result.append({element})"]
        # Nothing can change a length meanwhile, so the row is made whole and then filled.
        loop.conditions = [f"{loop.turn} < result.size"]
        return ROW, f"unfilled({size})", [f"result.data[{loop.turn} - 1] = {element}"]
