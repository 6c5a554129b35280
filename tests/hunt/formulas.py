"""Compose integrands as people do. The same seed and index always give the same one."""

import math
import random
from dataclasses import dataclass

from hunt.languages import function

INF = math.inf
ROUND = [0.1, 0.2, 0.25, 0.5, 1, 1, 1, 1.5, 2, 2, 3, 4, 5, 10, 20, 50, 100]

# Of any u, and of at most a power's growth.
SMOOTH = [
    *("sin({u})", "cos({u})", "sin({u})**2", "tanh({u})", "atan({u})", "erf({u})", "erfc({u})"),
    *("1/(1+{u}**2)", "sqrt(1+{u}**2)", "log(1+{u}**2)", "exp(-{u}**2)", "expit({u})"),
    *("j0({u})", "j1({u})", "i0e({u})", "{u}", "{u}**2", "{u}**3", "(1+{u}+{u}**2)"),
    *("1/(2+cos({u}))", "exp(sin({u}))", "1/(1+{u}**4)", "cos(pi*{u})", "{u}*exp(-{u}**2)"),
]
GROWING = ["exp({u})", "exp(-{u})", "cosh({u})", "sinh({u})", "1/cosh({u})", "1/(1+exp({u}))"]
ROUGH = [
    *("abs({u})", "sqrt(abs({u}))", "max({u},0)", "min({u},1)", "exp(-abs({u}))", "abs({u})**1.5"),
    *("where({u}>0,1.0,0.0)", "where({u}<0,1.0,2.5)", "where(abs({u})<1,1-{u}**2,0.0)"),
    *("max(1-abs({u}),0)", "log(abs({u}))", "sin({u})/{u}", "where({u}>0,{u}**2,-{u})"),
    *("abs(sin({u}))", "floor(atan({u})*{k})", "where(0<{u}*(1-{u}),1.0,0.0)", "tanh({u})/{u}"),
    *("abs({u})**{p}", "(j1({u})/{u})**2", "where({u}>1,1/{u},1.0)", "max(cos({u}),0)"),
]
# Of a positive d, and integrable at 0.
ONE_SIDED = [
    *("{d}**{p}", "{d}**{p}", "sqrt({d})", "1/sqrt({d})", "log({d})", "log({d})**2", "log1p({d})"),
    *("{d}*log({d})", "1/(1+{d})", "1/(1+sqrt({d}))", "exp(-sqrt({d}))", "exp(-1/{d})", "k0({d})"),
    *("sin({d})/{d}", "(1-exp(-{d}))/{d}", "(1-cos({d}))/{d}**2", "log(1+{d})/{d}", "exp1({d})"),
    *("{d}/expm1({d})", "lgamma({d})", "atan(1/{d})", "sqrt({d}+{e})", "1/({d}+{e})"),
    *("log({d}+{e})", "log(1-exp(-{d}))", "{d}**{p}*log({d})", "erf(sqrt({d}))"),
    *("(sqrt(1+{d})-1)/{d}", "1/sqrt({d}*(2+{d}))", "({d}/(1+{d}))**{d}", "log(1+1/{d})"),
    *("where({d}<{e},1.0,sin({d})/{d})", "log(max({d},{e}))", "1/sqrt({d}**2+{e})"),
    *("1/sqrt(1-exp(-{d}))", "log(tanh({d}))", "(1-{d}/({d}+1))", "sqrt({d})*cos({k}*{d})"),
]
# Of a t that goes from 0 to 1 over the range.
TWO_SIDED = [
    *("sqrt(1-{t}**2)", "1/sqrt(1-{t}**2)", "{t}**{p}*(1-{t})**{q}", "log({t})*log(1-{t})"),
    *("log({t})/(1-{t})", "({t}-1)/log({t})", "(-log({t}))**{p}", "acos({t})", "asin({t})/{t}"),
    *("sin(pi*{t})**{p}", "log(sin(pi*{t}))", "sqrt(tan(pi/2*{t}))", "{t}**{t}", "{t}**-{t}"),
    *("(1-{t}**{k})**{p}", "ellipk({t})", "1/sqrt(1-sin(pi*{t})**2/(1+{e}))", "ndtri({t})**2"),
    *("log({t}/(1-{t}))", "{t}**{n}*(1-{t})**{m}", "exp(-1/({t}*(1-{t})))", "{t}**{n}"),
    *("-{t}*log({t})-(1-{t})*log(1-{t})", "cos({n}*pi*{t})", "floor({k}*{t})", "({k}*{t})%1"),
    *("1/(1+{e}-cos(pi*{t}))", "(1-{t}**{n})/(1-{t})", "cos({m}*acos({t}))", "log(-log({t}))"),
]
# Of another formula.
OUTER = [
    *("abs({g})", "max({g},0)", "({g})**2", "1/(1+({g})**2)", "tanh({g})", "exp(-({g})**2)"),
    *("sqrt(1+({g})**2)", "log(1+({g})**2)", "sqrt(abs({g}))", "atan({g})", "min({g},0.5)"),
]
# Densities, but for a constant: on the line, on a half line, and their like from physics.
LINE = [
    *("exp(-{u}**2/2)/sqrt(2*pi)", "exp(-{u}**2/2)/sqrt(2*pi)", "exp(-{u}**2)", "exp(-abs({u}))/2"),
    *("1/cosh({u})**2", "exp(-{u})/(1+exp(-{u}))**2", "exp(-{u}-exp(-{u}))", "exp(-{u}**4)"),
    *("exp(-{u}**2/2)*erfc(-{k}*{u})", "exp({k}*{u}**2-{u}**4)", "exp(-sqrt(1+{u}**2))"),
]
HALF_LINE = [
    *("exp(-{d})", "exp(-{d})", "{d}**{p}*exp(-{d})", "{d}**{k}*exp(-{d})", "{d}**2*exp(-{d}**2)"),
    *("exp(-log({d})**2/{k})/{d}", "{d}**({k}-1)*exp(-{d}**{k})", "{d}**3/(exp({d})-1)"),
    *("sqrt({d})/(exp({d}-{k})+1)", "exp(-{d}-{k}/{d})/{d}**1.5", "erfc({d})", "{d}*k0({d})"),
    *("{d}**4*exp({d})/(exp({d})-1)**2", "(1-erf({d}))", "(1-tanh({d}))", "-log(1-exp(-{d}))"),
    *("{d}**2*(exp(-4*({d}**-12-{d}**-6)/{k})-1)*exp(-{d}/50)", "exp(-{k}*cosh({d}))"),
    *(
        "1/gamma({d})",
        "{d}**-{d}",
        "2**-{d}",
        "{d}**{m}*exp(-{d})/gamma({m}+1)",
        "log(1+exp(-{d}))",
    ),
    *("sinh({d})/sinh((1+{k}/10)*{d})", "exp({m}*log({d})-{d}-lgamma({m}+1))", "k0({d})**2"),
    *("exp({d})*erfc({d})", "where({d}>700,0.0,{d}/(exp({d})-1))", "exp(-{d}**(1/{k}))"),
    *("exp(-{d})/(1+{d})", "{d}**2/sinh({d})", "exp(-({d}-{k})**2)*{d}*i0e(2*{k}*{d})"),
]
HEAVY_LINE = ["1/(1+{u}**2)", "(1+{u}**2/{k})**(-({k}+1)/2)", "1/(1+{u}**4)", "(1+abs({u}))**-3"]
HEAVY_HALF_LINE = [
    *("1/(1+{d})**2", "(1+{d})**(-1-{k})", "1/(1+{d}**2)", "{d}**{p}/(1+{d})**({k}+4)"),
    *("exp(-1/{d})/{d}**({k}+1)", "log(1+{d})/(1+{d})**3", "1/sqrt(1+{d}**3)"),
    *(
        "{d}**{m}/(1+{d})**({m}+1+{k})",
        "1/(1+{d}**(1+{k}))",
        "log({d})/(1+{d}**2)",
        "atan(1/{d})**2",
    ),
    *(
        "{d}/(1+{d}**2)**1.5",
        "log(1+1/{d}**2)",
        "(pi/2-atan({d}))/(1+{d})",
        "(1-exp(-{d}))/{d}**1.5",
    ),
    *("1/({d}*(1+{d})**2+{k})", "1/(sqrt({d})*(1+{d}))", "(1-exp(-1/{d}**2))"),
]


@dataclass(frozen=True)
class Integral:
    formula: str
    a: float
    b: float
    language: str
    marks: tuple  # the place and the width of each feature, for the referee alone

    def __str__(self):
        return f"{self.formula!r}, {self.a!r}, {self.b!r} in {self.language}"

    def function(self):
        return function(self.formula, self.language)


def draw(seed, index):
    return _Composer(random.Random(f"{seed}/{index}")).integral()


class _Composer:
    def __init__(self, rng):
        self.rng, self.marks = rng, []
        # The features lie within about `size` of `centre`, whatever the range is.
        self.size = rng.choice([1, 1, 1, self.constant(), 10 ** rng.randint(-4, 4)])
        self.centre = rng.choice([0, 0, 0, self.signed() * self.size, self.constant()])
        self.centre += self.size * rng.choices([0, 10 ** rng.randint(2, 5)], [20, 1])[0]
        self.a, self.b = self.limits()

    def constant(self, low=0.1, high=30):
        """Return a round or an awkward positive number."""
        rng = self.rng
        if rng.random() < 0.55:
            return rng.choice([c for c in ROUND if low <= c <= high])
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.{rng.randint(2, 6)}}")

    def signed(self):
        return self.rng.choice([1, 1, -1]) * self.constant()

    def limits(self):
        centre, size, rng = self.centre, self.size, self.rng
        short = size * rng.choice([1, 1, math.pi, 2 * math.pi, self.constant(0.5, 10)])
        wide = size * rng.choice([10, 20, 50, 100, 1000, self.constant(10, 500)])
        return rng.choice(
            [(centre, centre + short)] * 5
            + [(centre - short, centre + short)] * 2
            + [(centre, centre + wide), (centre - wide, centre + wide)] * 2
            + [(centre, INF)] * 4
            + [(-INF, INF)] * 3
            + [(-INF, centre)]
        )

    def width(self):
        usual, unusual = self.constant(0.1, 5), self.constant(0.01, 100)
        return float(f"{self.size * self.rng.choice([1, 1, 1, usual, usual, unusual]):.6g}")

    def place(self):
        shift = self.rng.choice([0, 0, self.constant(0.1, 1), self.signed() / 4, self.signed()])
        return float(f"{self.centre + self.size * shift:.12g}")

    def scaled(self, origin, sign=1):
        """Return the distance from `origin` in some unit, in one of the usual spellings."""
        width = self.width()
        self.marks.append((origin, width))
        if origin and self.rng.random() < 0.15:
            self.marks.append((origin, abs(origin)))
            return f"(x/{origin!r}-1)" if sign * origin > 0 else f"(1-x/{origin!r})"
        if sign > 0:
            shifted = f"(x{-origin:+})" if origin else "x"
        else:
            shifted = f"({origin!r}-x)" if origin else "(-x)"
        if width == 1:
            return shifted
        return self.rng.choice([f"({shifted}/{width!r})", f"({1 / width:.6g}*{shifted})"])

    def distance(self):
        """Return something that is positive within the range."""
        options = [(self.a, 1)] * 3 * (self.a > -INF) + [(self.b, -1)] * (self.b < INF)
        options += [(0, 1)] * 2 * (self.a > 0)
        return self.scaled(*self.rng.choice(options)) if options else f"abs({self.scaled(0)})"

    def share(self):
        """Return something that goes from 0 to 1 over a finite range."""
        a, b = self.a, self.b
        self.marks += [(a, (b - a) / 100), (b, (b - a) / 100)]
        shifted = f"(x{-a:+})" if a else "x"
        return shifted if b - a == 1 else f"({shifted}/{b - a!r})"

    def fill(self, templates):
        template, rng = self.rng.choice(templates), self.rng
        return template.format(
            u=self.scaled(self.place()) if "{u}" in template else "",
            d=self.distance() if "{d}" in template else "",
            p=rng.choice([-0.5, -0.25, 0.5, 1.5, "(1/3)", round(rng.uniform(-0.8, 3), 3)]),
            q=round(rng.uniform(-0.8, 5), 1),
            t=self.share() if "{t}" in template else "",
            m=rng.randint(2, 40),
            n=rng.choice([2, 3, 5, 10, 20, 50, 100, 1000]),
            k=self.constant(0.5, 10),
            e=10.0 ** -rng.randint(1, 8),
        )

    def factor(self, depth=1):
        rng, short = self.rng, self.b - self.a < 15 * self.size
        kinds = [SMOOTH, GROWING, ROUGH, ONE_SIDED, TWO_SIDED, OUTER]
        (kind,) = rng.choices(kinds, [8, 2 * short, 3, 5, 6 * short, 2 * depth])
        return rng.choice(OUTER).format(g=self.total(0)) if kind is OUTER else self.fill(kind)

    def product(self, depth):
        return "*".join(f"({self.factor(depth)})" for _ in range(self.rng.choice([1, 1, 2, 2, 3])))

    def total(self, depth=1):
        formula = self.product(depth)
        if self.rng.random() < 0.35:
            formula += f"{self.signed():+}*{self.product(depth)}"
        return formula

    def density(self, heavy):
        on_line, on_half = (HEAVY_LINE, HEAVY_HALF_LINE) if heavy else (LINE, HALF_LINE)
        one_sided = self.centre in (self.a, self.b) and self.rng.random() < 0.7
        return self.fill(on_half if one_sided else on_line)

    def expectation(self):
        rng, heavy = self.rng, self.rng.random() < 0.25
        density = self.density(heavy)
        if rng.random() < 0.15:
            density = f"{density}+{self.constant(0.1, 1)}*{self.density(heavy)}"
        moment = rng.choice(["x", "x**2", "x**3", "x**4", "abs(x)", "{u}**2", "max({u},0)"])
        options = [
            density,
            f"({density})*({self.factor(0) if heavy else self.fill([moment])})",
            f"({density})*({self.factor(0) if heavy else self.total()})",
        ]
        if not heavy:
            options += options[1:]
            options.append(f"where({density}>0,-({density})*log({density}),0.0)")
            options.append(f"where(abs({self.scaled(self.centre)})>30,0.0,{options[1]})")
        return rng.choice(options)

    def integral(self):
        rng, span = self.rng, (self.b - self.a) / self.size
        plain = rng.random() < (0.8 if span < 15 else 0.25 if span < INF else 0)
        formula = self.total() if plain else self.expectation()
        if rng.random() < 0.1:
            formula = f"{10.0 ** rng.randint(-30, 30)}*({formula})"
        language = rng.choice(["math", "numpy"])
        return Integral(formula, self.a, self.b, language, tuple(sorted(set(self.marks))))
