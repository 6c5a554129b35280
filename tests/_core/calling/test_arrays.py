"""Arrays are passed only when that is safe; nesting and threads share nothing."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from references import Recorder
from scipy import stats

from autocc import integrate, integrate_many, quad


def shifts_in_place(x):
    x -= 1
    return x * x


TRAPS = {
    "math": lambda x: math.exp(x),
    "branch": lambda x: x if x < 0.5 else 1 - x,
    "max": lambda x: np.max([np.max(x), 0.3]),
    "sum": lambda x: np.sum(x * x),
    "constant": lambda x: 2,
    "in place": shifts_in_place,
    "norm": lambda x: x / np.linalg.norm(x),
    "over max": lambda x: x * x / np.max(x),
    "cumsum": lambda x: np.cumsum(x).reshape(np.shape(x)),
    "all below": lambda x: x if np.all(x < 0.5) else 1 - x,
    "all above": lambda x: x if np.all(x > 0.5) else 1 - x,
    "booleans": lambda x: (x > 0.4) + (x < 0.6),
    "truncated to integers": np.vectorize(lambda t: max(0, 0.1 - (t - 0.5) ** 2)),
    "sum in a bump": lambda x: x + np.exp(-200 * np.sum((x - 0.5) ** 2)),
    "sum in a narrow bump": lambda x: np.exp(-1e6 * np.sum((x - 0.7) ** 2)),
    "zero at the checks": lambda x: np.where(abs(x - 0.5) < 0.25, x / np.linalg.norm(x), 0.0),
    **{f"data of {n}": lambda x, n=n: np.mean(np.ones(n) * x) * x for n in (16, 18)},
}


@pytest.mark.parametrize("name", TRAPS)
def test_a_scalar_function_is_not_hurt_by_the_attempt(name):
    expected = quad(TRAPS[name], 0, 1, vectorized=False)[0]
    assert quad(TRAPS[name], 0, 1)[0] == pytest.approx(expected, rel=1e-12)
    assert integrate(TRAPS[name], 0, 1).value == pytest.approx(expected, rel=1e-12)
    assert integrate_many(TRAPS[name], 0, [1] * 8).value == pytest.approx(expected, rel=1e-12)


def test_an_outer_array_handed_on_through_args():
    def inner(y):
        return quad(lambda x, y: np.exp(x * y), 0, 1, args=(y,))[0]

    assert quad(inner, 0, 1)[0] == pytest.approx(1.3179021514544038, rel=1e-13)


def test_members_of_a_batch_are_not_mixed():
    batch = integrate_many(lambda x, p: x * np.max(p), 0, 1, args=([3, 1, 3] * 4,))
    assert batch.value == pytest.approx([1.5, 0.5, 1.5] * 4)


def test_a_function_that_reuses_its_buffer():
    buffer = np.empty(1000)

    def f(x):
        return np.cos(9 * x, out=buffer[: len(x)]) if np.ndim(x) else np.cos(9 * x)

    assert quad(f, 0, 1)[0] == pytest.approx(math.sin(9) / 9, rel=1e-12)


@pytest.mark.parametrize(("vectorized", "kind"), [(False, float), (True, np.ndarray)])
def test_vectorized_is_obeyed(vectorized, kind):
    kinds = set()

    def f(x):
        kinds.add(type(x))
        return np.abs(x - 0.3) ** 0.5

    quad(f, 0, 1, vectorized=vectorized)
    assert kinds == {kind}


def test_vectorized_true_takes_a_constant_and_exposes_a_branch():
    assert quad(lambda x: 2, 0, 3, vectorized=True)[0] == pytest.approx(6)
    with pytest.raises(ValueError, match="ambiguous"):
        quad(TRAPS["branch"], 0, 1, vectorized=True)


def test_a_costly_function_is_called_few_times():
    recorder = Recorder(stats.norm(1, 2).pdf)
    assert quad(recorder, -np.inf, np.inf)[0] == pytest.approx(1, rel=1e-13)
    assert recorder.calls <= 12


def test_threads_match_serial_results_bit_for_bit():
    def nested(p):
        return quad(lambda y: quad(lambda x: (x + y) ** p, 0, 1)[0], 0, 1)

    exponents = [-0.5, 0.3, 1.7, 2.0]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(nested, exponents)) == list(map(nested, exponents))
