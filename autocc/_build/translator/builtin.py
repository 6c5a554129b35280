"""The built-in names that compiled code may use."""

import ast
import builtins

from .access import length
from .calls import call_python, iterable
from .code import Code, action, in_order, listed, literal, pure, stored
from .kinds import BOOL, COMPLEX, FLOAT, INT, OBJECT, ROW, TYPE, Kind, common
from .refusal import Refusal
from .scope import Scope
from .symbols import Class

TYPES = ("bool", "int", "float", "complex", "str", "bytes", "list", "tuple", "dict")
# These run through their first argument at once, so a list can stand for a generator expression.
EAGER = ("list", "tuple", "dict", "set", "frozenset", "sorted", "min", "max", "sum")
# All are Python's own, unless a case below has a quicker way for the kinds at hand.
ALLOWED = {
    *TYPES,
    *EAGER,
    *("abs", "round", "divmod", "pow", "len", "any", "all", "repr", "format", "slice", "object"),
    *("type", "isinstance", "issubclass", "callable", "hasattr", "getattr", "setattr", "vars"),
    *("range", "enumerate", "zip", "reversed", "map", "filter", "iter", "next"),
}


def builtin(scope: Scope, name: str) -> Code:
    """Return Python's own object, past Cython's short cuts: its `hasattr` hides any exception."""
    found = getattr(builtins, name, None)
    if name not in ALLOWED and not (isinstance(found, type) and issubclass(found, BaseException)):
        raise Refusal(f"the name {name}", "define it, or use it from interpreted code")
    cached = f"builtin_{name}"
    scope.unit.globals[cached] = [
        f"cdef object {cached}",
        f"from builtins import {name} as {cached}",
    ]
    return Code(cached)


def call_builtin(scope: Scope, name: str, node: ast.Call, hint: Kind | None) -> Code:
    function, nodes = builtin(scope, name), node.args
    if name == "vars" and not nodes:
        raise Refusal("compiled code has no frame", "name the variables")
    if node.keywords or not nodes or any(isinstance(part, ast.Starred) for part in nodes):
        if name in EAGER and len(nodes) == 1 and not isinstance(nodes[0], ast.Starred):
            return call_python(scope, function, node, iterable(scope, nodes[0]))
        return call_python(scope, function, node)
    match name, nodes:
        case "any" | "all" | "sum", [ast.GeneratorExp() as items]:
            return scope.comprehend(items, None, name)
        case "bool", [only]:
            return scope.test(only)
        case "len", [only]:
            return length(scope, scope.code(only))
        case "isinstance", [value, types]:
            codes = in_order([_with_type(scope, value), _types(scope, types)])
            return action(f"isinstance({listed(codes)})", BOOL)
        case "type", [only]:
            code = _with_type(scope, only)
            return stored(f"(<object>type({code}))", TYPE if code.kind.lineage else OBJECT, [code])
        case _, [items] if name == "sorted" or (
            name in EAGER and isinstance(items, ast.GeneratorExp)
        ):
            return action(f"{function}({iterable(scope, items)})")
    is_numeric = name in ("abs", "min", "max", "int", "float", "complex", "round")
    codes = [scope.code(part, None if is_numeric or name == "list" else OBJECT) for part in nodes]
    if is_numeric and all(code.kind.is_number for code in codes):
        found = _of_numbers(scope, name, in_order(codes), hint)
        if found:
            return found
    return _of_objects(scope, name, function, codes, hint)


def _with_type(scope: Scope, node: ast.expr) -> Code:
    code = scope.code(node, OBJECT)
    return code if code.kind.lineage else scope.convert(code, OBJECT)


def _types(scope: Scope, node: ast.expr) -> Code:
    """Cython tests quickly for the types that it can see."""
    match node:
        case ast.Tuple([_, *_] as items):
            codes = in_order([_types(scope, part) for part in items])
            return stored(f"({listed(codes)},)", OBJECT, codes)
        case ast.Name(name) if name in TYPES and scope.is_builtin(name):
            return Code(name)
        case ast.Name(name) if name not in scope.names:
            symbol = scope.module.symbols.get(name)
            if isinstance(symbol, Class):
                return Code(symbol.name)
    return scope.boxed(node)


def _of_numbers(scope: Scope, name: str, codes: list[Code], hint: Kind | None) -> Code | None:
    kind, first = common(code.kind for code in codes), codes[0]
    match name, len(codes):
        case "abs", 1:
            function = {FLOAT: "fabs", COMPLEX: "modulus"}.get(kind, "whole_abs")
            return first.becomes(f"{function}({first})", INT if kind in (BOOL, INT) else FLOAT)
        case "min" | "max", count if count > 1 and kind != COMPLEX:
            if hint == OBJECT and any(code.kind != kind for code in codes):
                return None
            function = f"{name}_of_{'floats' if kind == FLOAT else 'ints'}"
            text = first.text
            for code in codes[1:]:
                text = f"{function}({text}, {code})"
            return pure(f"(<bint>{text})" if kind == BOOL else text, kind, codes)
        case "int", 1 if kind == FLOAT and hint != OBJECT:
            return stored(f"truncated({first})", INT, codes)
        case "int", 1 if kind in (BOOL, INT):
            return scope.convert(first, INT)
        case "float", 1 if kind != COMPLEX:
            return scope.convert(first, FLOAT)
        case "complex", 1 | 2 if kind != COMPLEX:
            parts = [*codes, literal(0.0)][:2]
            return pure(f"complex_of({listed(parts)})", COMPLEX, codes)
    return None


def _of_objects(
    scope: Scope, name: str, function: Code, codes: list[Code], hint: Kind | None
) -> Code:
    first = codes[0]
    if name == "list" and first.kind.name == "list":
        return stored(f"list({scope.present(first)})", first.kind.present, codes)
    if first.kind.present == ROW:
        if name == "list" and hint is not None and hint.present == ROW:
            return stored(f"{scope.present(first)}.copy()", ROW, codes)
        if name not in ("list", "tuple"):
            raise Refusal(f"{name} of a row", "see numerics/floats.py, or write a loop")
        codes[0] = stored(f"floats_of({scope.present(first)})", OBJECT, codes)
    arguments = listed(in_order([scope.convert(code, OBJECT) for code in codes]))
    if name == "float":
        return action(f"(<double>float({arguments}))", FLOAT)
    results = {"hasattr": BOOL, "callable": BOOL, "issubclass": BOOL, "int": INT}
    if name == "round" and first.kind in (INT, FLOAT):
        results[name] = INT if len(codes) == 1 else first.kind
    called = action(f"{function}({arguments})")
    return called if hint == OBJECT else scope.convert(called, results.get(name, OBJECT))
