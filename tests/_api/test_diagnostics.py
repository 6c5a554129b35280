"""A Result explains itself: in words, as data and in pictures."""

import math
import pickle
import sys

import attrs
import numpy as np
import pytest
from references import INF

from autocc import integrate

RUNS = {
    "product": lambda: integrate(lambda x: (1 - x) ** 0.5 * np.exp(x), -1, 1),
    "richardson": lambda: integrate(np.sqrt, 0, 1, method="richardson"),
    "whole line": lambda: integrate(lambda x: 1 / (1 + x * x), INF, -INF),
    "many panels": lambda: integrate(lambda x: np.floor(30 * x), 0, 1),
    "complex": lambda: integrate(lambda x: np.log(x) * np.exp(1j * x), 0, 1),
    "wave": lambda: integrate(lambda x: x**-0.5, 0, INF, weight="cos", wvar=50),
    "ripples": lambda: integrate(np.sinc, 0, INF),
    "noise": lambda: integrate(lambda x: np.float32(np.exp(x)), 0, 1),
    "divergent": lambda: integrate(lambda x: x**-1.5, 0, 1),
    "nan": lambda: integrate(np.sqrt, -1, 1),
    "no budget": lambda: integrate(np.exp, 0, 1, max_evals=3),
    "zero": lambda: integrate(np.zeros_like, 0, 1),
    "empty": lambda: integrate(np.exp, 1, 1),
    "ulps": lambda: integrate(np.exp, 1, 1 + 1e-15),
    "vast": lambda: integrate(lambda x: np.exp(-x * x), -1e308, 1e308),
}
WITHOUT_ESTIMATE = {"divergent", "no budget", "zero", "empty"}
each_run = pytest.mark.parametrize("name", RUNS)


def test_the_printed_account():
    text = str(
        integrate(lambda x: x**-0.25 * np.exp(x) + abs(x - 0.5) * np.log(abs(x - 0.5)), 0, 1)
    )
    for words in (
        "±",
        "converged",
        "-0.25 ±",
        "log",
        "sum fit",
        "0.5, 2.5, 4.5",
        "truncation",
        "rounding",
    ):
        assert words in text


def test_a_failure_says_where_and_what_to_try():
    text = str(RUNS["divergent"]())
    assert "divergent at x = 0" in text
    assert "Check the integrand" in text


def test_html_is_escaped():
    html = attrs.evolve(RUNS["divergent"](), message="<script>&")._repr_html_()
    assert "&lt;script&gt;&amp;" in html
    assert "<script>" not in html
    assert "<table>" in html


@each_run
def test_the_account_is_short_and_adds_up(name):
    result = RUNS[name]()
    assert len(str(result).splitlines()) < 26
    assert sum(panel.neval for panel in result.panels) == result.neval
    assert result.history[-1].neval == result.neval
    if result.success and name != "complex":
        assert sum(result.error_parts.values()) == pytest.approx(result.error, rel=1e-9, abs=0)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_noise_is_named_as_the_main_part():
    parts = RUNS["noise"]().error_parts
    assert max(parts, key=parts.get) == "noise"


def test_history_table_and_coefficients():
    (panel,) = RUNS["richardson"]().panels
    assert [level.n for level in panel.history] == [2**k for k in range(4, panel.n.bit_length())]
    plain = [abs(level.plain - 2 / 3) for level in panel.history]
    assert math.log2(plain[-2] / plain[-1]) == pytest.approx(panel.d_k[0] + 1, abs=0.05)
    assert all(abs(level.value - 2 / 3) <= level.error for level in panel.history)
    assert panel.table[0][-1] == panel.history[-1].plain
    assert panel.value in [column[-1] for column in panel.table]
    x, values = panel.samples
    angles = np.arccos(1 - 2 * x[1:-1])
    series = np.sin(np.outer(angles, np.arange(1, panel.n))) @ panel.coefficients / np.sin(angles)
    assert series == pytest.approx(values[1:-1], abs=1e-10)


def test_a_result_is_frozen():
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        RUNS["product"]().value = 0


@each_run
def test_any_run_can_be_drawn(name):
    import matplotlib.pyplot as plt

    figure = RUNS[name]().plot(exact=1.0)
    figure.canvas.draw()
    plt.close(figure)
    assert len(figure.axes) == 3
    labels = [line.get_label() for line in figure.axes[2].lines]
    assert labels == (["value"] if name in WITHOUT_ESTIMATE else ["estimate", "true error"])


def test_a_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        RUNS["product"]().plot()
