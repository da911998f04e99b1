"""Any dense table as an array of floats."""

import sys
from typing import Any

import numpy as np

from .._bridge.warnings import warn
from .aliases import Floats, MatrixLike
from .columns import column_of, is_reordered, numbers, types_of
from .kinds import is_a, is_dask_frame, is_frame, is_polars, is_sparse, labels_of, without_index


def as_floats(matrix: MatrixLike, what: str) -> Floats:
    """A 2-D array of float64 in any layout, copied only if need be, with NaN where missing."""
    if is_sparse(matrix):
        raise TypeError(f"{what} is sparse, but a dense matrix is needed; use .toarray()")
    if is_a(matrix, "polars", "LazyFrame"):
        raise TypeError(f"{what} is a LazyFrame, but its values are needed; use .collect()")
    if is_dask_frame(matrix):
        matrix = matrix.compute()
    array = real_array(_frame_values(matrix, what) if is_frame(matrix) else matrix, what)
    if array.ndim != 2:
        raise ValueError(f"{what} must have 2 dimensions, but its shape is {array.shape}")
    return array


def real_array(values: Any, what: str) -> Floats:
    """Floats of any shape, with NaN for None, `pd.NA` and whatever is masked."""
    try:
        array = _array(values)
        if array.dtype.kind not in "cmM":
            return np.require(_filled(array), float, ["ALIGNED", "ENSUREARRAY"])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{what} must hold numbers only: {error}") from None
    raise ValueError(f"{what} holds {array.dtype}, but it must hold real numbers")


def is_missing(value: Any) -> bool:
    if value is np.ma.masked or value is getattr(sys.modules.get("pandas"), "NA", None):
        return True
    return value is None or bool(value != value)


def _array(values: Any) -> Any:
    # NumPy drops the masks of a list's rows.
    if isinstance(values, list | tuple) and any(
        isinstance(row, np.ma.MaskedArray) for row in values
    ):
        return np.ma.stack(values)
    return np.asanyarray(values)


def _filled(array: Any) -> Any:
    mask, array = getattr(array, "mask", None), np.asarray(array)
    if array.dtype.kind == "O" and "pandas" in sys.modules:
        array = np.where(sys.modules["pandas"].isna(array), np.nan, array)
    if mask is None:
        return array.astype(float, copy=False)
    # What lies under a mask need not be a number.
    filled, shown = np.full(array.shape, np.nan), ~np.broadcast_to(mask, array.shape)
    filled[shown] = array[shown]
    return filled


def _frame_values(frame: Any, what: str) -> Any:
    frame = without_index(frame)
    dtypes = types_of(frame)
    if is_polars(frame):
        if all(dtype.is_numeric() for dtype in set(dtypes)):
            # NumPy has no twin of Int128 or Decimal.
            return frame.cast(sys.modules["polars"].Float64).to_numpy()
    elif dtypes and all(isinstance(d, np.dtype) and d.kind in "biuf" for d in set(dtypes)):
        return frame.to_numpy(float)
    values = np.empty(frame.shape, order="F")
    for position, (label, dtype) in enumerate(zip(labels_of(frame) or [], dtypes, strict=True)):
        try:
            values[:, position] = numbers(column_of(frame, position))
        except (TypeError, ValueError) as error:
            raise ValueError(f"column {label!r} of {what} {_fault(dtype, error)}") from None
        if is_reordered(column_of(frame, position)):
            text = (
                f"the categories of column {label!r} of {what} are numbers that do not rise, and "
                "were read in their given order; to read them by value, convert it to numbers"
            )
            warn([("data", text)])
    return values


def _fault(dtype: Any, error: Exception) -> str:
    if not str(dtype).lower().startswith(("categor", "dictionary")):
        return f"holds {dtype}, not real numbers; drop it or convert it"
    if isinstance(error, ValueError):
        return f"cannot be read: {error}"
    return (
        "holds categories that have no order; give them one, with "
        "pandas.Categorical(values, levels, ordered=True) or polars.Enum(levels), "
        "or pass the column to fit as covariates or groups, or drop it"
    )
