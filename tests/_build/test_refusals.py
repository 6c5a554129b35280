"""What is outside the subset is refused, with its file, its line and a way to rewrite it."""

import ast
import re
import textwrap

import pytest
from building import ROOT, translate

HEAD = """\
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeAlias

import attrs

from autocc._core.numerics.rows import Row

Steps: TypeAlias = Generator[Row, Row, float]


@attrs.define
class Law:
    x: float

    def step(self, by: float = 1.0) -> float:
        return by


def nothing(a: float = 0.0, b: float = 0.0) -> None: ...
def size(row: Row) -> int: return len(row)


"""
PARAMETERS = "x: float, n: int, row: Row, law: Law, laws: list[Law], thing: Any, steps: Steps"
# A statement, and part of what is said of it. Of several lines, the one that is refused has a #.
IN_A_FUNCTION = [
    ("y = [1.0, -1.0] * 2", "repeat as [x] * n"),
    ("y = row - row", "use a loop"),
    ("y = row == row", "one by one"),
    ("y = law == law", "use `is`"),
    ("y = law in laws", "eq=False"),
    ("y = laws + [1]", "int where Law is wanted"),
    ("y = [1]\nz = laws + y #", "annotate them alike"),
    ("row *= 2", "write it as a loop"),
    ("row[1:] = row", "one item at a time"),
    ("row.sort()", "it has append"),
    ("y = max(row)", "floats.py"),
    ("y = [*row, x]", "join rows with +"),
    ("y: Row = [*thing]", "join rows with +"),
    ("thing(row)", "to_array"),
    ("thing([row])", "to_array"),
    ("thing(law)", "annotated as Any"),
    ("y = f'{law}'", "use its fields"),
    ("row = thing", "from_array"),
    ("steps = thing", "typed variable"),
    ("n = x", "float where int is wanted"),
    ("y = True\ny = n #", "int where bool is wanted"),
    ("x = None", "None where float is wanted"),
    ("y = 0.0\ny += thing #", "write float(...)"),
    ("n: float = 1.0", "use a new name"),
    ("y = n ** n", "make the base a float"),
    ("y = x << 1", "no such operation"),
    ("y = 1 // 0", "ZeroDivisionError"),
    ("y = x is x", "use =="),
    ("y = x < n in thing", "with `and`"),
    ("y = (x, x)[2]", "mend the index"),
    ("a, b = x, x, x", "give each a name"),
    ("a, *b = row", "slice off the rest"),
    ("for pair in zip(row, row): pass", "unpack them"),
    ("for a, b in zip(row, row, strict=True): pass", "arguments of zip"),
    ("for y in steps: pass", "yield from"),
    ("if x: y = 1\nn = y #", "before the branch"),
    ("for y in row: pass\nx = y #", "or the loop"),
    ("try: y = thing()\nexcept KeyError: pass\nthing(y) #", "may have no value"),
    ("e = thing\ntry: thing()\nexcept KeyError as e: pass\nthing(e) #", "may have no value"),
    ("y = size(row)\nsize = 1", "has no type yet"),
    ("law.other = 1", "annotate it in the class"),
    ("y = law.step", "can only be called"),
    ("law.x: float = 1.0", "body of the class"),
    ("thing.__secret = 1", "use getattr"),
    ("y = nothing()", "a statement of its own"),
    ("nothing() if x else nothing()", "an `if` statement"),
    ("return x", "mend the annotation"),
    ("nothing(c=1.0)", "it takes a, b"),
    ("nothing(1.0, a=1.0)", "it takes a, b"),
    ("nothing(*row)", "write the arguments out"),
    ("nothing(b=law.step(), a=law.x)", "in the order a, b"),
    ("thing(nothing)", "wrap it"),
    ("thing(size)", "that Callable"),
    ("f: Callable[[Row], int] = size\nf(row=row) #", "by position"),
    ("super().step()", "in a method"),
    ("thing(Steps)", "annotations only"),
    ("print(x)", "interpreted code"),
    ("y = vars()", "name the variables"),
    ("y = lambda: 1", "define a function"),
    ("y = {k: k for k in row}", "in a loop"),
    ("y = {k for k in row}", "set([...])"),
    ("y = (k for k in row)", "list comprehension"),
    ("if (y := x): pass", "a statement of its own"),
    ("with thing: pass", "try and finally"),
    ("del row[0]", "use pop"),
    ("global y", "in an object"),
    ("def inner(): pass", "at the top level"),
    ("match n: #\n  case 1: pass", "if and elif"),
    ("try: pass\nexcept: pass #", "except BaseException"),
    ("from autocc._core.numerics.rows import dot", "at the top level"),
]
IN_A_GENERATOR = [
    ("row = row + (yield row)", "the first thing"),
    ("while (yield row): pass", "the first thing"),
    ("law.x += yield from steps", "name the value first"),
    ("try: yield row #\nfinally: pass", "move it into a function"),
    ("yield from [row]", "in a loop"),
    ("yield", "None where Row is wanted"),
]
IN_A_MODULE = [
    ("if True: pass", "a module holds"),
    ("async def f() -> None: pass", "a module holds"),
    ("A = 1\nA = 2 #", "a name of its own"),
    ("A = B #\nB = 1", "further up"),
    ("from . import x", "full.name"),
    ("from math import *", "full.name"),
    ("from __future__ import annotations", "in quotes"),
    ("from autocc._core.numerics import rows", "from a module"),
    ("from autocc._core.programs.case import x", "no circle"),
    ("from autocc._core.numerics.rows import absent", "what it defines"),
    ("def f(x) -> None: pass", "annotate"),
    ("def f(x: Sequence[Law]) -> None: pass", "a fixed tuple"),
    ("def f(*x: float) -> None: pass", "name each parameter"),
    ("def f(row: Row = []) -> None: pass", "a constant of the module"),
    ("@staticmethod #\ndef f() -> None: pass", "call a function"),
    ("def f(x: float) -> float: #\n  if x: return x", "end it with return"),
    ("def f(row: Row) -> Any: yield row", "Asks[...]"),
    ("def entered(row: Row) -> None: pass", "from_array"),
    ("class A(dict): pass", "one compiled class"),
    ("class A:\n  x = 1 #", "annotated fields"),
    ("n = 1\nclass A:\n  n: int = 2\n  m: int = n #", "the class's own"),
    ("class A:\n  row: Row = [] #", "a constant of the module"),
    ("class A:\n  def __bool__(self) -> bool: return False #", "an ordinary method"),
    ("class A:\n  def f(me) -> None: pass #", "make it a function"),
    ("class A:\n  def f(self) -> None: self = A() #", "another name"),
    ("class A:\n  def f(self) -> Steps: yield [] #", "make it a function"),
    ("class A(Law):\n  x: int #", "another name"),
    ("class A(Law):\n  x = 1.0 #", "in `__init__`"),
    ("class A(Law):\n  def step(self, by: float = 2.0) -> float: return by #", "defaults"),
    ("@attrs.frozen\nclass A: pass #", "eq=False"),
    ("@attrs.define\nclass A(Law): pass #", "write `__init__`"),
]


def within(head, statements):
    first, *rest = statements.split("\n")
    marked = statements if "#" in statements else "\n".join([f"{first} #", *rest])
    return f"{head}\n{textwrap.indent(marked, '    ')}"


CASES = [
    *((within(f"def f({PARAMETERS}) -> None:", s), said) for s, said in IN_A_FUNCTION),
    *(
        (within(f"def f({PARAMETERS}) -> Steps:", f"{s}\nreturn x"), said)
        for s, said in IN_A_GENERATOR
    ),
    *((s if "#" in s else f"{s} #", said) for s, said in IN_A_MODULE),
]


def refusals(folder, source):
    case, entry = folder / "case.py", folder / "entry.py"
    case.write_text(HEAD + source + "\n")
    name = "entered" if "entered" in source else "Law"
    entry.write_text(f"from autocc._core.programs.case import {name}\n")
    with pytest.raises(SyntaxError) as caught:
        translate([case, entry], "entry")
    return re.findall(rf"^{re.escape(str(case))}:(\d+): (.+)$", str(caught.value), re.MULTILINE)


@pytest.mark.parametrize(("source", "said"), CASES, ids=[f"{k}" for k in range(len(CASES))])
def test_a_refusal_names_the_line_and_a_way_out(tmp_path, source, said):
    line = (HEAD + source).partition("#")[0].count("\n") + 1
    found = dict(refusals(tmp_path, source))
    assert said in found.get(str(line), ""), (source, found)


def test_one_run_shows_every_refusal_and_none_that_follows_from_another(tmp_path):
    source = "def f() -> None:\n  a = lambda: 1\n  b = a\n  del b\nA = {k: 1 for k in ()}"
    lines = [int(line) - HEAD.count("\n") for line, _ in refusals(tmp_path, source)]
    assert lines == [2, 4, 5]


def test_every_accepted_kind_of_syntax_is_in_a_program():
    def kinds(paths):
        trees = [ast.parse(path.read_text(encoding="utf-8")) for path in paths]
        return {type(node) for tree in trees for node in ast.walk(tree)}

    engine = kinds((ROOT / "autocc" / "_core").rglob("*.py"))
    assert engine <= kinds((ROOT / "tests" / "_build" / "programs").glob("*.py"))
