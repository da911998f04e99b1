"""What comes with each row of the samples: a weight, covariates, a group and a time."""

from numbers import Number
from typing import Any

import numpy as np

from .._bridge.warnings import warn
from .aliases import Floats, Integers, MatrixLike
from .columns import categories, column_of
from .kinds import is_a, is_anndata, is_frame, is_sparse, labels_of, without_index
from .values import is_missing, real_array


def row_arguments(
    n_rows: int, sample_weight: Any, covariates: Any, groups: Any, time: Any = None
) -> dict[str, Any]:
    """Weights (n,), covariates (n, q) and group codes (n,), each None if it was not given."""
    return {
        "sample_weight": None if sample_weight is None else _weights(sample_weight, n_rows),
        "covariates": None if covariates is None else _covariates(covariates, n_rows),
        "groups": None if groups is None else _groups(groups, n_rows),
    } | ({} if time is None else {"time": _times(time, n_rows)})


def row_weights(given: Any, X: MatrixLike, n_rows: int) -> Floats:
    if given is None:
        return np.ones(n_rows)
    return _weights(in_row_order(given, X, "sample_weight"), n_rows)


def in_row_order(given: Any, X: MatrixLike, what: str | None) -> Any:
    """A pandas object with the row labels of X is matched to them. With `what`, doubt is told."""
    own, wanted = _row_labels(given), _row_labels(X)
    if own is None or wanted is None or len(own) != len(wanted) or own.equals(wanted):
        return given
    if own.is_unique and wanted.is_unique:
        rows = own.get_indexer(wanted)
        # Rows that are merely numbered may have been put side by side.
        if (rows >= 0).all() and not any(map(_is_numbering, (own, wanted))):
            return given.iloc[rows]
    if what and set(own) == set(wanted):
        text = (
            f"{what} has the row labels of X in another order, and was taken by position; to match "
            "them, pass its .loc[X.index], or else its .to_numpy()"
        )
        warn([("data", text)])
    return given


def _row_labels(table: Any) -> Any:
    if is_anndata(table):
        return getattr(table, "obs_names", None)
    return table.index if is_a(table, "pandas", "Series", "DataFrame") else None


def _is_numbering(labels: Any) -> bool:
    return list(labels) == list(range(len(labels)))


def _weights(given: Any, n_rows: int) -> Floats:
    if isinstance(given, Number):
        given = np.full(n_rows, given)
    weights = _finite(_single(given, "sample_weight", n_rows), "sample_weight")
    for row in np.flatnonzero(weights < 0)[:1]:
        raise ValueError(f"sample_weight is {weights[row]} in row {row}; it must not be negative")
    if not weights.any():
        raise ValueError("every sample_weight is zero; some must be positive")
    return weights


def _times(given: Any, n_rows: int) -> Floats:
    """Numbers as they are; dates and durations in seconds from the first."""
    items = _single(given, "time", n_rows)
    try:
        items = [
            np.array(x, "datetime64[us]")[()] if isinstance(x, str | np.datetime64) else x
            for x in items
        ]
        items = [x.to_timestamp() if hasattr(x, "to_timestamp") else x for x in items]
        first = next((x for x in items if not is_missing(x)), 0)
        if not isinstance(first, Number) or isinstance(first, np.timedelta64):
            second = np.timedelta64(1, "s")
            items = [None if is_missing(x) else np.timedelta64(x - first) / second for x in items]
    except (TypeError, ValueError) as error:
        raise ValueError(f"time must hold numbers, or dates such as 2024-01-31: {error}") from None
    return _finite(items, "time")


def _single(given: Any, what: str, n_rows: int) -> list[Any]:
    if len(columns := _columns(given, what, n_rows)) != 1:
        raise ValueError(f"{what} has {len(columns)} columns, but it must have one")
    return _items(columns[0][1])


def _covariates(given: Any, n_rows: int) -> Floats | None:
    blocks = [np.empty((n_rows, 0))]
    for what, column in _columns(given, "covariates", n_rows):
        items = _items(column)
        if categories(column) is None and not any(isinstance(x, str | bytes) for x in items):
            blocks.append(_finite(items, what))
            continue
        codes = _codes(items, what)
        if codes.max() + 1 == n_rows:
            raise ValueError(
                f"{what} has a different label in every row, which would leave nothing to fit; "
                "drop it, or convert it to numbers"
            )
        # The mean stands for the first level.
        blocks.append(np.equal.outer(codes, np.arange(1, codes.max() + 1)))
    matrix = np.column_stack(blocks)
    return matrix if matrix.shape[1] else None


def _groups(given: Any, n_rows: int) -> Integers:
    """Several columns, such as subject and run, label a group together."""
    columns = [_codes(_items(column), what) for what, column in _columns(given, "groups", n_rows)]
    if not columns:
        raise ValueError("groups has no columns, but it must have a label for each row of X")
    together = list(zip(*(column.tolist() for column in columns), strict=True))
    return _codes(together, "groups")


def _columns(given: Any, what: str, n_rows: int) -> list[tuple[str, Any]]:
    """Each column, with what to call it in a message."""
    if is_frame(given):
        given = without_index(given)
        labels = enumerate(labels_of(given) or [])
        columns = [(f"column {label!r} of {what}", column_of(given, k)) for k, label in labels]
    elif categories(given) is not None or hasattr(given, "to_list") or hasattr(given, "to_pylist"):
        columns = [(what, given)]
    else:
        given = given.toarray() if is_sparse(given) else given
        # As objects, a list's numbers are not turned into text by the text beside them.
        given = np.asanyarray(given, object if isinstance(given, list | tuple) else None)
        if given.ndim not in (1, 2):
            found = repr(given.item()) if given.ndim == 0 else f"of shape {given.shape}"
            raise ValueError(f"{what} is {found}, but it must hold the values for each row of X")
        numbered = (f"column {k} of {what}" for k in range(given.shape[-1]))
        columns = [(what, given)] if given.ndim == 1 else list(zip(numbered, given.T, strict=True))
    if len(given) != n_rows:
        raise ValueError(f"{what} has {len(given)} rows, but X has {n_rows}; give one for each")
    return columns


def _items(column: Any) -> list[Any]:
    if isinstance(column, np.ndarray):
        # `tolist` would pass nanoseconds off as integers.
        return list(column if column.dtype.kind in "mM" else column.tolist())
    is_arrow = is_a(column, "pyarrow", "Array", "ChunkedArray")
    return list(column.to_pylist() if is_arrow else column)


def _finite(items: list[Any], what: str) -> Floats:
    values = real_array(items, what)
    if values.ndim != 1:
        raise ValueError(f"{what} must hold one number in each row")
    for row in np.flatnonzero(~np.isfinite(values))[:1]:
        fault = "missing" if np.isnan(values[row]) else "infinite"
        raise ValueError(f"{what} is {fault} in row {row}; fill it in or drop the row")
    return values


def _codes(items: list[Any], what: str) -> Integers:
    """0, 1, 2 and so on for the labels, in the order in which they first appear."""
    seen: dict[Any, int] = {}
    try:
        codes = np.array([seen.setdefault(item, len(seen)) for item in items], np.int64)
    except TypeError as error:
        raise ValueError(f"{what} must hold one label in each row: {error}") from None
    for label, code in seen.items():
        if any(map(is_missing, label if isinstance(label, tuple) else [label])):
            row = np.argmax(codes == code)
            raise ValueError(f"{what} is missing in row {row}; label the row or drop it")
    return codes
