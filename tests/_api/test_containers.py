"""What quad_vec's integrand may return, and what comes back."""

import pickle
import warnings

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

from autocc import quad_vec


def pair(x):
    return np.array([x, x * x])


class Unit:
    """As much of astropy's interface as is used."""

    physical_type = "any"

    def __init__(self, factor):
        self.factor = factor

    def __rmul__(self, value):
        return Quantity(value, self)

    def __pow__(self, exponent):
        return Unit(self.factor**exponent)

    __array_ufunc__ = None


class Quantity:
    def __init__(self, value, unit):
        self.value, self.unit = value, unit

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.value)

    def __float__(self):
        if self.unit.factor is None:
            raise TypeError("only dimensionless quantities are numbers")
        return self.value * self.unit.factor


def test_units_are_converted_or_refused():
    def f(x):
        return pair(x) * Unit(1000.0) if x < 0.5 else 1000 * pair(x) * Unit(1.0)

    value = quad_vec(f, 0, 1)[0]
    assert value.unit.factor == 1 and value.value == pytest.approx([500, 1000 / 3])
    assert quad_vec(lambda x: [f(x)], 0, 1)[0] == pytest.approx(np.array([[500, 1000 / 3]]))
    with pytest.raises(TypeError, match="dimensionless"):
        quad_vec(lambda x: pair(x) * Unit(None), 0, 1)


def test_matrices_come_back():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        value = quad_vec(lambda x: np.matrix([[x, 1], [2, x]]), 0, 1)[0]
    assert type(value) is np.matrix
    np.testing.assert_allclose(value, [[0.5, 1], [2, 0.5]])


def test_a_norm_is_given_what_f_returns():
    def f(x):
        return scipy.sparse.csr_array(np.diag(pair(x)))

    value = quad_vec(f, 0, 1, norm=scipy.sparse.linalg.norm)[0]
    assert type(value) is scipy.sparse.csr_array
    assert value.diagonal() == pytest.approx([1 / 2, 1 / 3])


def test_labels_say_what_belongs_together():
    pandas = pytest.importorskip("pandas")

    def f(x):
        series = pandas.Series({"unit": x, "b": x * x})
        return series if x < 0.6 else series[::-1]

    assert quad_vec(f, 0, 1)[0].to_dict() == pytest.approx({"unit": 1 / 2, "b": 1 / 3})


@pytest.mark.parametrize("cut", [0.2, 0.6, 0.999])
@pytest.mark.parametrize("guard", [0, 0.0, np.float64(0)])
def test_a_scalar_from_a_guard(cut, guard):
    exact = np.array([cut**2 / 2, cut**3 / 3])
    assert quad_vec(lambda x: pair(x) if x < cut else guard, 0, 1)[0] == pytest.approx(exact)
    after = quad_vec(lambda x: guard if x < cut else pair(x), 0, 1)[0]
    assert after == pytest.approx([1 / 2, 1 / 3] - exact, rel=1e-5)


def test_an_empty_list_is_no_argument():
    assert quad_vec(pair, 0, 1, args=[])[0] == pytest.approx([1 / 2, 1 / 3])
    assert quad_vec(lambda x, c: c[0] * pair(x), 0, 1, args=[6])[0] == pytest.approx([3, 2])


def test_info_is_a_plain_namespace():
    info = quad_vec(pair, 0, 1, full_output=True)[2]
    info.mine = 1
    assert {"neval", "intervals", "mine"} <= vars(pickle.loads(pickle.dumps(info))).keys()
