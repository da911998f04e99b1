"""Work on the rows of a Dask array or frame, where they are."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._inputs import (
    Floats,
    MatrixLike,
    is_dask_frame,
    sample_values,
    unwrapped,
)

_Result = TypeVar("_Result")

# Results merged by one task: few enough to hold at once, and enough to keep the tree shallow.
_FAN_IN = 4


def reduce_blocks(
    X: MatrixLike, work: Callable[[Floats], _Result], merge: Callable[[list[_Result]], _Result]
) -> _Result:
    """`work` on each block of whole rows, merged in order. Only the last result comes here."""
    from dask.delayed import delayed

    results = [delayed(_on_block)(work, pieces) for pieces in _blocks(unwrapped(X))]
    while len(results) > 1:
        starts = range(0, len(results), _FAN_IN)
        results = [delayed(merge)(results[start : start + _FAN_IN]) for start in starts]
    result: _Result = results[0].compute()
    return result


def map_blocks(X: MatrixLike, work: Callable[[Floats], _Result]) -> list[_Result]:
    """`work` on each block that has rows."""
    return reduce_blocks(X, partial(_unless_empty, work), _joined)


def header(X: MatrixLike) -> Floats:
    """The columns of `X`, with no rows."""
    if is_dask_frame(X):
        return np.empty((0, len(X.columns)))
    if np.isnan(X.shape[1]):
        raise ValueError("the number of columns of X is unknown; call X.compute_chunk_sizes()")
    return np.empty((0, X.shape[1]))


def _blocks(X: Any) -> list[list[Any]]:
    """For each block of rows, its pieces from left to right."""
    if is_dask_frame(X):
        _check_categories(X)
        return [[partition] for partition in X.to_delayed()]
    if X.numblocks[1] > 1 and not np.isnan(X.shape).any():
        # Chunks may be whole columns, which side by side would be the whole table.
        X = X.rechunk({0: "auto", 1: -1})
    return [list(pieces) for pieces in X.to_delayed()]


def _check_categories(frame: Any) -> None:
    for label, dtype in frame.dtypes.items():
        if getattr(dtype, "ordered", False) and not frame[label].cat.known:
            raise ValueError(
                f"column {label!r} of X may have other categories in each partition; "
                "give it one list, with .cat.set_categories(levels)"
            )


def _on_block(work: Callable[[Floats], _Result], pieces: list[Any]) -> _Result:
    values = [sample_values(piece) for piece in pieces]
    return work(values[0] if len(values) == 1 else np.hstack(values))


def _unless_empty(work: Callable[[Floats], _Result], block: Floats) -> list[_Result]:
    return [work(block)] if len(block) else []


def _joined(parts: list[list[_Result]]) -> list[_Result]:
    return [result for part in parts for result in part]
