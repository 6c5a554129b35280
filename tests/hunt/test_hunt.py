"""A quick slice of the hunt, and checks that its referee can be believed."""

import math

import pytest

import autocc
from hunt import referee
from hunt.comparison import FLAGGED, RIGHT, SILENT, WARY, Answer, Comparison, ask, compare
from hunt.formulas import Integral, draw
from hunt.identities import IDENTITIES, check

SEED = 0
KNOWN = [
    (Integral("exp(-(x-300)**2)", -math.inf, math.inf, "math", ((300, 1),)), math.sqrt(math.pi)),
    (Integral("1/(1+(x-2e4)**2)", -math.inf, math.inf, "math", ((2e4, 1),)), math.pi),
    (Integral("1/sqrt(1-x/3)", 0, 3, "numpy", ((3, 1),)), 6),
    (Integral("where(x>0.3,x,0.0)", 0, 1, "numpy", ((0.3, 1),)), 0.455),
]


@pytest.mark.parametrize(("integral", "exact"), KNOWN, ids=str)
@pytest.mark.parametrize("rule", [referee.in_floats, referee.precisely])
def test_the_referee_covers_its_error(rule, integral, exact):
    ruling = rule(integral)
    assert abs(ruling.value - exact) <= ruling.error + 1e-12 * exact < 1e-5


def test_losses_are_recognised():
    ruling, right, wrong = referee.Ruling(1.0, 0.0, 1.0), Answer(1.0, 0.0), Answer(2.0, 0.0)
    assert Comparison(wrong, right, ruling).verdicts() == (SILENT, RIGHT)
    assert Comparison(wrong, right, ruling).is_loss()
    assert Comparison(Answer(1.0, 1.0, "warned"), right, ruling).is_new_warning()
    doubtful = Comparison(Answer(1.0, 1.0, "warned"), Answer(2.0, 1.0, "warned"), ruling)
    assert doubtful.verdicts() == (WARY, FLAGGED)
    assert not (doubtful.is_loss() or doubtful.is_new_warning())


@pytest.mark.parametrize("index", range(100))
def test_no_worse_than_scipy(index):
    integral = draw(SEED, index)
    found = compare(integral)
    assert not (found.is_loss() or found.is_new_warning()), f"{integral}: {found}"


@pytest.mark.parametrize("index", range(2 * len(IDENTITIES)))
def test_the_fronts_agree_with_quad(index):
    integral = draw(SEED, index)
    known = ask(autocc.quad, integral.function(), integral.a, integral.b)
    answer, agrees = check(IDENTITIES[index % len(IDENTITIES)], integral, known)
    assert agrees and answer.is_quiet(), f"{integral}: {answer}, for {known}"
