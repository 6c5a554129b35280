"""The theory in Wang's paper: its rule, its rates and its coefficient asymptotics."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case, Recorder, jacobi, two_sided
from scipy.fft import dct

from autocc import Status, clenshaw_curtis, integrate, richardson
from autocc._core.numerics.extrapolation import decay_orders, epsilon_table
from autocc._core.numerics.model import Law


def reference(func):
    return mp.quad(func, [-1, 0, 1])


# Examples 5.1 to 5.3: the integrand, its exponents, and d_0, d_1, d_2.
EXAMPLES = [
    (Case("(1-x)**0.5*exp(x)", -1, 1, jacobi(0, 0.5, 1, -1, 1) / mp.e), {1: 0.5}, (2, 4, 6)),
    (
        Case("(1-x)**0.75*(1+x)**0.25*exp(x)", -1, 1, jacobi(0.25, 0.75, 1, -1, 1) / mp.e),
        {1: 0.75, -1: 0.25},
        (1.5, 2.5, 3.5),
    ),
    (
        Case("(1-x)*log(1-x)*cos(x+1)", -1, 1, mp.diff(lambda s: jacobi(0, s, 1j, -1, 1).real, 1)),
        {1: (1, 1)},
        (3, 5, 7),
    ),
    (
        Case(
            "(1-x)*(1+x)**0.5*log(1-x)*cos(x+1)",
            -1,
            1,
            mp.diff(lambda s: jacobi(0.5, s, 1j, -1, 1).real, 1),
        ),
        {1: (1, 1), -1: 0.5},
        (2, 3, 4),
    ),
    (Case("acos(x**2)", -1, 1, reference(lambda x: mp.acos(x**2))), {1: 0.5, -1: 0.5}, (2, 4, 6)),
    (Case("acos(x**6)", -1, 1, reference(lambda x: mp.acos(x**6))), {1: 0.5, -1: 0.5}, (2, 4, 6)),
]
each_example = pytest.mark.parametrize(("case", "exponents", "d"), EXAMPLES, ids=str)


@each_example
@pytest.mark.parametrize("q", [0, 1, 2])
def test_rates(case, exponents, d, q):
    n = 16 if d[q] > 6 else 24 if d[q] > 5 else 64  # as far as rounding leaves the error visible
    coarse, fine = (
        abs(richardson(case.function(), m, q, exponents) - case.exact) for m in (n, 2 * n)
    )
    assert math.log2(coarse / fine) == pytest.approx(d[q] + 1, abs=0.25)


@each_example
@pytest.mark.parametrize("method", ["auto", "richardson", "epsilon"])
def test_each_method_in_the_driver(case, exponents, d, method):
    for given in (None, exponents):
        result = integrate(case.function(), -1, 1, method=method, exponents=given)
        assert result.success
        assert case.miss(result.value) <= result.error
        assert all((panel.method == method) == (method != "auto") for panel in result.panels)


@pytest.mark.parametrize("method", ["richardson", "epsilon"])
@pytest.mark.parametrize(
    "case",
    [
        Case("(1-x)**-0.8*exp(x)", 0, 1, jacobi(0, -0.8, 1, 0, 1)),
        Case("log(x)/sqrt(x)", 0, 1, -4),
        Case("abs(x-0.3)**0.4", 0, 1, two_sided(0.4, 0.3), {"points": [0.3]}),
        Case("abs(x-0.3)**-0.4", 0, 1, two_sided(-0.4, 0.3)),
        Case("x**-0.5/(1+x)", 0, INF, mp.pi),
        Case("exp(x)", 0, 1, jacobi(0.3, 0, 1, 0, 1), {"weight": "alg", "wvar": (0.3, 0)}),
        Case("exp(x)", 0, 1, mp.e - 1),
    ],
    ids=str,
)
def test_no_fit_supplies_a_value_under_a_chosen_method(case, method):
    result = integrate(case.function(), case.a, case.b, method=method, **case.options)
    assert result.success
    assert case.miss(result.value) <= result.error
    assert {panel.method for panel in result.panels} <= {method, "polynomial"}
    for panel in result.panels:
        assert panel.method != method or panel.value in [column[-1] for column in panel.table]


@each_example
def test_richardson_stops_when_its_table_has_converged(case, exponents, d):
    loose, tight = (
        integrate(case.function(), -1, 1, method="richardson", tol=tol) for tol in (1e-5, 1e-10)
    )
    assert loose.neval < tight.neval < 550
    assert tight.panels[0].d_k[:3] == pytest.approx(d)


def test_a_table_that_cannot_reach_the_tolerance_says_so():
    result = integrate(lambda x: x**-0.9999, 0, 1, method="epsilon")
    assert not result.success
    assert "fit" not in " ".join(panel.method for panel in result.panels)


@pytest.mark.parametrize("budget", [40, 80, 150])
def test_a_table_that_is_cut_short_says_so(budget):
    case = EXAMPLES[1][0]
    result = integrate(case.function(), -1, 1, method="richardson", max_evals=budget)
    assert result.status is Status.BUDGET
    assert case.miss(result.value) <= result.error


def test_a_wrong_exponent_is_not_believed():
    result = integrate(np.sqrt, 0, 1, method="richardson", exponents={0: 0.3})
    assert result.panels[0].d_k[0] == 2
    assert abs(result.value - 2 / 3) <= result.error < 1e-12


GENERAL = [
    (Case("sqrt(x)+(1-x)**0.3", 0, 1, 2 / 3 + 1 / 1.3), 1e-4, (1.6, 2, 3.6)),
    (Case("exp(-x**0.37)", 0, 1, mp.gammainc(1 / 0.37, 0, 1) / 0.37), 1e-6, (1.74, 2.48, 3.22)),
    (Case("x**0.4*(1-x**0.7)**0.3", 0, 1, mp.beta(2, 1.3) / 0.7), 1e-7, (1.6, 1.8, 3.2)),
    (Case("x**x", 0, 1, mp.quad(lambda x: x**x, [0, 1])), 1e-6, (3, 5, 5)),
    (Case("log(x)*log1p(-x)", 0, 1, 2 - mp.zeta(2)), 1e-6, (3, 5, 7)),
]


@pytest.mark.parametrize(("case", "tol", "d"), GENERAL, ids=str)
def test_auto_extrapolates_where_no_fit_holds(case, tol, d):
    result = integrate(case.function(), 0, 1, tol=tol)
    (panel,) = result.panels
    assert panel.method == "richardson"
    assert panel.d_k[:3] == pytest.approx(d, abs=0.01)
    assert case.miss(result.value) <= result.error


@pytest.mark.parametrize("place", [1e-7, 2e-5, 2e-3, 0.4, 0.9999])
@pytest.mark.parametrize("height", [1e-3, 0.07])
def test_a_jump_is_not_extrapolated_over(place, height):
    case = GENERAL[3][0]
    result = integrate(lambda x: x**x + height * (x < place), 0, 1, tol=1e-6)
    assert case.miss(result.value - height * place) <= result.error


def test_auto_uses_epsilon_where_floats_run_out():
    result = integrate(lambda x: (1 - x) ** -0.8 + (1 - x) ** -0.45, 0, 1, tol=1e-9)
    assert result.success
    assert "epsilon" in result.panels[-1].method
    assert abs(result.value - (1 / 0.2 + 1 / 0.55)) <= result.error


@pytest.mark.parametrize(
    ("laws", "expected"),
    [
        ([Law(0.5), None], [2, 4, 6, 8]),
        ([Law(0.75), Law(0.25)], [1.5, 2.5, 3.5, 4.5]),
        ([Law(0.5), Law(2.0)], [2, 4, 6, 8]),
        ([Law(0.5), Law(1.5)], [2, 4, 6, 8]),
        ([Law(1.0, 1), Law(0.5)], [2, 3, 4, 5]),
        ([Law(0.0, 1), None], [1, 3, 5, 7]),
        ([Law(0.5, 1), Law(0.5)], [2, 2, 4, 4]),
        ([Law(1.0, 2), None], [3, 3, 5, 5]),
        ([Law(-0.75), None], [-0.5, 1.5, 3.5, 5.5]),
        ([Law(1.0), None], []),
    ],
)
def test_d_k(laws, expected):
    assert decay_orders(laws, 4) == expected


def test_epsilon_removes_geometric_components():
    sums = [3 + 0.9**k - 2 * (-0.5) ** k for k in range(5)]
    assert epsilon_table(sums)[2] == [pytest.approx(3, rel=1e-12)]


@pytest.mark.parametrize("n", [1, 2, 3, 8, 13])
def test_closed_rule_is_exact_to_its_degree(n):
    assert clenshaw_curtis(lambda x: x**n, n, 1, 3) == pytest.approx(
        (3 ** (n + 1) - 1) / (n + 1), rel=1e-14
    )


def test_closed_rule_with_three_points_is_simpsons():
    assert clenshaw_curtis(math.exp, 2, 0, 1) == pytest.approx(
        (1 + 4 * math.exp(0.5) + math.e) / 6, rel=1e-15
    )


@pytest.mark.parametrize("log", [np.log, math.log])
def test_an_end_without_a_value_counts_as_zero(log):
    assert clenshaw_curtis(log, 2, 0, 1) == pytest.approx(4 / 6 * math.log(0.5), rel=1e-15)


def test_richardson_is_algorithm_1():
    def f(x):
        return (1 - x) ** 0.5 * math.exp(x)

    recorder = Recorder(f)
    first, second, third = (clenshaw_curtis(f, n) for n in (4, 8, 16))
    once = [(8 * fine - coarse) / 7 for coarse, fine in ((first, second), (second, third))]
    assert richardson(recorder, 4, 2, {1: 0.5}) == pytest.approx(
        (32 * once[1] - once[0]) / 31, rel=1e-15
    )
    assert len(recorder.points) == 17


def test_richardson_splits_at_an_interior_exponent():
    value = richardson(lambda x: abs(x - 0.3) ** 0.5, 32, 2, {0.3: 0.5})
    assert value == pytest.approx((1.3**1.5 + 0.7**1.5) / 1.5, rel=1e-12)


def coefficient(formula, k):
    n = 2**17  # so large that aliasing does not reach k
    with np.errstate(all="ignore"):
        values = np.nan_to_num(
            Case(formula, -1, 1, 0).function()(np.cos(np.pi * np.arange(n + 1) / n))
        )
    return dct(values, type=1)[k] / n


def leading_term(near, far, g, k):
    """Corollary 3.4, for the end whose exponent is `near` and where the smooth factor is g."""
    size = 2 ** (far - near + 1) * g * math.gamma(2 * near + 1) / k ** (2 * near + 1)
    return -size * math.sin(near * math.pi) / math.pi


@pytest.mark.parametrize("k", [200, 201])
@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 0), (0.75, 0.25), (0.3, 0.3), (2, 0.6)])
def test_algebraic_coefficients(alpha, beta, k):
    expected = leading_term(alpha, beta, math.e, k) + (-1) ** k * leading_term(
        beta, alpha, 1 / math.e, k
    )
    assert coefficient(f"(1-x)**{alpha}*(1+x)**{beta}*exp(x)", k) == pytest.approx(
        expected, rel=1e-3, abs=0
    )


def test_logarithmic_coefficients():
    expected = math.e * math.gamma(3) / 200**3
    assert coefficient("(1-x)*log(1-x)*exp(x)", 200) == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize("m", [1, 3])
def test_arccos_coefficients(m):
    k = 30
    series = 1 / k**2 + (m - 0.5) / 4 / k**4 + (m * m - 5 * m + 2.25) / 16 / k**6
    expected = -math.sqrt(2 * m) / math.pi * series
    assert coefficient(f"acos(x**{2 * m})", 2 * k) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_given_exponent_is_used_as_given_if_the_samples_agree():
    given = 0.3 + 1e-11
    result = integrate(lambda x: x**0.3, 0, 1, exponents={0: given}, method="richardson")
    assert result.panels[0].d_k[0] == pytest.approx(2 * given + 1, abs=1e-14)
