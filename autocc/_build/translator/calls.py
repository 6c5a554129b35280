"""Calls of compiled functions and classes, of the methods of containers, and of Python objects."""

import ast
from collections.abc import Sequence

from .access import field
from .code import Code, action, in_order, listed, pinned, pure, stored
from .kinds import COMPLEX, INT, NONE, OBJECT, ROW, VOID, Kind, common
from .refusal import Refusal
from .scope import Scope
from .symbols import TWIN, Class, Function

# By container, name and number of arguments: the kinds of those, then of the result. A word stands
# for a kind that depends on the container.
METHODS: dict[tuple[str, str, int], tuple[Kind | str, ...]] = {
    **{(owner, "append", 1): ("item", VOID) for owner in ("Row", "list")},
    **{(owner, "extend", 1): ("same", VOID) for owner in ("Row", "list")},
    **{(owner, "insert", 2): (INT, "item", VOID) for owner in ("Row", "list")},
    **{(owner, "pop", 0): ("item",) for owner in ("Row", "list")},
    **{(owner, "copy", 0): ("same",) for owner in ("Row", "list", "dict")},
    **{(owner, "clear", 0): (VOID,) for owner in ("list", "dict")},
    ("list", "pop", 1): (INT, "item"),
    ("list", "reverse", 0): (VOID,),
    ("dict", "get", 1): ("key", "item or None"),
    ("dict", "pop", 1): ("key", "item"),
    ("dict", "get", 2): ("key", "default", "item or default"),
    ("dict", "pop", 2): ("key", "default", "item or default"),
    ("dict", "setdefault", 2): ("key", "item", "item"),
}


def call_compiled(
    scope: Scope, target: str, function: Function, node: ast.Call, first: Sequence[Code] = ()
) -> Code:
    """Pass every argument by position, as C needs. `target` may have a {} for the first."""
    codes = in_order([*first, *_arguments(scope, function, node)])
    head = target.format(codes.pop(0)) if "{}" in target else target
    text = f"{head}({listed(codes)})"
    if function.module.name != TWIN:
        scope.callees.add(function)
        return action(text, function.returns)
    if codes and all(code.kind.is_number for code in codes) and function.returns.is_number:
        return pure(text, function.returns, codes)
    return Code(text, function.returns, reads=function.returns.is_number, acts=True)


def _arguments(scope: Scope, function: Function, node: ast.Call) -> list[Code]:
    name, parameters = function.node.name, function.parameters
    if any(isinstance(a, ast.Starred) for a in node.args) or not all(k.arg for k in node.keywords):
        raise Refusal(f"* or ** in a call of {name}", "write the arguments out")
    names = [parameter.name for parameter in parameters]
    given = dict(zip(names, node.args)) | {str(k.arg): k.value for k in node.keywords}
    needed = {parameter.name for parameter in parameters if parameter.default is None}
    if len(given) < len(node.args) + len(node.keywords) or not needed <= set(given) <= set(names):
        raise Refusal(f"these arguments of {name}", f"it takes {listed(names) or 'none'}")
    codes = {
        key: scope.value(given[key], kind) if key in given else scope.default(default, module, kind)  # type: ignore[arg-type]
        for key, kind, default, module in parameters
    }
    moving = [key for key, part in given.items() if not isinstance(part, ast.Constant | ast.Name)]
    if moving != sorted(moving, key=names.index) and any(codes[key].acts for key in moving):
        advice = f"give the keywords in the order {listed(names)}"
        raise Refusal("these arguments would be evaluated in another order", advice)
    return list(codes.values())


def construct(scope: Scope, made: Class, node: ast.Call) -> Code:
    initialiser = made.method("__init__")
    assert initialiser
    return action(call_compiled(scope, f"new_{made.name}", initialiser, node).text, made.kind)


def call_super(scope: Scope, name: str, node: ast.Call) -> Code:
    owner = scope.function.owner if scope.function else None
    method = owner.base.method(name) if owner and owner.base else None
    if method is None:
        raise Refusal(f"super() has no {name} here", "call it in a method, outside comprehensions")
    return call_compiled(scope, method.name, method, node, [Code("self")])


def call_method(scope: Scope, owner: Code, name: str, node: ast.Call) -> Code:
    owner = scope.present(owner)
    made = scope.classes.get(owner.kind.name)
    method = made.method(name) if made and name != "__init__" else None
    if method and method.module.name == TWIN:
        return call_compiled(scope, f"{{}}.{name}", method, node, [owner])
    if made and method:
        scope.callees.update(c.methods[name] for c in made.heirs if name in c.methods)
        return call_compiled(scope, f"{{}}.m_{name}", method, node, [pinned(owner)])
    if name == "join" and isinstance(getattr(node.func, "value", None), ast.Constant) and node.args:
        return call_python(scope, field(scope, owner, name), node, iterable(scope, node.args[0]))
    if (owner.kind, name, node.args) == (COMPLEX, "conjugate", []):
        return owner.becomes(f"{owner}.conjugate()", COMPLEX)
    roles = METHODS.get((owner.kind.name, name, len(node.args)))
    if roles and not node.keywords and not any(isinstance(a, ast.Starred) for a in node.args):
        return _call_container(scope, owner, name, roles, node.args)
    if not (made or owner.kind.is_plain):
        known = sorted({key[1] for key in METHODS if key[0] == owner.kind.name})
        advice = f"it has {listed(known) or 'no methods'}; write a loop"
        raise Refusal(f"this call of {name} on a {owner.kind.describe()}", advice)
    return call_object(scope, field(scope, owner, name), node)


def _call_container(
    scope: Scope, owner: Code, name: str, roles: Sequence[Kind | str], nodes: list[ast.expr]
) -> Code:
    item = owner.kind.parts[-1]
    kinds: dict[Kind | str, Kind] = {"item": item, "same": owner.kind, "item or None": item.or_none}
    codes = [owner]
    for role, node in zip(roles, nodes):
        if role == "key":
            codes.append(scope.comparable(scope.code(node, OBJECT)))
        elif role == "default":
            default = scope.code(node, item)
            kinds["item or default"] = wider = common([item, default.kind])
            scope.convert(Code("", item), wider)
            codes.append(scope.convert(default, wider))
        elif role == "same":
            codes.append(more_items(scope, scope.code(node, owner.kind), owner.kind))
        else:
            codes.append(scope.value(node, role if isinstance(role, Kind) else kinds[role]))
    owner, *codes = in_order(codes)
    result = roles[-1] if isinstance(roles[-1], Kind) else kinds[roles[-1]]
    text = f"{owner}.{name}({listed(codes)})"
    if owner.kind == ROW or result == VOID:
        return action(text, result)
    return scope.unboxed(action(text), result)


def call_object(scope: Scope, function: Code, node: ast.Call) -> Code:
    if function.kind.name != "Callable":
        return call_python(scope, scope.convert(function, OBJECT), node)
    *kinds, result = function.kind.parts
    if node.keywords or len(node.args) != len(kinds):
        raise Refusal("these arguments of a Callable", "give each, by position")
    codes = [scope.value(argument, kind) for argument, kind in zip(node.args, kinds)]
    if function.text in scope.unit.program.modules[TWIN].symbols:  # a function of C's
        return pure(f"{function}({listed(in_order(codes))})", result, codes)
    function, *codes = in_order([function, *codes])
    called = action(f"{function}({listed(codes)})")
    return action(called.text, VOID) if result == NONE else scope.unboxed(called, result)


def call_python(scope: Scope, function: Code, node: ast.Call, *ready: Code) -> Code:
    """Leave the call to Python. Its first arguments may be translated already."""
    leads = ["*" * isinstance(argument, ast.Starred) for argument in node.args]
    leads += [f"{keyword.arg}=" if keyword.arg else "**" for keyword in node.keywords]
    nodes = [*node.args, *(keyword.value for keyword in node.keywords)]
    rest = [
        iterable(scope, part.value) if isinstance(part, ast.Starred) else scope.boxed(part)
        for part in nodes[len(ready) :]
    ]
    function, *codes = in_order([function, *ready, *rest])
    return action(f"{function}({listed(f'{lead}{code}' for lead, code in zip(leads, codes))})")


def iterable(scope: Scope, node: ast.expr) -> Code:
    """Translate what Python will run through at once, and not keep. A row may be copied for it."""
    if isinstance(node, ast.GeneratorExp):
        return scope.convert(scope.comprehend(node, OBJECT), OBJECT)
    code = scope.code(node, OBJECT)
    if code.kind.present == ROW:
        return stored(f"(<object>floats_of({scope.present(code)}))", OBJECT, [code])
    if code.kind.name == "dict" and code.kind.parts[0].is_plain:
        return code.becomes(f"(<object>{code})", OBJECT)
    return scope.convert(code, OBJECT)


def more_items(scope: Scope, code: Code, kind: Kind) -> Code:
    """Return what a list of this kind can be extended by."""
    if kind.is_plain:
        return scope.convert(code, OBJECT)
    if code.kind.name == kind.name == "list" and code.kind.parts[0].fits(kind.parts[0]):
        return code
    return scope.convert(code, kind.present)


def function_value(scope: Scope, function: Function, hint: Kind | None) -> Code:
    """Return a function as an object. Cython wraps it, without its defaults or its keywords."""
    kind = Kind("Callable", (*(p.kind for p in function.parameters), function.returns))
    has_defaults = any(parameter.default for parameter in function.parameters)
    if has_defaults or function.returns == VOID or function.module.name == TWIN:
        advice = "wrap it in a function that has no defaults and returns something"
        raise Refusal(f"{function.node.name} as a value", advice)
    if any(part.is_reference and part != OBJECT for part in kind.parts[:-1]) and hint != kind:
        advice = "keep it in a variable that is annotated as that Callable"
        raise Refusal(f"nothing would check the arguments of {function.node.name}", advice)
    scope.callees.add(function)
    return Code(f"(<object>{function.name})", kind)
