"""Restate Python expressions in Cython, and infer their types."""

import ast
import copy
import math
from typing import NamedTuple

from .symbols import (
    BOOL,
    COMPLEX,
    FLOAT,
    INT,
    NONE,
    NUMBERS,
    OBJECT,
    ROW,
    Alias,
    Class,
    Constant,
    Function,
    Kind,
    Module,
    Program,
    Variable,
    list_of,
)

ROW_METHODS = {"append": NONE, "extend": NONE, "insert": NONE, "pop": FLOAT, "copy": ROW}
REDUCTIONS = ("any", "all", "sum")


class Code(NamedTuple):
    text: str
    kind: Kind = OBJECT


def literal(value: object) -> Code:
    if isinstance(value, float) and not math.isfinite(value):
        return typed(repr(value).replace("inf", "INFINITY").replace("nan", "NAN"), FLOAT)
    kinds = {bool: BOOL, int: INT, float: FLOAT, complex: COMPLEX, type(None): NONE}
    if type(value) is int and abs(value) >= 2**31:
        return Code(f"({value}LL)", INT)
    return Code(f"({value!r})", kinds.get(type(value), OBJECT))


def typed(text: str, kind: Kind) -> Code:
    """Give a Python object the type that the annotations promise."""
    return Code(text if str(kind) in ("object", "None") else f"(<{kind}>{text})", kind)


def widest(kinds: list[Kind]) -> Kind:
    if all(kind.is_number for kind in kinds):
        return max(kinds, key=NUMBERS.index)
    real = set(kinds) - {NONE}
    kind = real.pop() if len(real) == 1 else OBJECT
    return OBJECT if kind.is_number else kind


class Expressions:
    """The names in one function's scope, and the translation of its expressions."""

    def __init__(self, program: Program, module: Module, owner: Class | None = None) -> None:
        self.program, self.module, self.owner = program, module, owner
        self.locals: dict[str, Kind] = {}

    def local(self, name: str) -> str:
        return name if name == "self" else f"v_{name}"

    def comprehend(self, node: ast.ListComp | ast.GeneratorExp, reduction: str = "") -> Code:
        raise NotImplementedError

    def text(self, node: ast.expr, wanted: Kind = OBJECT) -> str:
        return self.code(node, wanted).text

    def test(self, node: ast.expr) -> str:
        """Return an expression of which only the truth matters."""
        if isinstance(node, ast.BoolOp):
            word = " and " if isinstance(node.op, ast.And) else " or "
            return f"({word.join(map(self.test, node.values))})"
        text, kind = self.code(node)
        if kind.name in self.program.classes:
            return f"({text} is not None)"
        return f"({text} != 0)" if kind in (INT, FLOAT) else text

    def code(self, node: ast.expr, wanted: Kind = OBJECT) -> Code:
        """Translate. `wanted` tells an empty or whole-numbered list that it is a row."""
        constant = self._constant(node)
        if constant:
            return literal(constant.value)
        match node:
            case ast.Constant(value):
                return literal(value)
            case ast.Name(name):
                return self._name(name)
            case ast.Attribute():
                return self._attribute(node)
            case ast.Subscript():
                return self._subscript(node)
            case ast.Call():
                return self._call(node)
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.UnaryOp(ast.Not(), operand):
                return Code(f"(not {self.test(operand)})", BOOL)
            case ast.UnaryOp(_, operand):
                return self._by_parts(node, self.code(operand).kind)
            case ast.Compare(left, operators, rest):
                identity = isinstance(operators[0], ast.Is | ast.IsNot | ast.In | ast.NotIn)
                numeric = all(self.code(side).kind.is_number for side in (left, *rest))
                return self._by_parts(node, BOOL if identity or numeric else OBJECT)
            case ast.BoolOp(_, values):
                kind = widest([self.code(value).kind for value in values])
                if kind == BOOL or wanted == BOOL:
                    return Code(self.test(node), BOOL)
                return self._by_parts(node, kind)
            case ast.IfExp(test, body, other):
                yes, no = self.code(body, wanted), self.code(other, wanted)
                text = f"({yes.text} if {self.test(test)} else {no.text})"
                kind = widest([yes.kind, no.kind])
                return Code(text, kind) if kind.is_number or kind.is_struct else typed(text, kind)
            case ast.List(items):
                return self._list(items, wanted)
            case ast.Tuple(items) if not any(isinstance(item, ast.Starred) for item in items):
                kinds = tuple(self.code(item).kind for item in items)
                return self._by_parts(node, Kind("tuple", kinds) if len(items) > 1 else OBJECT)
            case ast.ListComp() | ast.GeneratorExp():
                return self.comprehend(node)
            case ast.JoinedStr(pieces):
                return self._formatted(pieces)
            case ast.Lambda() | ast.SetComp() | ast.DictComp() | ast.NamedExpr():
                raise TypeError(f"{ast.unparse(node)} is outside what the engine may use")
        return self._by_parts(node, OBJECT)

    def _constant(self, node: ast.expr) -> Constant | None:
        if not isinstance(node, ast.Name | ast.UnaryOp | ast.BinOp):
            return None
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        return None if names & self.locals.keys() else self.module.constant(node)

    def _by_parts(self, node: ast.expr, kind: Kind) -> Code:
        """Translate the parts of an expression, and leave the rest to Cython."""

        def restate(part: object) -> object:
            if isinstance(part, list):
                return [restate(item) for item in part]
            slices = any(isinstance(item, ast.Slice) for item in getattr(part, "elts", ()))
            if isinstance(part, ast.Starred | ast.keyword | ast.Slice) or slices or part is node:
                fresh = copy.copy(part)
                assert isinstance(fresh, ast.AST)
                for name, child in ast.iter_fields(fresh):
                    setattr(fresh, name, restate(child))
                return fresh
            return ast.Name(self.text(part)) if isinstance(part, ast.expr) else part

        restated = restate(node)
        assert isinstance(restated, ast.expr)
        return Code(f"({ast.unparse(restated)})", kind)

    def _name(self, name: str) -> Code:
        if name in self.locals:
            return Code(self.local(name), self.locals[name])
        symbol = self.module.symbols.get(name)
        if symbol is None or isinstance(symbol, Alias | Constant):
            return Code(name)
        return Code(symbol.name, symbol.kind if isinstance(symbol, Variable) else OBJECT)

    def _attribute(self, node: ast.Attribute) -> Code:
        text, kind = self.code(node.value)
        if kind.name in self.program.classes:
            return Code(f"{text}.{node.attr}", self.program.classes[kind.name].field_kind(node.attr))
        if kind == COMPLEX:
            return Code(f"{text}.{node.attr}", FLOAT)
        if isinstance(node.value, ast.Name) and node.value.id == "Status":
            return Code(f"STATUS_{node.attr}")  # looked up once
        return Code(f"{text}.{node.attr}")

    def _subscript(self, node: ast.Subscript) -> Code:
        (text, kind), index = self.code(node.value), node.slice
        if isinstance(index, ast.Slice):
            if kind != ROW:
                return self._by_parts(node, kind if kind.name == "list" else OBJECT)
            step = self.text(index.step) if index.step else "1"
            start, stop = f"PY_SSIZE_T_MAX * ({step} < 0)", f"PY_SSIZE_T_MAX if {step} > 0"
            defaults = (start, f"({stop} else PY_SSIZE_T_MIN)", step)
            given = zip((index.lower, index.upper, index.step), defaults, strict=True)
            bounds = [self.text(bound) if bound else default for bound, default in given]
            return Code(f"{text}.sliced({', '.join(bounds)})", ROW)
        if kind == ROW:
            if any(isinstance(part, ast.Call | ast.Yield) for part in ast.walk(node.value)):
                raise TypeError(f"name the row before indexing it: {ast.unparse(node)}")
            return Code(f"{text}.data[wrapped({self.text(index)}, {text}.size)]", FLOAT)
        if kind.name == "tuple":
            part = kind.parts[index.value if isinstance(index, ast.Constant) else 0]  # type: ignore[index]
            if not kind.is_struct:
                return typed(f"{text}[{self.text(index)}]", part)
            if isinstance(index, ast.Constant):
                return Code(f"{text}[{index.value!r}]", part)
            return Code(f"({text}[1] if {self.text(index)} else {text}[0])", part)  # a pair
        if kind.name in ("list", "dict"):
            return typed(f"{text}[{self.text(index)}]", kind.parts[0])
        return self._by_parts(node, OBJECT)

    def _arithmetic(self, node: ast.BinOp) -> Code:
        if isinstance(node.op, ast.Mult) and isinstance(node.left, ast.List):
            item = self.code(node.left.elts[0])
            if item.kind == FLOAT:
                return Code(f"filled({item.text}, {self.text(node.right)})", ROW)
        left = self.code(node.left)
        right = self.code(node.right, left.kind)
        if left.kind == ROW and isinstance(node.op, ast.Add):
            return Code(f"{left.text}.joined({right.text})", ROW)
        kind = left.kind if left.kind.name == "list" else widest([left.kind, right.kind, INT])
        if kind in (INT, FLOAT) and isinstance(node.op, ast.Div | ast.Pow):
            function = "divide" if isinstance(node.op, ast.Div) else "power"
            return Code(f"{function}(<double>{left.text}, <double>{right.text})", FLOAT)
        if not (left.kind.is_number and right.kind.is_number) and kind.name != "list":
            kind = OBJECT
        whole = ast.BinOp(ast.Name(left.text), node.op, ast.Name(right.text))
        return Code(f"({ast.unparse(whole)})", kind)

    def _list(self, items: list[ast.expr], wanted: Kind) -> Code:
        plain = [self.code(item) for item in items if not isinstance(item, ast.Starred)]
        kind = widest([item.kind for item in plain]) if plain else OBJECT
        if wanted == ROW or (kind == FLOAT and wanted.name != "list"):
            assert len(plain) == len(items), "join rows with +"
            return Code("row_with_room(0)" + "".join(f".appended({c.text})" for c in plain), ROW)
        kind = wanted.parts[0] if wanted.name == "list" else kind
        texts = [
            f"*{self.text(item.value)}" if isinstance(item, ast.Starred) else self.text(item, kind)
            for item in items
        ]
        return Code(self.new_list(", ".join(texts), kind), list_of(kind))

    def new_list(self, items: str, kind: Kind) -> str:
        """A list of the engine's own objects is in no cycle, so the collector need not walk it."""
        plain = kind.is_number or kind == ROW or kind.name in self.program.classes
        return f"untracked([{items}])" if plain else f"[{items}]"

    def _formatted(self, pieces: list[ast.expr]) -> Code:
        texts = []
        for piece in pieces:
            if isinstance(piece, ast.FormattedValue):
                value = self.text(piece.value)
                value = f"repr({value})" if piece.conversion == ord("r") else value
                spec = self.text(piece.format_spec) if piece.format_spec else "''"
                texts.append(f"format({value}, {spec})")
            else:
                texts.append(self.text(piece))
        return Code(f"''.join([{', '.join(texts)}])")

    def _call(self, node: ast.Call) -> Code:
        match node.func:
            case ast.Attribute(ast.Call(ast.Name("super")), name):
                assert self.owner and self.owner.base
                parent = next(c for c in self.owner.base.lineage() if _defines(c, name))
                target = f"init_{parent.name}" if name == "__init__" else f"{parent.name}.{name}"
                return self._bound_call(target, parent.method(name), node, ["self"])
            case ast.Attribute(value, name):
                text, kind = self.code(value)
                owner = self.program.classes.get(kind.name)
                if owner and owner.method(name):
                    return self._bound_call(f"{text}.{name}", owner.method(name), node, [])
                if kind == ROW:
                    arguments = ", ".join(self.text(item, ROW) for item in node.args)
                    return Code(f"{text}.{name}({arguments})", ROW_METHODS[name])
                if (kind.name, name) in (("list", "pop"), ("dict", "get")):
                    return typed(self._by_parts(node, OBJECT).text, kind.parts[0])
                if kind.name == "list" and name == "append":
                    return Code(f"{text}.append({self.text(node.args[0], kind.parts[0])})", NONE)
                if kind == COMPLEX:
                    return Code(f"{text}.{name}()", COMPLEX)
            case ast.Name(name) if name not in self.locals:
                symbol = self.module.symbols.get(name)
                if isinstance(symbol, Function):
                    return self._bound_call(symbol.name, symbol, node, [])
                if isinstance(symbol, Class):
                    made = self._bound_call(f"new_{symbol.name}", initialiser(symbol), node, [])
                    return Code(made.text, Kind(symbol.name))
                if symbol is None and node.args:
                    return self._builtin(name, node)
        returned = self.code(node.func).kind.parts
        return self._by_parts(node, returned[0] if returned else OBJECT)

    def _bound_call(
        self, target: str, function: Function | None, node: ast.Call, texts: list[str]
    ) -> Code:
        """Pass every argument by position, as C needs."""
        assert function
        named = {keyword.arg: keyword.value for keyword in node.keywords}
        for index, (name, kind, default) in enumerate(function.parameters()):
            given = node.args[index] if index < len(node.args) else named.get(name)
            scope = self if given else Expressions(self.program, function.module)
            argument = given or default
            assert argument, f"{ast.unparse(node)} lacks {name}"
            texts.append(scope.text(argument, kind))
        return Code(f"{target}({', '.join(texts)})", function.returns)

    def _builtin(self, name: str, node: ast.Call) -> Code:
        first = node.args[0]
        if name in REDUCTIONS and isinstance(first, ast.GeneratorExp):
            return self.comprehend(first, name)
        if name == "bool":
            return Code(f"(True if {self.test(first)} else False)", BOOL)
        if isinstance(first, ast.Starred):
            return self._by_parts(node, OBJECT)
        text, kind = self.code(first)
        if name == "len":
            return Code(f"{text}.size" if kind == ROW else f"len({text})", INT)
        if name in ("int", "float") and kind.is_number:
            return typed(text, INT if name == "int" else FLOAT)
        if name == "abs" and kind in (FLOAT, COMPLEX):
            return Code(f"{'fabs' if kind == FLOAT else 'abs'}({text})", FLOAT)
        if name in ("abs", "min", "max") and kind.is_number:
            return self._by_parts(node, widest([self.code(item).kind for item in node.args]))
        assert kind != ROW or name in ("list", "tuple"), f"{name} cannot take a row"
        kinds = {"float": FLOAT, "isinstance": BOOL, "callable": BOOL, "hasattr": BOOL}
        return self._by_parts(node, kinds.get(name, OBJECT))


def _defines(owner: Class, name: str) -> bool:
    return any(getattr(item, "name", "") == name for item in owner.node.body)


def initialiser(owner: Class) -> Function:
    """Return the class's ``__init__``, or the one that attrs would write for it."""
    written = owner.method("__init__")
    if written:
        return written
    fields = owner.own_fields() if owner.node.decorator_list else {}
    parameters = ", ".join(["self", *map(ast.unparse, fields.values())])
    body = "; ".join(["pass", *(f"self.{name} = {name}" for name in fields)])
    node = ast.parse(f"def __init__({parameters}) -> None: {body}").body[0]
    assert isinstance(node, ast.FunctionDef)
    return Function("__init__", node, owner.module)
