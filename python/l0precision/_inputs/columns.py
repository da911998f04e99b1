"""Single columns of pandas, polars and Arrow tables."""

import sys
from typing import Any, NamedTuple

import numpy as np

from .aliases import Floats, Integers, MatrixLike
from .kinds import is_a, is_arrow, is_dask_frame, is_frame, is_polars, without_index


class Categories(NamedTuple):
    """A categorical column. The code of a missing value is -1."""

    codes: Integers
    levels: list[Any]
    is_ordered: bool


def column_of(frame: Any, position: int) -> Any:
    if is_arrow(frame):
        return frame.column(position)
    return frame.to_series(position) if is_polars(frame) else frame.iloc[:, position]


def types_of(frame: Any) -> list[Any]:
    return list(frame.schema.types if is_arrow(frame) else frame.dtypes)


def ordinal_columns(X: MatrixLike) -> list[int]:
    """The positions of the columns whose type says that they are ordered categories."""
    X = X._meta if is_dask_frame(X) else X
    dtypes = types_of(without_index(X)) if is_frame(X) else []
    return [position for position, dtype in enumerate(dtypes) if _is_ordered(dtype)]


def ordinal_levels(X: MatrixLike) -> dict[int, list[str]]:
    """What the codes stand for, in each column that is read as codes."""
    X = X._meta if is_dask_frame(X) else without_index(X)
    found = {position: categories(column_of(X, position)) for position in ordinal_columns(X)}
    return {
        position: [str(level) for level in column.levels]
        for position, column in found.items()
        if column is not None and _own_values(column) is None
    }


def numbers(column: Any) -> Floats:
    """A column's values, with NaN where missing. `TypeError` if it does not hold real numbers."""
    if (found := categories(column)) is not None:
        values = _own_values(found)
        if values is None and not found.is_ordered:
            raise TypeError
        levels = np.arange(len(found.levels)) if values is None else values
        return np.append(levels, np.nan)[found.codes]
    if is_a(column, "polars", "Series"):
        if not (column.dtype.is_numeric() or column.dtype.to_python() in (bool, type(None))):
            raise TypeError
        return np.asarray(column.cast(float).to_numpy())
    if _is_arrow_column(column):
        types = sys.modules["pyarrow"].types
        kinds = types.is_integer, types.is_floating, types.is_decimal, types.is_boolean
        if not any(is_kind(column.type) for is_kind in (*kinds, types.is_null)):
            raise TypeError
        return np.asarray(column.cast("float64", safe=False))
    if column.dtype.kind in "cmM":
        raise TypeError
    is_numeric = column.dtype.kind in "biuf"
    return np.asarray(column.to_numpy(float if is_numeric else object, na_value=np.nan), float)


def categories(column: Any) -> Categories | None:
    """The codes and levels of a column of a categorical type."""
    if is_a(getattr(column, "dtype", None), "pandas", "ArrowDtype"):
        column = sys.modules["pyarrow"].array(column)
    if _is_arrow_column(column):
        return _dictionary(column) if is_a(column.type, "pyarrow", "DictionaryType") else None
    dtype = getattr(column, "dtype", None)
    if is_a(dtype, "pandas", "CategoricalDtype"):
        held = getattr(column, "array", column)
        return Categories(held.codes.astype(np.int64), list(held.categories), bool(held.ordered))
    if is_a(dtype, "polars", "Enum"):
        codes = column.to_physical().cast(int).fill_null(-1).to_numpy()
        return Categories(codes, column.dtype.categories.to_list(), True)
    return None


def is_reordered(column: Any) -> bool:
    """Whether its levels are numbers, and are read in an order that is not theirs."""
    found = categories(column)
    if found is None or _own_values(found) is not None:
        return False
    return _own_values(found._replace(is_ordered=False)) is not None


def _own_values(column: Categories) -> Floats | None:
    """Levels that are numbers stand for themselves, unless their order says otherwise."""
    try:
        values = np.array([float(level) for level in column.levels])
    except (TypeError, ValueError):
        return None
    rises = np.isfinite(values).all() and (np.diff(values) > 0).all()
    return values if rises or not column.is_ordered else None


def _dictionary(column: Any) -> Categories:
    chunks = getattr(column, "chunks", [column])
    if hasattr(column, "chunks"):
        column = column.combine_chunks()
    levels = column.dictionary.to_pylist()
    # Joining chunks lists their levels as they are met, which need not be their order.
    if column.type.ordered and len(chunks) > 1:
        own = [chunk.dictionary.to_pylist() for chunk in chunks]
        if levels not in own or any(o != [x for x in levels if x in set(o)] for o in own):
            raise ValueError("its chunks list different categories; give them one dictionary")
    codes = np.asarray(column.indices.cast("int64").fill_null(-1))
    if None in levels:
        null = levels.index(None)
        codes = np.where(codes == null, -1, codes - (codes > null))
        levels.remove(None)
    return Categories(codes, levels, column.type.ordered)


def _is_arrow_column(column: Any) -> bool:
    return is_a(column, "pyarrow", "Array", "ChunkedArray")


def _is_ordered(dtype: Any) -> bool:
    dtype = getattr(dtype, "pyarrow_dtype", dtype)
    return is_a(dtype, "polars", "Enum") or bool(getattr(dtype, "ordered", False))
