"""Columns are judged as the engine judges one panel."""

import numpy as np
import pytest

from autocc._core.numerics.model import Model
from autocc._core.shared.levels import level_of
from autocc._core.shared.series import Series


@pytest.mark.parametrize("n", [16, 48, 64])
@pytest.mark.parametrize("scale", [1.0, 1e-250, 1e250])
def test_a_column_is_judged_as_a_panel_is(n, scale):
    level = level_of(n)
    t = np.array(level.rule.t)
    shapes = [np.cos(n * t / 2), 1 / (t + 0.02), abs(t - 0.3), t**0.5, t > 0.7]
    values = scale * np.column_stack(shapes)
    with np.errstate(all="ignore"):
        series = Series(level, values)
    for k, column in enumerate(values.T):
        model = Model(level.rule, column.tolist())
        assert series.columns[k].steep == model.steep
        for name in ("mean", "mass", "tail", "truncation"):
            ours, engine = getattr(series.columns[k], name), getattr(model, name)
            assert ours == pytest.approx(engine, rel=1e-6, abs=1e-14 * scale), name


def test_interpolation_on_and_off_the_nodes():
    level = level_of(16)
    t, nodes = [1e-9, 0.123, level.rule.t[3], 0.5, 1.0], np.array(level.rule.t)
    assert level.interpolation(t).dot(nodes**7) == pytest.approx(np.array(t) ** 7, abs=1e-14)
