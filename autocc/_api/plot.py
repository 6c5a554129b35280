"""A Result in three pictures."""

import math
from typing import Any

import numpy as np

from autocc._api.report import describe_view
from autocc._core.numerics.floats import EPS

# More curves or panel edges than these would hide each other.
MOST_CURVES, MOST_EDGES = 4, 200
# An axis turns logarithmic once its largest number is this many times its typical one.
WIDE_RANGE = 30.0
# Matplotlib's transforms overflow near the ends of the floats.
DRAWABLE = 1e100


def plot(result: Any, exact: complex | None) -> Any:
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("Result.plot needs matplotlib: install autocc's 'plot' extra") from error
    if result._views:
        return _plot_view(result, exact)
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    with np.errstate(all="ignore"):
        _draw_samples(left, result)
        _draw_coefficients(middle, result)
        _draw_progress(right, result, exact)
    outcome = result.status.name.lower().replace("_", " ")
    figure.suptitle(f"{result.value:.15g} ± {result.error:.1e} ({outcome})")
    return figure


def _plot_view(result: Any, exact: complex | None) -> Any:
    """Draw the real integral that has the largest error."""
    view = max(result._views, key=lambda view: view.scale * view.result.error)
    known = exact is not None and not view.caption  # the value of one side of a path is not
    figure = plot(view.result, np.exp(exact - view.shift) if known else None)
    figure.suptitle(f"{describe_view(result, view)}: {figure.get_suptitle()}")
    return figure


def _draw_samples(axes: Any, result: Any) -> None:
    axes.set(title="Samples and panels", xlabel="x", ylabel="f(x)")
    drawn = []
    for part in ("real", "imag"):
        # Without the probes, whose values at a singular end would flatten the rest.
        nodes = [np.array(p.samples)[:, 1:-1] for p in result.panels if p.part == part]
        if nodes:
            x, y = points = np.hstack(nodes)
            axes.plot(
                x,
                np.where((abs(points) < DRAWABLE).all(axis=0), y, np.nan),
                ".-",
                ms=3,
                lw=0.6,
                label=part,
            )
            drawn.append(points[:, (abs(points) < DRAWABLE).all(axis=0)])
    if len(drawn) > 1:
        axes.legend(fontsize="small")
    edges = sorted({x for p in result.panels for x in (p.a, p.b) if abs(x) < DRAWABLE})
    for x in edges[:: len(edges) // MOST_EDGES + 1]:
        axes.axvline(x, color="0.8", lw=0.8, zorder=0)
    for found in result.singularities[:MOST_EDGES]:
        if abs(found.location) < DRAWABLE:
            axes.axvline(found.location, color="C3", lw=1, ls=":")
    if drawn and drawn[0].size:
        x, y = abs(np.hstack(drawn))
        typical_x, typical_y = np.median(x), np.quantile(y, 0.75)
        if x.max() > WIDE_RANGE * typical_x > 0 and any(p.map != "linear" for p in result.panels):
            axes.set_xscale("symlog", linthresh=10.0 ** math.floor(math.log10(typical_x)))
            axes.xaxis.get_major_locator().set_params(numticks=7)
        if y.max() > WIDE_RANGE * typical_y > EPS * y.max():
            axes.set_yscale("symlog", linthresh=10.0 ** math.ceil(math.log10(typical_y)))
        axes.autoscale()


def _draw_coefficients(axes: Any, result: Any) -> None:
    axes.set(title="Chebyshev coefficients", xlabel="k", ylabel="size", xscale="log", yscale="log")
    panels = [panel for panel in result.panels if panel.coefficients.any()]
    panels.sort(key=lambda panel: (not panel.d_k, -abs(panel.value)))
    for index, panel in enumerate(panels[:MOST_CURVES]):
        _draw_decay(axes, panel, f"C{index}", labelled=index == 0)
    if panels:
        axes.legend(fontsize="x-small")
    else:
        axes.set(xlim=(1, 10), ylim=(EPS, 1))


def _draw_decay(axes: Any, panel: Any, colour: str, labelled: bool) -> None:
    def sizes(coefficients: Any) -> Any:
        return np.maximum(abs(coefficients), EPS / 100 * abs(coefficients).max())

    raw, k = sizes(panel.coefficients), np.arange(1, panel.n)
    axes.plot(k, raw, ".", ms=4, color=colour, label=f"[{panel.a:.4g}, {panel.b:.4g}]")
    if not panel.d_k:
        return
    # Second-kind coefficients fall one power faster than the paper's. Aliasing bends the last.
    rate, anchor = panel.d_k[0] + 1, panel.n // 4
    height = raw[anchor - 1 : anchor + 1].max()
    label = f"fitted law, $k^{{{-rate:.4g}}}$"
    axes.plot(k[1:], height * (k[1:] / anchor) ** -rate, "--", lw=1, color=colour, label=label)
    if panel.method.endswith(("fit", "moments")) and panel.model_coefficients.any():
        label = "with the singularity taken out" if labelled else "_unlabelled"
        axes.plot(k, sizes(panel.model_coefficients), "x", ms=3, color=colour, label=label)


def _draw_progress(axes: Any, result: Any, exact: complex | None) -> None:
    axes.set(title="Progress", xlabel="evaluations", ylabel="error", yscale="log")
    neval, values, errors = np.array(result.history, float).T
    curves = {"estimate": errors}
    if exact is not None:
        true = np.append(abs(values[:-1] - exact.real), abs(result.value - exact))
        curves["true error"] = np.maximum(true, EPS / 2 * abs(exact))  # a log axis has no zero
    if not (errors[np.isfinite(errors)] > 0).any():
        # With no estimate to show, the running value shows what went wrong.
        axes.set(ylabel="value so far", yscale="linear")
        curves = {"value": np.where(np.isinf(errors) & (values == 0), np.nan, values)}
    for (label, curve), style in zip(curves.items(), ("o-", "s--"), strict=False):
        good = (abs(curve) < DRAWABLE) & ((curve > 1 / DRAWABLE**3) | (label == "value"))
        axes.plot(neval[good], curve[good], style, ms=3, lw=1, label=label)
    axes.legend(fontsize="small")
