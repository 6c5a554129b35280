"""Restate a generator as a state machine: an object with its variables, and a `resume` method.

A Python generator takes some 200 ns to make and finish, which an easy integral cannot afford a
dozen times. Each `yield` must be the first thing that its statement evaluates.
"""

import ast

from .expressions import Code, typed
from .statements import Body, Lines, indented
from .symbols import INT, NONE, OBJECT, ROW, Kind

PRELUDE = '''
cdef extern from *:
    """
    #define RESUME_AT(point) goto resume_##point
    #define RESUME_HERE(point) resume_##point:
    #define ALWAYS 1
    """
    void RESUME_AT(int) noexcept
    void RESUME_HERE(int) noexcept
    bint ALWAYS  # keeps Cython from dropping what follows a return

@cython.no_gc
cdef class Steps:
    cdef int point
    cdef Steps callee
    cdef object result

    cdef Row resume(self, Row sent):
        raise NotImplementedError

cdef inline Row advance(Steps asks, Row values):
    return asks.resume(values)
'''


class GeneratorBody(Body):
    points = 0
    _pause: ast.expr | None = None

    def local(self, name: str) -> str:
        return f"self.v_{name}"

    def machine(self, name: str, parameters: list[str], statements: list[ast.stmt]) -> Lines:
        """Return the class, and a C function that makes an instance ready to run."""
        lines = self.block(statements)
        jumps = [f"if self.point == {k}: RESUME_AT({k})" for k in range(1, self.points + 1)]
        members = [f"cdef {kind} v_{item}" for item, kind in self.locals.items()]
        members += ["cdef Row resume(self, Row sent):", *indented([*jumps, *lines, "return None"])]
        listed = ", ".join(f"{self.locals[item]} v_{item}" for item in parameters)
        making = [
            f"cdef steps_{name} steps = steps_{name}.__new__(steps_{name})",
            *(f"steps.v_{item} = v_{item}" for item in parameters),
            "return steps",
        ]
        head = ["@cython.no_gc", "@cython.final", f"cdef class steps_{name}(Steps):"]
        return [*head, *indented(members), f"cdef Steps {name}({listed}):", *indented(making)]

    def code(self, node: ast.expr, wanted: Kind = OBJECT) -> Code:
        if not isinstance(node, ast.Yield | ast.YieldFrom):
            return super().code(node, wanted)
        assert node is self._pause and node.value, "a yield must come first in its statement"
        if isinstance(node, ast.Yield):
            return Code("sent", ROW)
        return typed("self.result", self.code(node.value).kind.parts[0])

    def statement(self, node: ast.stmt) -> Lines:
        assert not isinstance(node, ast.Try), "a generator cannot resume inside a try"
        first = node.test if isinstance(node, ast.If) else getattr(node, "value", None)
        first = first.operand if isinstance(first, ast.UnaryOp) else first
        if not isinstance(first, ast.Yield | ast.YieldFrom):
            return super().statement(node)
        assert first.value
        self._pause, self.points = first, self.points + 1
        mark, label = f"self.point = {self.points}", f"RESUME_HERE({self.points})"
        if isinstance(first, ast.Yield):
            lines = [mark, f"if ALWAYS: return {self.text(first.value, ROW)}", label]
        else:
            lines = [
                f"self.callee = {self.text(first.value)}",
                mark,
                label,
                "sent = self.callee.resume(sent)",
                "if sent is not None: return sent",
                "self.result = self.callee.result",
                "self.callee = None",
            ]
        return lines + ([] if isinstance(node, ast.Expr) else super().statement(node))

    def leave(self, value: ast.expr | None) -> Lines:
        keep = f"self.result = {self.text(value, self.returns)}" if value else "pass"
        assert value or self.returns == NONE
        return [keep, "if ALWAYS: return None"]

    def counted(self, target: ast.expr, start: str, stop: str, step: str) -> tuple[Lines, Lines]:
        """Keep the counter in the object, where it outlasts a pause."""
        self.declare(target, INT)
        counter, limit = self.temporary(INT), self.temporary(INT)
        before = [f"{counter} = {start}", f"{limit} = {stop}"]
        before.append(f"while {counter} {'>' if step.startswith('(-') else '<'} {limit}:")
        return before, [f"{self.target(target)} = {counter}", f"{counter} += {step}"]
