"""Declare the fields and methods of a class."""

import ast

from .refusal import Refusal, Refusals
from .symbols import TWIN, Class, Function, Parameter

DECORATORS = ("attrs.define", "attrs.define(eq=False)")


def declare_members(made: Class, refusals: Refusals) -> None:
    for node in made.node.body:
        with refusals.noted(made.module.path, node):
            _declare(made, node)
    with refusals.noted(made.module.path, made.node):
        if made.node.decorator_list:
            _write_initialiser(made)
        elif not made.method("__init__"):
            made.methods["__init__"] = _initialiser(made, [])


def compares_by_value(made: Class) -> bool:
    return any(ast.unparse(d) == DECORATORS[0] for c in made.lineage for d in c.node.decorator_list)


def _declare(made: Class, node: ast.stmt) -> None:
    head = node.args if isinstance(node, ast.FunctionDef) else getattr(node, "value", None)
    for part in ast.walk(head) if head else ():
        if isinstance(part, ast.Name) and part.id in (*made.defaults, *made.methods):
            raise Refusal(f"{part.id} means the class's own here", "use a constant of the module")
    match node:
        case ast.FunctionDef(name):
            _declare_method(made, Function(f"{made.name}.m_{name}", node, made.module, made))
        case ast.AnnAssign(ast.Name(name), annotation, value):
            _check_name(made, name, made.holder(name) or made.method(name))
            made.fields[name] = made.module.kind(annotation)
            if value:
                made.defaults[name] = value
        case ast.Assign([ast.Name(name)], value) if made.holder(name):
            if any(owner.node.decorator_list for owner in made.lineage):
                raise Refusal("attrs would ignore this default", "set the field in `__init__`")
            made.defaults[name] = value
        case ast.Expr(ast.Constant(str())) | ast.Pass():
            pass
        case _:
            raise Refusal("this member", "a class holds methods and annotated fields")


def _declare_method(made: Class, method: Function) -> None:
    name, earlier = method.node.name, made.method(method.node.name)
    if name == "__init__":
        method.name = f"init_{made.name}"
    elif made.module.name != TWIN:
        _check_name(made, name, made.holder(name) or name in made.methods)
        if earlier and _signature(earlier) != _signature(method):
            advice = "repeat its parameters, with their names, types and defaults, and its result"
            raise Refusal(f"{name} differs from the method that it overrides", advice)
    made.methods[name] = method


def _signature(method: Function) -> object:
    """A call takes its defaults from the class that it sees, so they must mean the same."""
    defaults = [part for p in method.parameters if p.default for part in ast.walk(p.default)]
    symbols = [method.module.symbols.get(n.id) for n in defaults if isinstance(n, ast.Name)]
    listed = [(p.name, p.kind, p.default and ast.unparse(p.default)) for p in method.parameters]
    return listed, symbols, method.returns


def _check_name(made: Class, name: str, taken: object) -> None:
    if name.startswith("__"):
        raise Refusal(f"{name} would be special to Python", "write an ordinary method or field")
    if taken:
        advice = "use another name; `name = value` gives an inherited field a new default"
        raise Refusal(f"{made.node.name} has {name} already", advice)


def _write_initialiser(made: Class) -> None:
    """Write the ``__init__`` that attrs would."""
    decorators = [ast.unparse(node) for node in made.node.decorator_list]
    origin = getattr(made.module.symbols.get("attrs"), "origin", "")
    if len(decorators) > 1 or decorators[0] not in DECORATORS or origin != "attrs":
        raise Refusal("this decorator", f"a class may have @{DECORATORS[1]}, or none")
    if made.base or "__init__" in made.methods or any(f.startswith("_") for f in made.fields):
        advice = "drop the decorator, and write `__init__`"
        raise Refusal("an attrs class with a base, an `__init__` or a private field", advice)
    defaults, module = made.defaults, made.module
    fields = [Parameter(n, kind, defaults.get(n), module) for n, kind in made.fields.items()]
    made.methods["__init__"], made.defaults = _initialiser(made, fields), {}


def _initialiser(made: Class, fields: list[Parameter]) -> Function:
    names = [field.name for field in fields]
    body = "; ".join(["pass", *(f"self.{name} = {name}" for name in names)])
    head = "\n" * (made.node.lineno - 1) + f"def __init__({', '.join(['self', *names])}) -> None:"
    node = ast.parse(f"{head} {body}").body[0]
    assert isinstance(node, ast.FunctionDef)
    function = Function(f"init_{made.name}", node, made.module, made)
    function.parameters = fields
    return function


def find_fields_set_at_once(classes: list[Class]) -> None:
    """Any other field may still be unset when it is read, so reading it is checked."""
    for made in classes:
        made.set_at_once = set(made.fields)
    for made in classes:
        certain = _set_by(made.method("__init__")).union(*(c.defaults for c in made.lineage))
        for owner in made.lineage:
            owner.set_at_once &= certain


def _set_by(initialiser: Function | None) -> set[str]:
    assert initialiser and initialiser.owner
    found: set[str] = set()
    for node in initialiser.node.body:
        if isinstance(node, ast.Assign):
            parts = [part for part in ast.walk(node) if isinstance(part, ast.Attribute)]
            stored = [part for part in parts if isinstance(part.ctx, ast.Store)]
            found |= {part.attr for part in stored if ast.unparse(part.value) == "self"}
        elif ast.unparse(node).startswith("super().__init__(") and initialiser.owner.base:
            found |= _set_by(initialiser.owner.base.method("__init__"))
        elif any(isinstance(part, ast.Return) for part in ast.walk(node)):
            break
    return found
