"""The names that one function sees, and the conversions between kinds."""

import ast
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from .classes import compares_by_value
from .code import Code, Lines, indented, listed, literal, stored
from .kinds import (
    ANY,
    BOOL,
    COMPLEX,
    FLOAT,
    INT,
    NONE,
    NUMBERS,
    OBJECT,
    VOID,
    Kind,
)
from .program import Program
from .refusal import Refusal
from .symbols import Function, Module


def signature(name: str, parameters: list[str], returns: Kind, inline: bool = False) -> str:
    """Return the head of a C function. One that returns nothing still reports an exception."""
    lead = "cdef inline" if inline else "cdef"
    if returns == VOID:
        return f"{lead} int {name}({listed(parameters)}) except -1:"
    return f"{lead} {returns} {name}({listed(parameters)}):"


class Unit:
    """What the functions of one program share: the helpers that are made on demand."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.numbers = count()
        self.globals: dict[str, Lines] = {}  # by name; they are set before anything else runs
        self.lines: Lines = []
        self._helpers: dict[object, str] = {}

    def helper(
        self,
        key: object,
        given: list[str],
        returns: Kind,
        body: Callable[[], Lines],
        raises: bool = True,
    ) -> str:
        """Return the name of a C function, which is written when its key is first seen."""
        if key not in self._helpers:
            lines, name = indented(body()), f"helper_{next(self.numbers)}"
            head = signature(name, given, returns, inline=True)
            self.lines += [head if raises else f"{head[:-1]} noexcept:", *lines]
            self._helpers[key] = name
        return self._helpers[key]


class Scope:
    """Subclasses say how expressions and comprehensions are translated."""

    def __init__(self, unit: Unit, module: Module, function: Function | None = None) -> None:
        self.unit, self.module, self.function = unit, module, function
        self.classes = unit.program.classes
        self.names: set[str] = set()  # all that are local, whether or not they have a kind yet
        self.locals: dict[str, Code] = {}
        self.declared: dict[str, Kind] = {}  # C variables, by their names in Cython
        self.callees: set[Function] = set()

    def code(self, node: ast.expr, hint: Kind | None = None) -> Code:
        """Translate. The hint is where the value will go, which tells `[]` what it is."""
        raise NotImplementedError

    def test(self, node: ast.expr) -> Code:
        """Translate an expression of which only the truth matters."""
        raise NotImplementedError

    def comprehend(
        self, node: ast.ListComp | ast.GeneratorExp, hint: Kind | None, reduction: str = ""
    ) -> Code:
        raise NotImplementedError

    def default(self, node: ast.expr, module: Module, kind: Kind) -> Code:
        """Translate a default value, in the module where it is written."""
        raise NotImplementedError

    def is_builtin(self, name: str) -> bool:
        return name not in self.names and name not in self.module.symbols

    def temporary(self, kind: Kind, lasting: bool = False) -> Code:
        """Return a new variable. One that is `lasting` outlasts a yield."""
        name = f"t_{next(self.unit.numbers)}"
        self.declared[name] = kind
        return Code(name, kind)

    def value(self, node: ast.expr, kind: Kind) -> Code:
        return self.convert(self.code(node, kind), kind)

    def boxed(self, node: ast.expr) -> Code:
        """Translate an expression that Python itself will work on."""
        return self.value(node, OBJECT)

    def comparable(self, code: Code) -> Code:
        """Return an object that Python may hash, or compare for equality."""
        made = self.classes.get(code.kind.name)
        if made is None:
            return self.convert(code, OBJECT)
        if compares_by_value(made):
            raise Refusal(f"attrs compares a {made.node.name} by value", "define it with eq=False")
        return code

    def present(self, code: Code) -> Code:
        """Return a value that is about to be used, having checked that it is not None."""
        return self.convert(code, code.kind.present)

    def convert(self, code: Code, kind: Kind) -> Code:
        have = code.kind
        if have == VOID:
            raise Refusal("this call returns nothing", "make it a statement of its own")
        if have.fits(kind):
            return code if have == kind else code.becomes(code.text, kind)
        if have.is_number and kind.is_number and NUMBERS.index(have) < NUMBERS.index(kind):
            return self._widened(code, kind)
        if kind == OBJECT and (have.is_plain or (kind.takes_instances and not have.holds_row)):
            return code.becomes(f"(<object>{code})", OBJECT)
        if kind == OBJECT:
            raise Refusal(f"Python cannot work on a compiled {have.describe()}", _way_out(have))
        if have.present.fits(kind) or (have.lineage and have.name in kind.lineage):
            return self._checked(code, kind)
        if have == OBJECT and not kind.holds_row and kind != NONE:
            return self._from_object(code, kind)
        if have.name == kind.name == "tuple" and len(have.parts) == len(kind.parts):
            return self._by_helper(code, kind, self._convert_parts)
        if have.name == kind.name == "list" and have.parts[0].present == kind.parts[0]:
            return self._by_helper(code, kind, self._check_items)
        advice = "convert it, or annotate the variable: its first value fixes its type"
        advice = "make a row with from_array or a comprehension" if kind.holds_row else advice
        raise Refusal(f"{have.describe()} where {kind.describe()} is wanted", advice)

    def _widened(self, code: Code, kind: Kind) -> Code:
        if code.value is not None:
            return literal({INT: int, FLOAT: float, COMPLEX: complex}[kind](code.value))
        text = f"complex_of({code}, 0)" if kind == COMPLEX else f"(<{kind}>{code})"
        return code.becomes(text, kind)

    def _checked(self, code: Code, kind: Kind) -> Code:
        if kind.name == "Callable":  # calling it is the check
            return code.becomes(code.text, kind)
        if kind.optional:
            name = self.unit.helper(str(kind), ["x"], kind, lambda: ["return x"])
            return stored(f"{name}({code})", kind, [code])
        return code.becomes(f"(<{kind}?>{code})", kind)

    def _from_object(self, code: Code, kind: Kind) -> Code:
        if kind == BOOL:
            return stored(f"(True if {code} else False)", BOOL, [code])
        if kind.is_number:
            return stored(f"(<{kind}>{code})", kind, [code])
        if kind.name == "tuple":
            return self._by_helper(code, kind, self._convert_parts)
        if kind.is_plain or kind.lineage:  # plain items are converted as they are read
            return self._checked(code, kind)
        if kind.name in ("list", "dict"):
            return self._by_helper(code, kind, self._check_items)
        raise Refusal(f"Any where {kind.describe()} is wanted", "keep it in a typed variable")

    def _by_helper(self, code: Code, kind: Kind, body: Callable[[Code, Kind], Lines]) -> Code:
        given = Code("x", code.kind)
        blank = ["if x is None: return None"] * (kind.optional and code.kind.is_reference)
        name = self.unit.helper(
            (code.kind, kind), [f"{code.kind} x"], kind, lambda: blank + body(given, kind.present)
        )
        return stored(f"{name}({code})", kind, [code])

    def _convert_parts(self, given: Code, kind: Kind) -> Lines:
        names = [f"x{index}" for index in range(len(kind.parts))]
        if given.kind == OBJECT:
            lines, parts = [f"{listed(names)} = <tuple?>x"], list(map(Code, names))
        else:
            lines, parts = [], [self.part(given, index) for index in range(len(names))]
        return [*lines, f"return ({listed(map(self.convert, parts, kind.parts))})"]

    def _check_items(self, given: Code, kind: Kind) -> Lines:
        views = [""] if kind.name == "list" else [".keys()", ".values()"]
        lines = []
        for view, part in zip(views, kind.parts):
            if not part.is_plain:
                check = self.convert(Code("item"), part)
                lines += [f"for item in (<{kind}?>x){view}: kept = <object>{check}"]
        return [*lines, "return x"]

    def part(self, whole: Code, index: int) -> Code:
        """Return an item of a tuple."""
        kind = whole.kind.parts[index]
        if whole.kind.is_struct:
            return whole.becomes(f"{whole}[{index}]", kind)
        whole = self.present(whole)
        return self.unboxed(stored(f"tuple_item({whole}, {index})", ANY, [whole]), kind)

    def unboxed(self, code: Code, kind: Kind) -> Code:
        """Give an item its container's kind. Python cannot have changed one that is not plain."""
        if kind == NONE:
            return code.becomes(code.text, NONE)
        if kind.is_plain:
            return self.convert(replace(code, kind=OBJECT), kind)
        return code.becomes(f"(<{kind}>{code})", kind)


def _way_out(kind: Kind) -> str:
    if kind.holds_row:
        return "pass to_array(row) or list(row), or annotate the list as Any"
    return "use its fields, or hand it over through a variable that is annotated as Any"
