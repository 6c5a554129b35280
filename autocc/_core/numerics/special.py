"""scipy's transforms and special functions, loaded only when an integral needs them."""

from importlib import import_module
from typing import Any

from autocc._core.numerics.rows import Row, from_array, gamma, to_array

# The gamma function overflows a little beyond this.
LARGEST_GAMMA_ARGUMENT = 170.0

_modules: dict[str, Any] = {}


def _scipy(name: str) -> Any:
    if name not in _modules:
        _modules[name] = import_module(f"scipy.{name}")
    return _modules[name]


def sine_transform(row: Row) -> Row:
    return from_array(_scipy("fft").dst(to_array(row), 1))


def beta(p: float, q: float) -> float:
    if p == 1 or q == 1:
        return 1 / (p * q)
    if p + q < LARGEST_GAMMA_ARGUMENT:
        return gamma(p) / gamma(p + q) * gamma(q)
    return float(_scipy("special").beta(p, q))


def digamma(x: float) -> float:
    return float(_scipy("special.cython_special").psi(x))


def trigamma(x: float) -> float:
    return float(_scipy("special").zeta(2.0, x))
