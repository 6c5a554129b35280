"""Arithmetic and comparisons: in C for numbers, and by Python itself for plain objects."""

import ast
import operator
from collections.abc import Callable, Sequence
from typing import Any

from .code import Code, action, in_order, literal, pure, stored
from .kinds import BOOL, COMPLEX, FLOAT, INT, NONE, OBJECT, ROW, Kind, common
from .refusal import Refusal
from .scope import Scope

BINARY: dict[type, tuple[str, Callable[[Any, Any], Any]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.MatMult: ("@", operator.matmul),
    ast.Div: ("/", operator.truediv),
    ast.FloorDiv: ("//", operator.floordiv),
    ast.Mod: ("%", operator.mod),
    ast.Pow: ("**", operator.pow),
    ast.LShift: ("<<", operator.lshift),
    ast.RShift: (">>", operator.rshift),
    ast.BitAnd: ("&", operator.and_),
    ast.BitOr: ("|", operator.or_),
    ast.BitXor: ("^", operator.xor),
}
UNARY: dict[type, tuple[str, Callable[[Any], Any]]] = {
    ast.USub: ("-", operator.neg),
    ast.UAdd: ("+", operator.pos),
    ast.Invert: ("~", operator.invert),
}
RELATIONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
BITWISE = ("&", "|", "^")
# What C, with Cython's care for the signs in // and %, does as Python does.
NATIVE = {INT: ("+", "-", "//", "%", *BITWISE), FLOAT: ("+", "-", "*"), COMPLEX: ("+", "-", "*")}
CHECKED = {"*": "whole_product", "<<": "shifted_left", ">>": "shifted_right", "**": "whole_power"}


def _folded(function: Callable[..., Any], *operands: Code) -> Code:
    try:
        return literal(function(*(operand.value for operand in operands)))
    except (ArithmeticError, TypeError, ValueError) as error:
        raise Refusal(f"this constant raises {error!r}", "mend it") from None


def unary(scope: Scope, op: ast.unaryop, operand: Code) -> Code:
    sign, function = UNARY[type(op)]
    if operand.value is not None:
        return _folded(function, operand)
    kind = common([operand.kind, INT])
    if kind == INT or (kind.is_number and sign != "~"):
        return operand.becomes(f"({sign}{scope.convert(operand, kind)})", kind)
    return action(f"({sign}{scope.convert(operand, OBJECT)})")


def binary(scope: Scope, op: ast.operator, left: Code, right: Code) -> Code:
    sign, function = BINARY[type(op)]
    if left.value is not None and right.value is not None:
        return _folded(function, left, right)
    if left.kind.is_number and right.kind.is_number:
        return _arithmetic(scope, sign, *in_order([left, right]))
    left, right = in_order([scope.present(left), scope.present(right)])
    if sign == "+" and left.kind == right.kind == ROW:
        return stored(f"joined({left}, {right})", ROW, [left, right])
    if ROW in (left.kind, right.kind):
        raise Refusal(f"{sign} on a row", "join two rows with +, repeat as [x] * n, or use a loop")
    if left.kind.name == "list" and (sign, right.kind) in (("+", left.kind), ("*", INT)):
        return stored(f"(<list>({left} {sign} {right}))", left.kind, [left, right])
    if sign == "+" and left.kind.name == right.kind.name == "list" and not left.kind.is_plain:
        raise Refusal("+ on lists of two types", "annotate them alike, or write [*a, *b]")
    return action(f"({scope.convert(left, OBJECT)} {sign} {scope.convert(right, OBJECT)})")


def _arithmetic(scope: Scope, sign: str, left: Code, right: Code) -> Code:
    if left.kind == right.kind == BOOL and sign in BITWISE:
        return pure(f"(<bint>({left} {sign} {right}))", BOOL, [left, right])
    kind, known = common([left.kind, right.kind, INT]), right.value
    if kind == INT and sign == "**" and known is None:
        advice = "write 1 << k, or make the base a float"
        raise Refusal("a whole power may be an int or a float", advice)
    if kind == INT and (sign == "/" or (sign == "**" and known and known.real < 0)):
        kind = FLOAT
    a, b = scope.convert(left, kind), scope.convert(right, kind)
    if sign in NATIVE[kind] or (kind == INT and sign == ">>" and known in range(64)):
        return pure(f"({a} {sign} {b})", kind, [a, b])
    if kind == INT and sign in CHECKED:
        return stored(f"{CHECKED[sign]}({a}, {b})", INT, [a, b])
    if kind == FLOAT and sign in ("/", "**"):
        return pure(f"{'divide' if sign == '/' else 'power'}({a}, {b})", FLOAT, [a, b])
    if sign not in {FLOAT: ("//", "%"), COMPLEX: ("/", "**")}.get(kind, ()):
        raise Refusal(f"{sign} on {kind.describe()}", "Python has no such operation: mend it")
    # These are rare, and C's differ from Python's in rounding and in the sign of zero.
    return stored(f"(<{kind}>(<object>{left} {sign} <object>{right}))", kind, [left, right])


def compare(scope: Scope, ops: Sequence[ast.cmpop], operands: list[Code]) -> Code:
    if not all(type(op) in RELATIONS for op in ops):
        if len(ops) > 1:
            raise Refusal("a chain with `is` or `in`", "join two comparisons with `and`")
        relate = _identity if isinstance(ops[0], ast.Is | ast.IsNot) else _membership
        found = relate(scope, *in_order(operands))
        negated = isinstance(ops[0], ast.IsNot | ast.NotIn)
        return found.becomes(f"(not {found})", BOOL) if negated else found
    signs = [RELATIONS[type(op)] for op in ops]
    if not all(operand.kind.is_plain for operand in operands):
        advice = "compare fields or entries one by one, or use `is`"
        raise Refusal(f"{signs[0]} on rows or compiled instances", advice)
    kind = common(operand.kind for operand in operands)
    if kind not in (BOOL, INT, FLOAT):
        kind = OBJECT
    first, *rest = codes = in_order([scope.convert(operand, kind) for operand in operands])
    if kind != OBJECT:
        rest_text = "".join(f" {sign} {code}" for sign, code in zip(signs, rest))
        return pure(f"({first}{rest_text})", BOOL, codes)
    # In a chain of its own, Cython would overlook an exception from the truth of an array.
    links, left = [], first
    for sign, right in zip(signs[:-1], rest):
        middle = scope.temporary(OBJECT)
        links.append(f"({left} {sign} ({middle} := {right}))")
        left = middle
    chain = action(f"({' and '.join([*links, f'({left} {signs[-1]} {rest[-1]})'])})")
    return scope.convert(chain, BOOL) if all(x.kind.is_number for x in operands) else chain


def _identity(scope: Scope, left: Code, right: Code) -> Code:
    def has_identity(kind: Kind) -> bool:
        return kind.is_reference or kind == BOOL

    if NONE not in (left.kind, right.kind) and not all(map(has_identity, (left.kind, right.kind))):
        raise Refusal("`is` on a number, or on a tuple of them", "use ==")
    a, b = (x if x.kind.is_reference else scope.convert(x, OBJECT) for x in (left, right))
    return pure(f"(<object>{a} is <object>{b})", BOOL, [a, b])


def _membership(scope: Scope, item: Code, container: Code) -> Code:
    container = scope.present(container)
    if container.kind == ROW and item.kind in (BOOL, INT, FLOAT):
        return action(f"holds({item}, {container})", BOOL)
    if container.kind == ROW:
        container = stored(f"floats_of({container})", OBJECT, [container])
    keys = container.kind.parts[:1] if container.kind.name == "dict" else container.kind.parts
    if container.kind.name in ("list", "dict", "tuple") and not container.kind.is_plain:
        for kind in keys:
            scope.comparable(Code("", kind))
        container = container.becomes(f"(<object>{container})", OBJECT)
    elif container.kind.name != "dict":  # Cython would restate a tuple's as a series of ==
        container = container.becomes(f"(<object>{scope.convert(container, OBJECT)})", OBJECT)
    return action(f"({scope.comparable(item)} in {container})", BOOL)
