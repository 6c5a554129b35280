"""Benchmark rows for smooth integrals over cubes, beside scipy's nquad and cubature."""

import math
from functools import partial
from statistics import geometric_mean

import numpy as np
from scipy import integrate

import autocc

# One member of each of Genz's smooth families has the first so many of these rates and centres.
RATES = (1.3, 2.9, 0.7, 2.1, 1.7, 0.9, 2.5, 1.1)
CENTRES = (0.35, 0.62, 0.18, 0.77, 0.44, 0.56, 0.29, 0.83)
# Each family's outer formula, how its terms are joined, and a term.
FAMILIES = [
    ("2 + m.cos(1 + {})", " + ", "{a} * {x}"),
    ("1 / ({})", " * ", "(1 + ({a} * ({x} - {u})) ** 2)"),
    ("(1 + 0.3 * ({})) ** -{power}", " + ", "{a} * {x}"),
    ("m.exp(-{})", " - ", "({a} * ({x} - {u})) ** 2"),
]
# Beyond so many variables, scipy's nquad takes minutes.
MOST_FOR_NQUAD = 4
# From so many variables on, the tolerance is this.
MANY, LOOSE_TOL = 7, 1e-6
# cubature is left out beyond so many, where it takes minutes too.
MOST_FOR_CUBATURE = 5


def integrand(family, variables, module):
    outer, joint, term = family
    names = [f"x{k}" for k in range(variables)]
    terms = [term.format(a=a, u=u, x=x) for a, u, x in zip(RATES, CENTRES, names, strict=False)]
    formula = outer.format(joint.join(terms), power=variables + 1)
    return eval(f"lambda {', '.join(names)}: {formula}", {"m": module})


def compare(race, rounds, family, variables):
    """Return our evaluations and time, then that over nquad's (NumPy, math) and over cubature's."""
    cube, f = [(0, 1)] * variables, integrand(family, variables, np)
    ours = partial(autocc.nquad, f, cube, tol=LOOSE_TOL if variables >= MANY else None)
    rounds = rounds if variables < MOST_FOR_NQUAD else 1
    row = [ours(full_output=True)[2]["neval"], race([ours], rounds)[0], *[math.nan] * 3]
    if variables <= MOST_FOR_NQUAD:
        for column, module in ((2, np), (3, math)):
            g = integrand(family, variables, module)
            mine, theirs = race(
                [partial(lib.nquad, g, cube) for lib in (autocc, integrate)], rounds
            )
            row[column] = mine / theirs
    if variables <= MOST_FOR_CUBATURE and hasattr(integrate, "cubature"):
        box = np.zeros(variables), np.ones(variables)
        rule = "gk21" if variables <= MOST_FOR_NQUAD else "genz-malik"
        theirs = partial(integrate.cubature, lambda x: f(*x.T), *box, rule=rule)
        mine, their_time = race([ours, theirs], rounds)
        row[4] = mine / their_time
    return row


def cubes(race, rounds):
    print("| variables | evaluations | ms | over nquad, NumPy | math | over cubature |")
    print("|--:|--:|--:|--:|--:|--:|")
    for variables in (2, 3, 4, 5, 6, 8):
        rows = [compare(race, rounds, family, variables) for family in FAMILIES]
        count, time, *ratios = (
            math.nan if math.isnan(column[0]) else geometric_mean(column)
            for column in zip(*rows, strict=True)
        )
        cells = " | ".join("" if math.isnan(ratio) else f"{ratio:.2f}" for ratio in ratios)
        print(f"| {variables} | {count:,.0f} | {1e3 * time:.3g} | {cells} |")
