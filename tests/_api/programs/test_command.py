"""python -m autocc, and its audit. The reference is what plain python does with the program."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import autocc

BUMP = """
import math, sys
from scipy import integrate
def bump(x, centre=116):
    return math.exp(-((x - centre) ** 2)) / math.sqrt(math.pi)
"""


@pytest.fixture
def python(tmp_path):
    def run(*words, **files):
        for name, text in files.items():
            path = tmp_path / f"{name.replace('__', '/', 1)}.py"
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        path = os.pathsep.join([os.environ["PYTHONPATH"], str(Path(autocc.__file__).parents[1])])
        done = subprocess.run(
            [sys.executable, *words],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env=os.environ | {"PYTHONPATH": path},
        )
        return done.returncode, done.stdout, done.stderr

    return run


SELF_PORTRAIT = """
import atexit, sys
print(sys.argv, sys.path, __name__, __file__, __package__, __spec__ and __spec__.name, __doc__)
print(sorted(globals()), type(__loader__), type(__builtins__))
atexit.register(lambda: print(vars(sys.modules["__main__"]) is globals()))
def fail():
    raise KeyError("planned")
fail()
"""


@pytest.mark.parametrize("target", [["sub/main.py"], ["-m", "sub.main"], ["sub"]], ids=" ".join)
def test_a_program_sees_and_shows_what_it_would_under_python(python, target):
    words = [*target, "--audit", "-h", "-m", "--", "x y"]
    expected = python(*words, sub__main=SELF_PORTRAIT, sub____main__=SELF_PORTRAIT)
    assert "planned" in expected[2]
    assert python("-m", "autocc", *words) == expected


@pytest.mark.parametrize(
    "source",
    [
        "raise SystemExit(3)",
        "def broken(:",
        "raise KeyboardInterrupt",
        "import sys; sys.excepthook = lambda kind, error, trace: print(trace.tb_next); 1 / 0",
    ],
)
def test_a_program_ends_as_it_would_under_python(python, source):
    expected = python("main.py", main=source)
    assert python("-m", "autocc", "main.py") == expected


def test_a_program_and_its_spawned_workers_are_patched(python):
    source = """
        import multiprocessing
        def area(centre):
            return round(integrate.quad(bump, 0, math.inf, args=centre)[0], 9)
        if __name__ == "__main__":
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                print(area(116), pool.map(area, [116]))
    """
    done = python("-m", "autocc", "main.py", main=BUMP + textwrap.dedent(source))
    assert done == (0, "1.0 [1.0]\n", "")


@pytest.mark.parametrize(
    ("words", "status", "told"),
    [
        (["--help"], 0, "--audit"),
        ([], 2, "name a script"),
        (["--audit", "-m"], 2, "name a module"),
        (["--fast", "main.py"], 2, "unknown option --fast"),
        (["absent.py"], 2, "absent.py': No such file"),
        (["-mabsent"], 1, "No module named absent"),
    ],
)
def test_the_command_line_explains_itself(python, words, status, told):
    code, out, err = python("-m", "autocc", *words)
    assert code == status and told in (err if status else out) and "Traceback" not in err


def audited(python, source, **files):
    """Return the report, once the program is seen to have behaved as it does without an audit."""
    status, out, err = python("main.py", main=BUMP + textwrap.dedent(source), **files)
    done = python("-m", "autocc", "--audit", "main.py")
    own, _, report = done[2].partition("autocc audit: ")
    assert (done[0], done[1], own) == (status, out, err)
    return report


def line_of(text, source):
    lines = (BUMP + textwrap.dedent(source)).splitlines()
    return f"main.py:{next(k for k, line in enumerate(lines, 1) if text in line)}"


def test_an_audit_names_the_wrong_integrals_and_no_others(python):
    source = """
        import helper, numpy as np
        from scipy import stats
        for centre in (1, 116, 300):
            print(integrate.quad(bump, 0, math.inf, (centre,)))  # looped
        print(integrate.dblquad(lambda y, x: bump(y), 0, 1, 0, lambda x: math.inf))  # double
        print(integrate.quad_vec(lambda x: np.array([0, bump(x)]), 0, math.inf, 1e-8))  # vector
        print(integrate.quad(lambda x: integrate.quad(bump, x, math.inf)[0], 0, 1))  # nested
        print(integrate.quad(lambda x: 1j * x, 1, 0, complex_func=True))  # reversed
        print(integrate.quad(lambda x: 1, 0, math.inf, full_output=1)[0])  # divergent
        print(stats.uniform(0, 1000).expect(lambda x: bump(x, 300)))  # installed
        print(helper.area(bump))  # imported
        print(integrate.quad(math.exp, 0, 1, weight="sin", wvar=30, full_output=1)[:2])
        print(integrate.quad(lambda x: 1j**x, 0, 1, complex_func=True))
        print(integrate.quad(lambda x: abs(x - 0.3), 0, 1, epsabs=0, epsrel=0.1, limit=3))
        print(integrate.nquad(math.hypot, [(1, 2), lambda: (1, 2)], None, [{}, dict], True))
        print(integrate.tplquad(lambda z, y, x: x * y * z, 0, 1, 0, 1, 0, 1))
        print(integrate.quad_vec(lambda x: np.cos(x * np.ones((2, 2))), 0, 1, norm="max")[0])
        sys.exit(4)
    """
    helper = "from scipy.integrate import quad\ndef area(f):\n    return quad(f, 0, 1e999)"
    report = audited(python, source, helper=helper)
    wrong = (
        "looped",
        "double",
        "vector",
        "nested",
        "reversed",
        "divergent",
        "installed",
        "imported",
    )
    assert set(re.findall(r"main\.py:\d+", report)) == {line_of(name, source) for name in wrong}
    assert f"{line_of('looped', source)}: 2 calls of quad, the worst over [0, inf]" in report
    assert f"helper.py:3 (from {line_of('imported', source)})" in report
    assert re.search(rf"stats.*\.py:\d+ \(from {line_of('installed', source)}\)", report)
    assert re.search(r"component \[1\]\n +scipy .*\n +autocc +(1\.0|0\.99999)", report)
    assert "could not" not in report
    assert re.search(r"\n\d\d calls in all: scipy took \S+ s, autocc \S+ s\n$", report)


def test_an_audit_leaves_warnings_exceptions_and_random_numbers_as_they_were(python):
    source = """
        import random, warnings, numpy as np
        random.seed(1), np.random.seed(1)
        seen = []
        def noisy(x):
            seen.append(x)
            return x + 1e-13 * (random.random() + np.random.random())
        def loud(x):
            warnings.warn("once")
            return x
        for _ in range(3):
            print(integrate.quad(lambda x: math.sin(1 / x), 0, 1, limit=5, epsrel=1e-3))
            print(integrate.quad(noisy, 0, 1), integrate.quad(loud, 0, 1), random.random())
        print({type(x) for x in seen}, len(warnings.filters))
        warnings.simplefilter("error")
        print(integrate.quad(lambda x: np.log(x - 1e-10), 0, 1, epsabs=1e-3, epsrel=1e-3))
        integrate.quad(lambda x: 1 / x, 0, 1)
    """
    if sys.version_info < (3, 11):  # where a traceback shows the audit's own frames
        source = source.replace(
            "integrate.quad(lambda x: 1 / x, 0, 1)", "integrate.quad(abs, 0, 1)"
        )
    assert "11 calls in all" in audited(python, source)


def test_a_failure_of_ours_is_only_a_line_of_the_report(python):
    source = """
        import threading
        def fussy(x):
            return x if x > 1e-3 else sys.exit("too near")
        thread = threading.Thread(target=lambda: print(integrate.quad(fussy, 0, 1)))  # fussy
        thread.start(), thread.join()
        print(integrate.quad(abs, 0, math.nan, full_output=1)[0])
        sys.stderr = None
    """
    report = audited(python, source)
    assert "could not check 2 call sites" in report and line_of("# fussy", source) in report
    assert "SystemExit: too near" in report and "ValueError: the limit b is NaN" in report


@pytest.mark.skipif(sys.platform == "win32", reason="about fork and signals")
def test_signals_reach_the_program_and_a_child_makes_no_report(python):
    source = """
        import os, signal
        if not os.fork():
            sys.exit(print(integrate.quad(bump, 0, math.inf)))
        os.wait()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(5))
        def f(x):
            if x < 1e-3:
                signal.raise_signal(signal.SIGTERM)
            return x
        integrate.quad(f, 0, 1)
    """
    status, _, err = python(
        "-m", "autocc", "--audit", "main.py", main=BUMP + textwrap.dedent(source)
    )
    assert status == 5 and err.count("autocc audit") == 1 and "1 call in all" in err


def test_an_audit_keeps_nothing_of_a_call(python):
    source = """
        import gc
        def blocks_after(count):
            for k in range(count):
                integrate.quad(lambda x: 1j * x, 1 + k, 0, complex_func=True)
            gc.collect()
            return sys.getallocatedblocks()
        before = blocks_after(300)
        print(blocks_after(300) - before < 200)
    """
    assert "600 calls of quad" in audited(python, source)


def test_a_second_opinion_that_takes_too_long_is_given_up(python):
    source = """
        from autocc._api.programs import second_opinion
        second_opinion.GRACE = -1e9
        print(integrate.quad(bump, 0, 1))
    """
    assert "no answer after" in audited(python, source)
