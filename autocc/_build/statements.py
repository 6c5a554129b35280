"""Restate the body of a function in Cython, with every local variable declared."""

import ast
from collections.abc import Iterator, Sequence
from itertools import count

from .expressions import Code, Expressions, typed
from .symbols import BOOL, INT, NONE, OBJECT, ROW, Class, Kind, Module, Program, list_of

Lines = list[str]


def indented(lines: Lines) -> Lines:
    return [f"    {line}" for line in lines or ["pass"]]


def signature(name: str, parameters: list[str], returns: Kind) -> str:
    """Return the head of a C function. One that returns nothing still reports an exception."""
    listed = ", ".join(parameters)
    if returns == NONE:
        return f"cdef int {name}({listed}) except -1:"
    return f"cdef {returns} {name}({listed}):"


class Helpers:
    """The functions that comprehensions have become."""

    def __init__(self) -> None:
        self.numbers: Iterator[int] = count()
        self.made: dict[int, Code] = {}
        self.lines: Lines = []


class Body(Expressions):
    returns = OBJECT
    turns = "0"  # of the last loop, where that is known

    def __init__(
        self, program: Program, module: Module, helpers: Helpers, owner: Class | None = None
    ) -> None:
        super().__init__(program, module, owner)
        self.helpers = helpers

    def declarations(self, parameters: Sequence[str]) -> Lines:
        fresh = [name for name in self.locals if name not in parameters]
        return [f"cdef {self.locals[name]} {self.local(name)}" for name in fresh]

    def declare(self, target: ast.expr, kind: Kind) -> None:
        """As for mypy, a variable's first value gives it its type."""
        if isinstance(target, ast.Name):
            self.locals.setdefault(target.id, OBJECT if kind == NONE else kind)
        elif isinstance(target, ast.Tuple):
            for index, item in enumerate(target.elts):
                self.declare(item, kind.parts[index] if kind.name == "tuple" else OBJECT)

    def temporary(self, kind: Kind) -> str:
        name = f"_{next(self.helpers.numbers)}"
        self.locals[name] = kind
        return self.local(name)

    def target(self, node: ast.expr) -> str:
        if isinstance(node, ast.Tuple):
            return ", ".join(map(self.target, node.elts))
        if isinstance(node, ast.Subscript) and self.code(node.value).kind.name in ("list", "dict"):
            return f"{self.text(node.value)}[{self.text(node.slice)}]"
        return self.text(node)

    def block(self, statements: Sequence[ast.stmt]) -> Lines:
        lines = []
        for statement in statements:
            try:
                lines += self.statement(statement)
            except (TypeError, AssertionError, LookupError) as error:
                where = f"{self.module.name}, line {statement.lineno}"
                raise SyntaxError(f"cannot compile {where}: {error!r}") from error
        return lines

    def clause(self, head: str, statements: Sequence[ast.stmt]) -> Lines:
        return [f"{head}:", *indented(self.block(statements))] if statements else []

    def statement(self, node: ast.stmt) -> Lines:
        match node:
            case ast.Expr(ast.Constant()):
                return []
            case ast.Expr(value):
                return [self.text(value)]
            case ast.Assign(targets, value):
                return self._assignment(targets, value)
            case ast.AnnAssign(target, annotation, value):
                self.declare(target, self.module.kind(annotation))
                return self._assignment([target], value) if value else []
            case ast.AugAssign(target, operator, value):
                assert self.code(target).kind != ROW, "extend a row"
                return self._assignment([target], ast.BinOp(target, operator, value))
            case ast.Return(value):
                return self.leave(value)
            case ast.If(test, body, other):
                return self.clause(f"if {self.test(test)}", body) + self.clause("else", other)
            case ast.While(test, body, other):
                return self.clause(f"while {self.test(test)}", body) + self.clause("else", other)
            case ast.For(target, source, body, other):
                before, inside = self.loop(target, source)
                return before + indented(inside + self.block(body)) + self.clause("else", other)
            case ast.Try(body, handlers, other, final):
                lines = self.clause("try", body)
                for handler in handlers:
                    assert handler.type
                    head = f"except {self.text(handler.type)}"
                    if handler.name:
                        self.locals[handler.name] = OBJECT
                        head += f" as {self.local(handler.name)}"
                    lines += self.clause(head, handler.body)
                return lines + self.clause("else", other) + self.clause("finally", final)
            case ast.Raise(error, cause):
                raised = f" {self.text(error)}" if error else ""
                return [f"raise{raised}" + (f" from {self.text(cause)}" if cause else "")]
            case ast.Assert(test):
                return [f"if not {self.test(test)}: raise AssertionError"]
            case ast.ImportFrom(source, names):
                self.locals |= {alias.name: OBJECT for alias in names}
                return [f"from {source} import {a.name} as {self.local(a.name)}" for a in names]
            case ast.Break() | ast.Continue() | ast.Pass():
                return [ast.unparse(node)]
        raise TypeError(f"{type(node).__name__} is outside what the engine may use")

    def leave(self, value: ast.expr | None) -> Lines:
        if self.returns == NONE:
            return [*([self.text(value)] if value else []), "return 0"]
        assert value
        return [f"return {self.text(value, self.returns)}"]

    def _assignment(self, targets: Sequence[ast.expr], value: ast.expr) -> Lines:
        first = targets[0]
        if isinstance(first, ast.Tuple) and isinstance(value, ast.Tuple):
            pairs = zip(first.elts, value.elts, strict=True)
            texts = [self._value_for(target, item) for target, item in pairs]
            return [f"{self.target(first)} = {', '.join(texts)}"]
        text = self._value_for(first, value)
        for target in targets[1:]:
            self.declare(target, self.code(first).kind)
        return [" = ".join([*map(self.target, targets), text])]

    def _value_for(self, target: ast.expr, value: ast.expr) -> str:
        is_new = isinstance(target, ast.Tuple) or (
            isinstance(target, ast.Name) and target.id not in self.locals
        )
        text, kind = self.code(value, OBJECT if is_new else self.code(target).kind)
        self.declare(target, kind)
        return text

    def loop(self, target: ast.expr, source: ast.expr) -> tuple[Lines, Lines]:
        """Return the lines that open a loop, and those that begin each turn of it."""
        match source:
            case ast.Tuple([ast.Constant(0), ast.Constant(1)]):
                return self.counted(target, "0", "2", "1")
            case ast.Call(ast.Name("range"), bounds):
                texts = [self.text(bound) for bound in bounds]
                start, stop, step = [*(texts if len(texts) > 1 else ["0", *texts]), "1"][:3]
                return self.counted(target, start, stop, step)
            case ast.Call(ast.Name("enumerate"), [items]) if isinstance(target, ast.Tuple):
                return self._indexed(target.elts[0], [target.elts[1]], [items])
            case ast.Call(ast.Name("zip"), sources) if isinstance(target, ast.Tuple):
                return self._indexed(None, target.elts, sources)
        text, kind = self.code(source)
        if kind == ROW or kind.name == "list" or (kind.name == "tuple" and not kind.is_struct):
            return self._indexed(None, [target], [source])
        self.declare(target, OBJECT)
        return [f"for {self.target(target)} in {text}:"], []

    def counted(self, target: ast.expr, start: str, stop: str, step: str) -> tuple[Lines, Lines]:
        self.declare(target, INT)
        return [f"for {self.target(target)} in range({start}, {stop}, {step}):"], []

    def _indexed(
        self, counter: ast.expr | None, targets: Sequence[ast.expr], sources: Sequence[ast.expr]
    ) -> tuple[Lines, Lines]:
        counter = counter or ast.Name(f"_{next(self.helpers.numbers)}")
        self.declare(counter, INT)
        before, inside, sizes, index = [], [], [], self.target(counter)
        for target, source in zip(targets, sources, strict=True):
            text, kind = self.code(source)
            held, item = self.temporary(kind), kind.parts[0]
            self.declare(target, item)
            before.append(f"{held} = {text}")
            sizes.append(f"{held}.size" if kind == ROW else f"len({held})")
            entry = f"{held}.data[{index}]" if kind == ROW else typed(f"{held}[{index}]", item).text
            inside.append(f"{self.target(target)} = {entry}")
        size = sizes[0] if len(sizes) == 1 else f"min({', '.join(sizes)})"
        self.turns = size
        opening, turn = self.counted(counter, "0", size, "1")
        return before + opening, turn + inside

    def comprehend(self, node: ast.ListComp | ast.GeneratorExp, reduction: str = "") -> Code:
        """Make a C function of a comprehension, or of `any`, `all` or `sum` over one."""
        if id(node) in self.helpers.made:
            return self.helpers.made[id(node)]
        names = {part.id: part.ctx for part in ast.walk(node) if isinstance(part, ast.Name)}
        bound = {p.id for g in node.generators for p in ast.walk(g.target) if isinstance(p, ast.Name)}
        free = [name for name in names if name in self.locals and name not in bound]
        scope = Body(self.program, self.module, self.helpers)
        scope.locals = {name: self.locals[name] for name in free}
        lines, margin, room = [], "", "0"
        for generator in node.generators:
            before, inside = scope.loop(generator.target, generator.iter)
            if len(node.generators) == 1:
                room = scope.turns
            inside += [f"if not {scope.test(test)}: continue" for test in generator.ifs]
            lines += [margin + line for line in before] + [f"{margin}    {x}" for x in inside]
            margin += "    "
        if reduction in ("any", "all"):
            kind, decisive = BOOL, reduction == "any"
            start = str(not decisive)
            step = f"if {'' if decisive else 'not '}{scope.test(node.elt)}: return {decisive}"
        else:
            text, kind = scope.code(node.elt)
            if reduction:
                kind, start, step = INT if kind == BOOL else kind, "0", f"result += {text}"
            else:
                kind = list_of(kind)
                start, step = self.new_list("", kind.parts[0]), f"result.append({text})"
                if kind == ROW:
                    start = "None"
                    opening = 0 if room == "0" else len(before) - 1
                    lines.insert(opening, f"result = row_with_room({room})")
        name = f"comprehension_{next(self.helpers.numbers)}"
        parameters = [f"{self.locals[item]} {scope.local(item)}" for item in free]
        body = [f"cdef {kind} result = {start}", *lines, margin + step, "return result"]
        self.helpers.lines += [
            signature(name, parameters, kind),
            *indented(scope.declarations(free) + body),
        ]
        made = Code(f"{name}({', '.join(map(self.local, free))})", kind)
        return self.helpers.made.setdefault(id(node), made)
