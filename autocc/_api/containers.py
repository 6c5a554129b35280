"""The numbers in whatever f returns, with their meaning kept, and a result of the same kind."""

import sys
from typing import Any

import numpy as np

from autocc._core.calling.values import as_number


class Container:
    template: Any = None  # the first value that was neither a plain array, a list nor a number

    def numbers(self, value: Any) -> Any:
        """Return a plain array of real or complex numbers, with NaN for what is masked."""
        if type(value) is not np.ndarray:
            if not isinstance(value, (float, int, complex, list, tuple, np.generic)):
                value = self._aligned(value)
            value = _plain(value)
        kind = value.dtype.kind
        if kind == "O":
            return np.reshape([as_number(item, True) for item in value.flat], value.shape)
        if kind not in "fciub":
            raise TypeError(f"f must return numbers, not {value.dtype}")
        return value

    def _aligned(self, value: Any) -> Any:
        """Labels, and not places, say which entries of pandas and xarray belong together."""
        template = self.template
        if template is None:
            self.template = value if np.ndim(value) else None
        elif type(value) is type(template) and hasattr(value, "reindex_like"):
            return value.reindex_like(template) if value.shape == template.shape else value
        return value

    def holding(self, array: Any) -> Any:
        """Return an array of the values' shape in the kind of container that f returns."""
        template = self.template
        if template is None or np.shape(template) != array.shape:
            return array[()]
        if _is_sparse(template):
            return type(template)(array)
        if np.ma.isMaskedArray(template):
            return np.ma.masked_where(np.isnan(array), array)
        if _unit(template) is not None:
            return array * _unit(template) ** 0
        if isinstance(template, np.ndarray):
            return array.view(type(template))
        # As in scipy, arithmetic decides the rest. A zeroth power is 1 even for NaN.
        try:
            return 0 * template**0 + array
        except (TypeError, ValueError):
            return array


def _plain(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        if len(value) and not all(isinstance(item, (float, int, complex)) for item in value):
            value = [_plain(item) for item in value]
    elif np.ma.isMaskedArray(value):
        return np.where(np.ma.getmaskarray(value), np.nan, Container().numbers(value.data))
    elif _is_sparse(value):
        return value.toarray()
    elif _unit(value) is not None:
        return _plain(
            value.magnitude if hasattr(value, "magnitude") else np.asarray(value)
        ) * _factor(_unit(value))
    elif hasattr(value, "dims") and hasattr(value, "data"):  # xarray's, which may hold units
        return _plain(value.data)
    try:
        return np.asarray(value)
    except ValueError as error:
        raise TypeError(f"f must return an array of numbers: {error}") from None


def _unit(value: Any) -> Any:
    """Return the unit of a quantity of astropy, pint or unyt. A label of that name is none."""
    for name in ("unit", "units"):
        unit = getattr(value, name, None)
        if (
            hasattr(unit, "physical_type")
            or hasattr(unit, "dimensionality")
            or hasattr(unit, "dimensions")
        ):
            return unit
    return None


def _factor(unit: Any) -> float:
    """As for `quad`, a unit such as km/m is converted, and one with a dimension is refused."""
    try:
        return float(1.0 * unit)
    except TypeError:
        raise TypeError(f"f must return plain or dimensionless numbers, not {unit}") from None


def _is_sparse(value: Any) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(value))
