"""Restate a generator as a state machine: an object with its variables, and a `resume` method.

That is quicker to make and to finish than a generator of Cython's, of which an easy integral would
need a dozen. Each `yield` must be the first thing that its statement evaluates.
"""

import ast
from collections.abc import Sequence

from .code import Code, Lines, indented, listed, literal
from .kinds import NONE, ROW, Kind
from .refusal import Refusal
from .statements import Body
from .symbols import Function


class GeneratorBody(Body):
    def machine(self, function: Function) -> Lines:
        """Return the class, and a C function that makes an instance ready to run."""
        if function.owner:
            raise Refusal("a generator as a method", "make it a function")
        if function.returns.name != "Steps" or function.returns.optional:
            raise Refusal("a generator of another type", "annotate it as Asks[...]")
        self.returns, self.points = function.returns.parts[0], 0
        self.fields: dict[str, Kind] = {}
        self._resumed: dict[ast.expr, Code] = {}
        lines, name = self.translate(function), function.name
        # Unless it pauses again, it has ended: by a return or by an exception.
        start = [
            "cdef int point = self.point",
            "self.point = ENDED",
            "if point == ENDED: return None",
        ]
        jumps = [f"if point == {k}: RESUME_AT({k})" for k in range(1, self.points + 1)]
        members = [f"cdef {kind} {item}" for item, kind in self.fields.items()]
        members.append("cdef Row resume(self, Row sent):")
        members += indented([*self.declarations(), *start, *jumps, *lines])
        given = [f"{parameter.kind} v_{parameter.name}" for parameter in function.parameters]
        making = [
            f"cdef steps_{name} steps = steps_{name}.__new__(steps_{name})",
            *(f"steps.v_{p.name} = v_{p.name}" for p in function.parameters),
            "return steps",
        ]
        head = ["@cython.no_gc", "@cython.final", f"cdef class steps_{name}(Steps):"]
        return [
            *head,
            *indented(members),
            f"cdef Steps {name}({listed(given)}):",
            *indented(making),
        ]

    def variable(self, name: str, kind: Kind) -> Code:
        self.fields[f"v_{name}"] = kind
        return Code(f"self.v_{name}", kind)

    def temporary(self, kind: Kind, lasting: bool = False) -> Code:
        if lasting:
            return self.variable(str(next(self.unit.numbers)), kind)
        return super().temporary(kind)

    def code(self, node: ast.expr, hint: Kind | None = None) -> Code:
        return self._resumed.get(node) or super().code(node, hint)

    def clause(self, head: str, statements: Sequence[ast.stmt]) -> Lines:
        """Hide a constant test from Cython, which would drop the places where we resume."""
        word, _, test = head.partition(" ")
        return super().clause(f"{word} ALWAYS and {test}" if test else head, statements)

    def statement(self, node: ast.stmt) -> Lines:
        if isinstance(node, ast.Try):
            raise Refusal("try in a generator", "move it into a function")
        first = node.test if isinstance(node, ast.If) else getattr(node, "value", None)
        first = first.operand if isinstance(first, ast.UnaryOp) else first
        if not isinstance(first, ast.Yield | ast.YieldFrom):
            return super().statement(node)
        if isinstance(node, ast.AugAssign) and not isinstance(node.target, ast.Name):
            raise Refusal("Python reads this target before the yield", "name the value first")
        self.points += 1
        mark, label = f"self.point = {self.points}", f"RESUME_HERE({self.points})"
        value = first.value or ast.Constant(None)
        if isinstance(first, ast.Yield):
            request = self.temporary(ROW)
            lines = [f"{request} = {self.value(value, ROW)}", mark, f"if ALWAYS: return {request}"]
            lines.append(label)
            self._resumed[first] = self.present(Code("sent", ROW.or_none))
        else:
            callee = self.present(self.code(value))
            if callee.kind.name != "Steps":
                raise Refusal("yield from what is not a generator", "yield each row in a loop")
            kind = callee.kind.parts[0]
            lines = [f"self.callee = {callee}", label, "sent = self.callee.resume(sent)"]
            lines += ["if sent is not None:", *indented([mark, "return sent"])]
            lines += ["self.take_result()"] * (kind != NONE) + ["self.callee = None"]
            result = self.unboxed(Code("self.received"), kind)
            self._resumed[first] = literal(None) if kind == NONE else result
        return lines + ([] if isinstance(node, ast.Expr) else super().statement(node))

    def leave(self, value: ast.expr | None) -> Lines:
        result = self.value(value or ast.Constant(None), self.returns)
        return [f"self.result = {result}"] * (result.text != "None") + ["if ALWAYS: return None"]
