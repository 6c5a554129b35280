"""The closed list of expressions."""

import ast
import math
import sys

from . import access, calls, displays, operators
from .builtin import builtin, call_builtin
from .code import Code, literal, stored
from .kinds import BOOL, COMPLEX, OBJECT, TYPE, VOID, Kind, common
from .refusal import Refusal, Untyped
from .scope import Scope
from .symbols import Alias, Class, Function, Module, Variable

STATUS = "autocc._common.status.Status"
ADVICE = {
    ast.Lambda: "define a function",
    ast.DictComp: "fill the dictionary in a loop",
    ast.SetComp: "write set([...])",
    ast.NamedExpr: "assign in a statement of its own",
    ast.GeneratorExp: "write a list comprehension; any, all and sum take a generator expression",
    ast.Yield: "make it the first thing that an assignment, a return or an `if` evaluates",
    ast.YieldFrom: "make it the first thing that an assignment, a return or an `if` evaluates",
}


class Expressions(Scope):
    def code(self, node: ast.expr, hint: Kind | None = None) -> Code:
        try:
            return self._expression(node, hint)
        except Refusal as refusal:
            refusal.line = refusal.line or getattr(node, "lineno", None)
            raise

    def _expression(self, node: ast.expr, hint: Kind | None) -> Code:
        match node:
            case ast.Constant(value):
                return literal(value)
            case ast.Name(name):
                return self.name(name, hint)
            case ast.Attribute(owner, name):
                return self._known(node) or access.field(self, self.code(owner), name)
            case ast.Subscript(owner, ast.Slice() as bounds):
                return access.sliced(self, self.code(owner), bounds)
            case ast.Subscript(owner, index):
                container = self.code(owner)
                return access.item(self, container, access.key(self, container, index))
            case ast.Slice():
                return access.slice_object(self, node)
            case ast.Call():
                return self._call(node, hint)
            case ast.BinOp():
                return self._binary(node, hint)
            case ast.UnaryOp(ast.Not(), operand):
                truth = self.test(operand)
                return truth.becomes(f"(not {truth})", BOOL)
            case ast.UnaryOp(op, operand):
                return operators.unary(self, op, self.code(operand))
            case ast.Compare(left, ops, rest):
                is_order = type(ops[0]) in operators.RELATIONS
                hints = [
                    OBJECT if is_order and _is_list_display(n) else None for n in [left, *rest]
                ]
                return operators.compare(self, ops, list(map(self.code, [left, *rest], hints)))
            case ast.BoolOp():
                return self.test(node) if hint == BOOL else self._either(node, hint)
            case ast.IfExp(test, body, other):
                truth = self.test(test)
                yes, no = self._alike(self._alternatives([body, other], hint), hint)
                return self._choice(f"({yes} if {truth} else {no})", yes.kind, [truth, yes, no])
            case ast.List(items):
                return displays.list_display(self, items, hint)
            case ast.Tuple(items):
                return displays.tuple_display(self, items, hint)
            case ast.Dict():
                return displays.dict_display(self, node, hint)
            case ast.Set(items):
                return displays.set_display(self, items)
            case ast.JoinedStr():
                return displays.formatted(self, node)
            case ast.ListComp():
                return self.comprehend(node, hint)
        advice = ADVICE.get(type(node), "use it from interpreted code")
        raise Refusal(f"{type(node).__name__} is not compiled here", advice)

    def test(self, node: ast.expr) -> Code:
        if not isinstance(node, ast.BoolOp):
            return access.truth(self, self.code(node))
        codes = [self.test(value) for value in node.values]
        return stored(_joined(node, codes), BOOL, codes)

    def default(self, node: ast.expr, module: Module, kind: Kind) -> Code:
        """Python evaluates it once, and we at each use, so it must be the same object each time."""
        fixed = ast.Constant | ast.Name | ast.Tuple | ast.UnaryOp | ast.BinOp | ast.Attribute
        parts = [part for part in ast.walk(node) if isinstance(part, ast.expr)]
        scope = Expressions(self.unit, module)
        if not all(
            isinstance(part, fixed)
            and (isinstance(part, ast.Name | ast.Tuple) or not scope._varies(part))
            for part in parts
        ):
            raise Refusal(
                f"the default {ast.unparse(node)}", "use a constant of the module, or None"
            )
        return scope.value(node, kind)

    def _varies(self, node: ast.expr) -> bool:
        code = self.code(node)
        return code.reads or code.acts or (isinstance(node, ast.BinOp) and code.value is None)

    def name(self, name: str, hint: Kind | None) -> Code:
        if name in self.names:
            if name not in self.locals:
                raise Untyped(f"{name} has no type yet", "annotate it, or assign to it further up")
            return self.locals[name]
        match self.module.symbols.get(name):
            case None:
                return builtin(self, name)
            case Variable(value=value) if value is not None:
                return literal(value)
            case Variable(text, kind, _, origin) if kind or origin:
                return Code(text, kind or OBJECT)
            case Function() as function:
                return calls.function_value(self, function, hint)
            case Class(text):
                return Code(text, TYPE)
            case Alias():
                raise Refusal(f"the alias {name} as a value", "use it in annotations only")
        raise Untyped(f"{name} has no value yet", "define it further up")

    def _known(self, node: ast.Attribute) -> Code | None:
        """Look up a member of Status once, and the numbers of `math` and `sys.float_info` now."""
        first, _, path = ast.unparse(node).partition(".")
        symbol = None if first in self.names else self.module.symbols.get(first)
        origin = symbol.origin if isinstance(symbol, Variable) else ""
        if origin == STATUS and path.isidentifier() and path.isupper():
            source = f"from {STATUS.rpartition('.')[0]} import Status"
            self.unit.globals[STATUS] = [source]
            self.unit.globals[f"STATUS_{path}"] = [f"cdef object STATUS_{path} = Status.{path}"]
            return Code(f"STATUS_{path}")
        if origin == "math" or (origin == "sys" and path.startswith("float_info.")):
            owner = sys.float_info if origin == "sys" else math
            value = getattr(owner, path.removeprefix("float_info."), None)
            return literal(value) if isinstance(value, int | float) else None
        return None

    def _call(self, node: ast.Call, hint: Kind | None) -> Code:
        match node.func:
            case ast.Attribute(ast.Call(ast.Name("super"), []), name) if self.is_builtin("super"):
                return calls.call_super(self, name, node)
            case ast.Attribute(owner, name):
                return calls.call_method(self, self.code(owner), name, node)
            case ast.Name(name) if name not in self.names:
                symbol = self.module.symbols.get(name)
                if isinstance(symbol, Function):
                    return calls.call_compiled(self, symbol.name, symbol, node)
                if isinstance(symbol, Class):
                    return calls.construct(self, symbol, node)
                if symbol is None:
                    return call_builtin(self, name, node, hint)
        return calls.call_object(self, self.code(node.func), node)

    def _binary(self, node: ast.BinOp, hint: Kind | None) -> Code:
        if isinstance(node.op, ast.Mult) and isinstance(node.left, ast.List):
            row = displays.repeated(self, node.left, node.right, hint)
            if row:
                return row
        sides = [node.left, node.right]
        if not any(map(_is_list_display, sides)):
            return operators.binary(self, node.op, self.code(node.left), self.code(node.right))
        return operators.binary(self, node.op, *self._alternatives(sides, hint, operands=True))

    def _alternatives(
        self, nodes: list[ast.expr], hint: Kind | None, operands: bool = False
    ) -> list[Code]:
        """Translate expressions that end up alike. A list that is written out follows the rest."""
        fixed = {
            index: self.code(node, None if operands else hint)
            for index, node in enumerate(nodes)
            if not (_is_list_display(node) or isinstance(node, ast.Dict))
        }
        containers = ("Row", "list", "dict", "object")
        leads = [code.kind.present for code in fixed.values() if code.kind.name in containers]
        if leads and (operands or hint is None):
            hint = leads[0]
        for index in sorted(range(len(nodes)), key=lambda k: getattr(nodes[k], "elts", 1) == []):
            if index not in fixed:
                fixed[index] = self.code(nodes[index], hint)
                is_row = fixed[index].kind.name == "Row"
                hint = hint or (fixed[index].kind if is_row or not operands else None)
        return [fixed[index] for index in range(len(nodes))]

    def _alike(self, codes: list[Code], hint: Kind | None, kind: Kind | None = None) -> list[Code]:
        kind = kind or common(code.kind for code in codes)
        if kind == VOID:
            raise Refusal("a choice between calls that return nothing", "write an `if` statement")
        if hint and hint.is_reference and (kind == OBJECT or hint == OBJECT):
            kind = hint
        return [self.convert(code, kind) for code in codes]

    def _choice(self, text: str, kind: Kind, parts: list[Code]) -> Code:
        """Cython would take the type from the alternatives, which may be narrow literals."""
        return stored(text if kind.is_struct else f"(<{kind}>{text})", kind, parts)

    def _either(self, node: ast.BoolOp, hint: Kind | None) -> Code:
        codes = self._alternatives(node.values, hint)
        kind = common(code.kind for code in codes)
        if kind.is_struct or kind == COMPLEX:
            kind = OBJECT
        codes, last = self._alike(codes, hint if hint == OBJECT else None, kind), codes[-1].kind
        kind = codes[0].kind
        if isinstance(node.op, ast.Or) and last.fits(kind.present):
            kind = kind.present
        return self._choice(_joined(node, codes), kind, codes)


def _joined(node: ast.BoolOp, codes: list[Code]) -> str:
    return f"({(' and ' if isinstance(node.op, ast.And) else ' or ').join(map(str, codes))})"


def _is_list_display(node: ast.expr) -> bool:
    match node:
        case ast.BinOp(left, ast.Add(), right) | ast.IfExp(_, left, right):
            return _is_list_display(left) and _is_list_display(right)
        case ast.BinOp(left, ast.Mult()):
            return _is_list_display(left)
    return isinstance(node, ast.List | ast.ListComp)
