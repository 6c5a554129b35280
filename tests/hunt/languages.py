"""One formula in x, as a function that uses `math`, NumPy or mpmath."""

import ast
import math

import mpmath as mp
import numpy as np
from scipy import special

ELEMENTARY = "exp expm1 log log1p sqrt sin cos tan sinh cosh tanh floor".split()  # noqa: SIM905
# Beyond this mpmath would spend minutes on the exponent of the result.
HUGE = 1e6


def _bounded(function):
    return lambda u: function(max(-HUGE, min(u, HUGE)))


SPECIAL = ["j0", "j1", "k0", "i0e", "exp1", "expit", "ellipk", "ndtri"]
_SPECIAL = {name: getattr(special, name) for name in SPECIAL}
NAMES = {
    "math": _SPECIAL
    | {name: getattr(math, name) for name in [*ELEMENTARY, "asin", "acos", "atan"]}
    | {name: getattr(math, name) for name in ["erf", "erfc", "gamma", "lgamma"]},
    "numpy": _SPECIAL
    | {name: getattr(np, name) for name in [*ELEMENTARY, "where"]}
    | {
        "asin": np.arcsin,
        "acos": np.arccos,
        "atan": np.arctan,
        "max": np.maximum,
        "min": np.minimum,
    }
    | {"erf": special.erf, "erfc": special.erfc, "gamma": special.gamma, "lgamma": special.gammaln},
    "mpmath": {
        name: getattr(mp, name) for name in [*ELEMENTARY, "asin", "acos", "atan", "j0", "j1"]
    }
    | {name: _bounded(getattr(mp, name)) for name in ["exp", "expm1", "sinh", "cosh"]}
    | {name: _bounded(getattr(mp, name)) for name in ["tanh", "erf", "erfc"]}
    | {
        "ellipk": mp.ellipk,
        "ndtri": lambda t: mp.sqrt(2) * mp.erfinv(2 * t - 1),
        "gamma": _bounded(mp.gamma),
        "lgamma": mp.loggamma,
        "k0": _bounded(lambda u: mp.besselk(0, u)),
        "i0e": lambda u: mp.besseli(0, u) * mp.exp(-abs(u)),
        "exp1": _bounded(mp.e1),
        "expit": _bounded(lambda u: 1 / (1 + mp.exp(-u))),
    },
}


class _Branches(ast.NodeTransformer):
    """Turn `where(test, yes, no)` into `yes if test else no`, which evaluates only one."""

    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.IfExp(*node.args) if node.func.id == "where" else node


def function(formula, language):
    tree = ast.parse(f"lambda x: {formula}", mode="eval")
    if language != "numpy":
        tree = ast.fix_missing_locations(_Branches().visit(tree))
    return eval(compile(tree, "<formula>", "eval"), NAMES[language] | {"pi": math.pi})
