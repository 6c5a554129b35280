"""One integral of each kind that the hunt found, judged by the referee at high precision."""

import math

import pytest

from autocc import quad
from hunt import referee
from hunt.formulas import Integral

AT_ZERO = ((0, 1),)
FINDS = {
    "a kink between a limit and the first node": Integral(
        "(1+abs((x-0.00617447)/0.6392))**-3", 0, math.inf, "math", ((0.00617447, 1),)
    ),
    "a steep bump there": Integral(
        "((10-x)**17*exp((x-10)/0.7571)/3.14e12+0.5*(x/0.0422)**-(x/0.0422))*(x-0.2)**4",
        0,
        6,
        "math",
        ((0, 0.04),),
    ),
    "a decay that slows down, on a small scale": Integral(
        "exp(-1/(x/0.001*(1-x/0.001)))", 0, 0.001, "numpy", ((0, 1e-4), (0.001, 1e-4))
    ),
    "a term that cancels to nothing beside a faint one": Integral(
        "(1-cos(x))/x**2/(1.1-cos(pi*x))-1.2*x**2*exp(-sqrt(2*x))", 0, 1, "numpy", AT_ZERO
    ),
    "noise towards an end that looks like waves": Integral(
        "exp(-(1+x/0.8)**2/2)/sqrt(2*pi)*(sin(0.666667*(x+4.6))*log(1+1/abs(x))*(1-cos(x))/x**2"
        "-0.25*min((x+0.86875)/0.500233,1)*cos(x+0.8))",
        -math.inf,
        0,
        "numpy",
        ((0, 1), (-0.368517, 1)),
    ),
    "noise next to a cut, where f has all but died": Integral(
        "where(x-0.259>30,0.0,-log(1-exp(0.259-x))*(x/0.459-1)**2)",
        0.259,
        math.inf,
        "numpy",
        ((0.259, 1), (30.259, 1)),
    ),
    "a knee where the noise begins": Integral(
        "(1-cos(x))/x**2*log(x+1e-5)", 0, 1, "math", ((0, 1e-5),)
    ),
    "noise at an end that no fit explains": Integral(
        "(1-cos(x/45))/(x/45)**2*tanh((x-9)/12)*(x/(3+x))**(x/3)", 0, 18, "numpy", AT_ZERO
    ),
    "a bump in a gap, beside nodes at which f has died out": Integral(
        "6.25872*(x-0.2)*exp(-(6.25872*(x-0.2))**2)-0.526*abs(x)*log(1-exp(x-1000))",
        -1000,
        1000,
        "math",
        ((0.2, 0.16), (1000, 1)),
    ),
    "a weak kink whose formula loses its digits": Integral(
        "exp(-sqrt(1+(0.356379*(x-4.456715258))**2))*(exp(-abs((x-3.0)/2.806))"
        "*log(1+(0.239342*(x-3.0))**2)*erfc((x-3.0)/11.224))",
        -53.120000000000005,
        59.120000000000005,
        "math",
        ((3, 1),),
    ),
    "a guard that cuts off a dead tail": Integral(
        "where(x>45,0.0,exp(-x/1.5)/(1+x/1.5)*x**2)", 0, math.inf, "math", ((0, 1.5), (45, 1))
    ),
    "a weak kink in a small integral": Integral(
        "1/(1+(x-10000.2)**4)*abs(x/9993.54102-1)**1.5",
        9515.883,
        10484.117,
        "math",
        ((10000.2, 1), (9993.54102, 1)),
    ),
    "real jumps, each followed by a zero that loses its digits": Integral(
        "log(1+((4*(x-4.319))%1)**2)", 4.319, 5.319, "numpy", ((4.569, 1), (4.819, 1), (5.069, 1))
    ),
}


@pytest.mark.parametrize("integral", FINDS.values(), ids=FINDS)
def test_right_and_quiet(integral):
    value, error = quad(integral.function(), integral.a, integral.b)
    ruling = referee.precisely(integral)
    assert ruling.error < 1e-10 * ruling.mass
    assert abs(value - ruling.value) <= min(error + ruling.error + 1e-15, 1.49e-8 * ruling.mass)
