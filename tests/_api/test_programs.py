"""What real programs rely on: nesting, probes, messages, containers and bounded work."""

import functools
import math
import warnings

import numpy as np
import pytest
from pytest import approx
from references import INF, Recorder
from scipy import integrate as scipy_integrate
from scipy import interpolate, special
from scipy.integrate import IntegrationWarning

from autocc import Status, integrate, integrate_many, quad


def hidden_mass():
    return quad(lambda y: math.exp(-((y - 413) ** 2)), 0, 1000)[0] / math.sqrt(math.pi)


@pytest.mark.parametrize("cached", [False, True])
@pytest.mark.parametrize(("g", "b"), [(lambda x: math.exp(-x), INF), (lambda x: 0.5 / x**0.5, 1)])
def test_an_inner_integral_does_not_depend_on_its_caller(g, b, cached):
    inner = functools.cache(hidden_mass) if cached else hidden_mass
    assert quad(lambda x: inner() * g(x), 0, b)[0] == approx(1, rel=1e-11)


def costs(func, job):
    """Return autocc's value, and its evaluations over scipy's."""
    ours, theirs = Recorder(func), Recorder(func)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        job(scipy_integrate.quad, theirs)
    return job(quad, ours)[0], len(ours.points) / len(theirs.points)


@pytest.mark.parametrize(
    ("func", "exact"),
    [
        (lambda x: 1 - np.cos(x), math.cos(1) - 0.5),
        (lambda x: 3 * (np.cosh(x) - 1), 3 * (math.cosh(1) - 1.5)),
        (lambda x: np.exp(x) - 1, math.e - 2.5),
    ],
)
def test_a_staircase_under_an_outer_probe_is_not_resolved(func, exact):
    value, ratio = costs(func, lambda q, f: q(lambda y: q(f, 0, y)[0], 0, 1))
    assert value == approx(exact, rel=1e-11)
    assert ratio < 6


@pytest.mark.parametrize("scale", [1e-20, 2.0**-200])
@pytest.mark.parametrize("func", [lambda x: np.floor(12 * x), lambda x: np.abs(np.sin(40 * x))])
def test_a_tiny_integral_keeps_its_relative_accuracy(func, scale):
    tiny = quad(lambda x: scale * func(x), 0, 1)[0]
    assert tiny == approx(scale * quad(func, 0, 1)[0], rel=1e-11, abs=0)


def test_a_spline_is_not_polished_at_any_price():
    knots = np.linspace(0, 6, 40)
    spline = interpolate.CubicSpline(knots, np.cos(knots) + 2 + np.arange(40) % 3 / 50)
    value, ratio = costs(spline, lambda q, f: q(f, 0, 6))
    assert value == approx(spline.integrate(0, 6), rel=1e-9)
    assert ratio < 6


def test_a_loose_request_on_a_damped_wave_is_cheap():
    exact = 1 + 1 / (1 + 60**2)
    value, ratio = costs(
        lambda x: np.exp(-x) * (1 + np.cos(60 * x)),
        lambda q, f: q(f, 0, 30, epsabs=0, epsrel=3e-3, limit=200),
    )
    assert value == approx(exact, rel=3e-3)
    assert ratio < 3


@pytest.mark.parametrize("b", [6.5, 8, 11, 15])
def test_an_array_that_is_truncated_later_on(b):
    positive_part = np.vectorize(lambda x: max(0, math.cos(x)))
    exact = quad(positive_part, 0, b, vectorized=False)[0]
    assert quad(lambda x: 1.0 * positive_part(x), 0, b)[0] == approx(exact, rel=1e-11)
    assert integrate_many(lambda x: 1.0 * positive_part(x), 0, [b, b]).value == approx(exact, 1e-11)


def test_arrays_are_short_unless_asked_for():
    sizes = []
    quad(lambda x: sizes.append(np.size(x)) or np.cos(900 * x), 0, 1, points=np.arange(9) / 9)
    assert 30 < max(sizes) < 80


@pytest.mark.parametrize("kind", [RuntimeError, MemoryError])
def test_a_failure_where_scipy_never_looks_is_a_missing_sample(kind):
    def f(x):
        if not 1e-9 < x < 400:
            raise kind
        return math.exp(-x)

    assert quad(f, 0, INF)[0] == approx(1, rel=1e-11)


@pytest.mark.parametrize("where", [lambda x: np.ndim(x), lambda x: not np.ndim(x) and x < 1e-9])
def test_an_exception_that_does_not_repeat_passes(where):
    pending = [TimeoutError()]

    def f(x):
        if where(x) and pending:
            raise pending.pop()
        return float(np.sum(x))

    with pytest.raises(TimeoutError):
        quad(f, 0, 1)


def test_an_interrupt_at_a_probe_names_the_switch():
    def f(x):
        if x < 1e-9:
            raise KeyboardInterrupt
        return x

    with pytest.raises(KeyboardInterrupt) as raised:
        quad(f, 0, 1)
    assert "probe=False" in raised.value.__notes__[0]
    assert quad(f, 0, 1, probe=False)[0] == approx(0.5)


@pytest.mark.parametrize(
    ("func", "b", "exact"),
    [
        (np.cos, 9, math.sin(9)),
        (lambda x: np.exp(-x), INF, 1),
        (lambda x: 1 / (1 + x * x), INF, math.pi / 2),
    ],
)
def test_without_probes_the_samples_keep_away(func, b, exact):
    recorder = Recorder(func)
    assert quad(recorder, 0, b, probe=False)[0] == approx(exact, rel=1e-12)
    assert min(recorder.points) > 1e-4
    assert max(recorder.points) < min(b - 1e-4, 1e4)


@pytest.mark.parametrize(
    ("func", "b", "exact"),
    [(np.log, 1, -1), (lambda x: x**-0.7, 1, 1 / 0.3), (lambda x: (1 + x) ** -1.5, INF, 2)],
)
def test_without_probes_trouble_that_shows_is_still_followed(func, b, exact):
    result = integrate(func, 0, b, probe=False)
    assert result.success
    assert abs(result.value - exact) <= result.error


def test_scouts_go_no_further_than_the_tolerance_needs():
    recorder = Recorder(lambda x: (1 + x) ** -5.0)
    assert quad(recorder, 0, INF, tol=1e-5)[0] == approx(0.25, rel=1e-5)
    assert max(recorder.points) <= 1000


def test_a_spoiled_integrand_is_told_what_to_do():
    state = [0.0]

    def from_last_value(x):
        state[0] = state[0] * 0 + x
        return state[0] if x > 0 else 0.0

    with pytest.raises(TypeError, match="vectorized=False"):
        quad(from_last_value, 0, 1)


@pytest.mark.parametrize(
    ("func", "a", "b", "points", "exact"),
    [
        (math.tan, 0, 2, [math.pi / 2], -math.log(-math.cos(2))),
        (lambda x: np.exp(x) / x, -1, 1, [0], 2 * special.shichi(1)[0]),
        (
            lambda x: 1 / (x - 0.3) + np.log(abs(x - 0.3)),
            1,
            0,
            [0.3],
            1 - math.log(7 / 3) - 0.3 * math.log(0.3) - 0.7 * math.log(0.7),
        ),
        (lambda x: 1 / (x * x - 1), -3, INF, [-1, 1], -math.log(2) / 2),
    ],
)
def test_principal_value_at_named_poles(func, a, b, points, exact):
    with pytest.warns(IntegrationWarning, match="^The integral is probably divergent, or slowly"):
        value, error = quad(func, a, b, points=points)
    assert abs(value - exact) <= error + 1e-15 < 1e-8
    result = integrate(func, a, b, points=points)
    assert (result.status, math.isnan(result.value)) == (Status.DIVERGENT, True)
    assert f"principal value is {math.copysign(1, b - a) * value!r}" in result.message


@pytest.mark.parametrize("func", [lambda x: 1 / abs(x), lambda x: np.where(x > 0, 2, 1) / x])
def test_a_pole_without_a_principal_value_gets_none(func):
    with pytest.warns(IntegrationWarning):
        assert not math.isfinite(quad(func, -1, 1, points=[0])[0])


@pytest.mark.parametrize("slope", [2, 2.5, 3, 4])
def test_a_mass_is_called_divergent_where_scipy_calls_it_so(slope):
    def shell(r):
        return r / (1 + r) ** (slope - 1)

    theirs, ours = (q(shell, 0, INF, full_output=1) for q in (scipy_integrate.quad, quad))
    for word in ("divergent", "maximum number"):
        assert (word in ours[-1]) == (word in theirs[-1])
    assert math.isfinite(ours[0]) == (slope > 3)


def test_limit_bounds_last_and_is_what_the_message_names():
    assert quad(np.exp, 0, 1, points=[0.2, 0.4, 0.6], limit=2, full_output=1)[2]["last"] == 2
    message = quad(lambda x: np.floor(30 * x), 0, 1, limit=3, full_output=1)[3]
    assert "limit" in message and "max_evals" not in message


def test_members_keep_their_meaning():
    assert integrate_many(lambda x, n: x * 7**n, 0, 1, args=([2, 30],)).value == approx(
        [24.5, 7**30 / 2]
    )
    masked = np.ma.masked_less([2.0, -1.0], 0)
    assert integrate_many(np.exp, 0, masked).success.tolist() == [True, False]
    poles = integrate_many(np.cos, 0, 1, weight="cauchy", wvar=[0.0, 0.5])
    assert poles.success.tolist() == [False, True]
    assert not integrate(np.ma.log, -1, 1, vectorized=True).success


class Degrees:
    """As little of a quantity with units as shows whether they survive."""

    unit = "degree"

    def __init__(self, magnitude):
        self.magnitude = np.asarray(magnitude)
        self.shape, self.ndim = self.magnitude.shape, self.magnitude.ndim

    def __array__(self, *args, **kwargs):
        return self.magnitude

    def __getitem__(self, index):
        return Degrees(self.magnitude[index])

    def __complex__(self):
        return complex(self.magnitude)

    def reshape(self, *shape):
        return Degrees(self.magnitude.reshape(*shape))


def test_units_and_containers():
    batch = integrate_many(
        lambda x, t: x * np.cos(np.radians(t.magnitude)), 0, 2, args=Degrees([0.0, 60.0])
    )
    assert batch.value == approx([2, 1])
    for box in (Degrees, lambda z: np.asarray(z, np.clongdouble)):
        assert integrate(lambda x, box=box: box(np.exp(1j * x)), 0, math.pi).value == approx(2j)
    assert quad(np.abs, -1, 1, points=np.ma.array([[0.0]]))[0] == approx(1)


def test_the_budget_grows_with_the_points():
    assert quad(np.cos, 0, 1, points=np.arange(57_000) / 57_000)[0] == approx(
        math.sin(1), rel=1e-13
    )
