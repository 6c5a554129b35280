"""Each program gives the same, interpreted and compiled, on every mix of awkward arguments.

All are built as one unit. AUTOCC_TEST_SEED and AUTOCC_TEST_PROGRAMS give other random ones.
"""

import gc
import itertools
import math
import os
import sys
import warnings
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from building import PACKAGE, compiler, functions_of, load, toolchains, translate
from generate import programs

SEED, COUNT = int(os.getenv("AUTOCC_TEST_SEED", "0")), int(os.getenv("AUTOCC_TEST_PROGRAMS", "20"))
WRITTEN = sorted(Path(__file__).with_name("programs").glob("*.py"))
MODULES = {path.stem: load(f"{PACKAGE}.{path.stem}", path) for path in WRITTEN}
ARGUMENTS = {
    float: [0.0, -0.0, 1.0, -2.5, 0.1, 1e300, 5e-324, math.inf, -math.inf, math.nan],
    int: [0, 1, -1, 2, -7, 31, 64, 2**31 - 1],
    bool: [False, True],
    complex: [0j, 1 + 2j, -0.5j, 3e150 - 4e150j],
    Any: [
        *(None, True, 0, -3, 2.5, 1j, Fraction(1, 3), "", "a%s", (1, 2), [3, 1.5, 2], {"a": 1}),
        *(
            np.float64(2),
            np.array([1.0, -2.0, 3.0]),
            np.array([[1, 2], [3, 4]]),
            np.array(["a", "b"]),
        ),
    ],
}


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    """Return the pairs of an interpreted function and its compiled twin, by name."""
    toolchain = toolchains.available()
    if toolchain is None:
        assert os.getenv("AUTOCC_COMPILE") != "yes", "a compiler was promised"
        pytest.skip("there is no compiler")
    folder = tmp_path_factory.mktemp("unit")
    generated, entry = folder / "generated.py", folder / "entry.py"
    generated.write_text(programs(SEED, COUNT))
    modules = MODULES | {"generated": load(f"{PACKAGE}.generated", generated)}
    found = [(stem, *pair) for stem in modules for pair in functions_of(modules[stem]).items()]
    entry.write_text("".join(f"from {PACKAGE}.{s} import {n} as {s}_{n}\n" for s, n, _ in found))
    source = compiler.to_c(translate([*WRITTEN, generated, entry], "entry"), folder, "unit")
    with pytest.MonkeyPatch.context() as patch:
        # It must not get through: the programs would lose their NaNs, and Python its tiny floats.
        patch.setenv("CFLAGS", "-ffast-math")
        patch.setenv("AUTOCC_CFLAGS", os.getenv("AUTOCC_CFLAGS", "-O1"))
        compiled = load("unit", toolchain(source))
    return {f"{s}.{n}": (function, getattr(compiled, f"{s}_{n}")) for s, n, function in found}


def outcome(function, arguments):
    """Return the result and the arguments in full: with their types, and the signs of zeros."""
    arguments = deepcopy(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return repr((function(*arguments), arguments))
        except Exception as error:
            return type(error)


def choices(function):
    kinds = list(function.__annotations__.values())[: function.__code__.co_argcount]
    return [ARGUMENTS[kind] for kind in kinds]


def compare(interpreted, compiled, step=1):
    cases = list(itertools.product(*choices(interpreted)))[::step]
    expected = [outcome(interpreted, case) for case in cases]
    assert any(isinstance(result, str) for result in expected), expected
    for case, result in zip(cases, expected):
        assert outcome(compiled, case) == result, case


@pytest.mark.parametrize(
    "name",
    [f"{s}.{n}" for s in MODULES if s != "by_design" for n in functions_of(MODULES[s])],
)
def test_written_programs_mean_the_same(unit, name):
    compare(*unit[name])


@pytest.mark.parametrize("index", range(COUNT))
def test_random_programs_mean_the_same(unit, index):
    compare(*unit[f"generated.random{index}"], step=7)


@pytest.mark.parametrize(
    ("name", "arguments", "interpreted", "compiled"),
    [
        ("quotient", (1.0, 0.0), ZeroDivisionError, math.inf),
        ("raised", (10.0, 400.0), OverflowError, math.inf),
        ("raised", (-1.0, 0.5), (-1.0) ** 0.5, math.nan),
        ("product", (2**40, 2**40), 2**80, OverflowError),
        ("product", (2**70, 1), 2**70, OverflowError),
        ("shifted", (1, 63), 2**63, OverflowError),
        ("whole", (1e30,), int(1e30), OverflowError),
        ("at_least_zero", (-1.0,), 0, 0.0),
        ("quotient", (1, "2"), TypeError, TypeError),
        ("through_none", (), AttributeError, TypeError),
        ("unset_field", (), AttributeError, TypeError),
        ("wrong_instance", (1.0,), AttributeError, TypeError),
        ("wrong_items", ([1.0],), AttributeError, TypeError),
        ("wrong_items", (None,), TypeError, TypeError),
        ("sent_nothing", (), TypeError, TypeError),
    ],
)
def test_what_differs_by_design(unit, name, arguments, interpreted, compiled):
    for function, result in zip(unit[f"by_design.{name}"], (interpreted, compiled)):
        expected = result if isinstance(result, type) else repr((result, arguments))
        assert outcome(function, arguments) == expected


def test_an_entry_takes_keywords_and_defaults(unit):
    for function in unit["functions.entered"]:
        assert (function(x=2.0), function(1.0, 5, flag=True)) == ((2.0, 3, False), (1.0, 5, True))


def test_fast_math_in_cflags_leaves_the_process_its_tiny_floats(unit):
    assert unit and sys.float_info.min / 4 * 4 == sys.float_info.min


@pytest.mark.filterwarnings("ignore")
def test_no_program_keeps_memory(unit):
    def leaks(function, arguments):
        """A leak takes a block a call for ever, whereas a cache of spare objects fills up."""
        for _ in range(20):
            before = sys.getallocatedblocks()
            for index in range(60):
                given = [each[index % len(each)] for each in arguments]
                with suppress(Exception):
                    function(*deepcopy(given))
            gc.collect(0)
            if sys.getallocatedblocks() - before < 30:
                return False
        return True

    gc.disable()  # so that all garbage is young, and quick to collect
    try:
        assert not [name for name, (f, compiled) in unit.items() if leaks(compiled, choices(f))]
    finally:
        gc.enable()
