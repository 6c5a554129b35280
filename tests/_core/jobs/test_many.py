"""Batches."""

import math
import sys
import tracemalloc

import numpy as np
import pytest
from references import INF, jacobi

from autocc import COMPILED, Status, integrate, integrate_many


def product(x, p, q, rate):
    return x**p * (1 - x) ** q * np.exp(rate * x)


@pytest.mark.parametrize("tol", [1e-4, 1e-12])
def test_each_member_has_its_own_exponents(tol):
    rng = np.random.default_rng(0)
    p, q = rng.uniform(-0.95, 3, (2, 200)) * rng.integers(0, 2, (2, 200))
    rate = rng.uniform(-12, 12, 200)
    batch = integrate_many(product, 0, 1, args=(p, q, rate), tol=tol)
    exact = np.array([float(jacobi(*row, 0, 1)) for row in zip(p, q, rate, strict=True)])
    assert batch.success.all()
    assert (abs(batch.value - exact) <= batch.error + 3e-16 * exact).all()
    assert len(set(batch.neval.tolist())) > 3


def test_whole_arrays_and_true_counts():
    sizes = []

    def f(x, p):
        sizes.append(np.size(x))
        return (1 - x) ** p * np.exp(x)

    batch = integrate_many(f, -1, 1, args=np.linspace(0.1, 2, 5000), tol=1e-12)
    assert batch.success.all()
    assert batch.neval.sum() == sum(sizes) < 25 * 5000
    assert len(sizes) < 50


def test_broadcasting():
    a, b, p = np.array([[0.0], [3.0]]), [1, 2, 3], np.arange(4).reshape(4, 1, 1)
    batch = integrate_many(lambda x, p, scale: scale["by"] * x**p, a, b, args=(p, {"by": 2}))
    assert batch.value == pytest.approx(2 * (np.array(b) ** (p + 1) - a ** (p + 1)) / (p + 1))
    for field in (batch.error, batch.neval, batch.success, batch.status):
        assert field.shape == (4, 2, 3)


@pytest.mark.parametrize("shape", [(), (0,), (2, 0)])
def test_degenerate_shapes(shape):
    assert integrate_many(np.exp, 0, np.ones(shape)).value.shape == shape


def test_shapes_that_do_not_broadcast():
    with pytest.raises(ValueError, match=r"b has shape \(2,\), args\[0\] has shape \(3,\)"):
        integrate_many(np.power, 0, [1, 2], args=([1, 2, 3],))


@pytest.mark.parametrize("power", [np.power, math.pow])
def test_a_bad_member_spoils_no_other(power):
    a, b, p = [0, 0, 0, -1, math.nan, 1], [1, 1, 1, 1, 1, INF], [0.5, -2, math.nan, 0.5, 1, -2]
    batch = integrate_many(power, a, b, args=(p,))
    names = ["CONVERGED", "DIVERGENT", "BAD_SAMPLES", "BAD_SAMPLES", "BAD_SAMPLES", "CONVERGED"]
    assert batch.status.tolist() == [Status[name] for name in names]
    assert batch.value[batch.success] == pytest.approx([2 / 3, 1])


@pytest.mark.parametrize(
    "func",
    [
        lambda x, c: np.abs(x - c) ** -0.3,
        lambda x, c: (x + c**30) ** -0.7,
        lambda x, c: x * (x > c / 100),
        lambda x, c: np.exp(-(((x - c) / 2e-4) ** 2)),
        lambda x, c: np.log(x) * np.exp(1j * c * x),
    ],
)
def test_hard_members_get_the_whole_engine(func):
    c = np.linspace(0.11, 0.83, 9)
    batch = integrate_many(func, 0, 1, args=(c,))
    assert batch.success.all()
    assert batch.value == pytest.approx(
        [integrate(func, 0, 1, args=(one,)).value for one in c], rel=2e-12
    )


def test_options_may_vary_by_member():
    w = np.array([1.0, 10, 1e5])
    waves = integrate_many(lambda x: np.exp(-x), 0, INF, weight="sin", wvar=w)
    assert waves.value == pytest.approx(w / (1 + w * w))
    p = np.array([-0.5, 0.3])
    given = integrate_many(lambda x, p: 1 + abs(x) ** p, -1, 1, args=p, exponents={0: p})
    assert given.value == pytest.approx(2 + 2 / (p + 1))


def test_arguments_that_are_no_numbers():
    batch = integrate_many(
        lambda x, f, g: f(x) * g(x), 0, 1, args=([np.sin, np.cos], np.poly1d([2]))
    )
    assert batch.value == pytest.approx([2 - 2 * math.cos(1), 2 * math.sin(1)])


@pytest.mark.skipif(not COMPILED, reason="interpreted and traced, it takes five minutes")
def test_memory_is_that_of_a_chunk():
    p = np.linspace(0.1, 2, 100_000)
    tracemalloc.start()
    integrate_many(np.power, 0, 1, args=p)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * len(p)


def test_progress(capsys, monkeypatch):
    integrate_many(np.exp, 0, np.ones(7), progress=True)
    assert "7/7" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ImportError, match="'progress' extra"):
        integrate_many(np.exp, 0, 1, progress=True)
