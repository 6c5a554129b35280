"""A failure is worded once, in the caller's terms."""

import itertools
import math
import warnings

import numpy as np
import pytest
from scipy.integrate import IntegrationWarning

from autocc import Status, dblquad, integrate, nquad, quad
from autocc._api.messages import Terms, as_scipy, explain
from autocc._common.diagnosis import Detail, Diagnosis

FAILURES = [
    Diagnosis(status, detail, 1e-3, place, (-math.inf, 2.0), exponent)
    for status, detail, place, exponent in itertools.product(
        list(Status)[1:], Detail, [-0.5, 0.0, math.inf, math.nan], [-1.5, math.nan]
    )
    if detail is not Detail.ALL_ZERO
]


@pytest.mark.parametrize("has_cycles", [False, True])
def test_only_their_own_causes_use_the_words_that_programs_search_for(has_cycles):
    for found in FAILURES:
        message = as_scipy(found, 7, has_cycles)
        assert ("divergent" in message) == (found.status is Status.DIVERGENT)
        assert ("maximum number" in message) == (found.status is Status.BUDGET)


def test_no_sentence_speaks_of_x_or_of_weights_on_a_path():
    for found in FAILURES:
        in_plane = found._replace(place=complex(found.place, 1), stretch=(0j, 1e-300 + 2j))
        message = explain(in_plane, Terms("max_evals", "z", on_path=True))
        assert "weight" not in message and not {"x", "|x", "|x|"} & set(message.split())


@pytest.mark.parametrize(
    ("f", "said"),
    [
        (
            lambda z: (z - 0.5 - 1j) ** -2,
            "goes like |z - (0.5+1j)|^-2",
        ),
        (lambda z: (abs(z - 1 - 1j) + 1e-15) ** -0.9, "1+1j]. Remove the trouble"),
        (lambda z: np.where(z.real > 0.5, np.nan, z), "+1j) and over about [0.5+1j, 1+1j]"),
    ],
)
def test_a_path_names_places_in_the_plane(f, said):
    assert said in integrate(f, 1j, 1 + 1j).message


def test_an_exception_names_its_place_in_the_callers_variables():
    with pytest.raises(ValueError) as on_path:
        integrate(lambda z: math.sqrt(z.imag - 0.5), 2, 2 + 1j)
    with pytest.raises(ValueError) as in_nest:
        dblquad(lambda y, x: math.sqrt(y - 0.5), 0, 1, 0, 1)
    assert "raised this at z = (2+0." in on_path.value.__notes__[0]
    assert "raised this at y = 0." in in_nest.value.__notes__[0]
    assert "in the integral over y at x = " in in_nest.value.__notes__[0]


def test_a_level_of_nquad_is_named():
    with pytest.warns(IntegrationWarning, match=r"\|x0 - 1\|\^-2(.|\n)*over x0 at x1"):
        nquad(lambda u, v: v / (1 - u) ** 2, [(0, 1), (1, 2)])


def test_in_logs_the_error_is_not_given_in_the_engines_units():
    result = integrate(lambda x: 3000 - 0.9 * np.log(1 - x + 1e-15), 0, 1, log=True)
    assert f"the error is exp({result.error:.1f})" in result.message


def test_each_part_warns_from_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        quad(lambda x: (1 + 1j) / x, 0, 1, complex_func=True)
    assert [warning.filename for warning in caught] == [__file__] * 2
