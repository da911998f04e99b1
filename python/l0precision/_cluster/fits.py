"""Fits from moments, where the settings and the data allow."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._bridge.warnings import Notice
from .._inputs import Integers, MatrixLike, is_distributed
from .._inputs.options import FOR_EACH_ROW, Covariance, Summary
from .blocks import reduce_blocks
from .moments import Moments, merged, of_block

Fields: TypeAlias = dict[str, Any]

# The values of each setting for which moments are enough.
_WITHOUT_ROWS: dict[str, tuple[Any, ...]] = {
    "correlation": ("pearson",),
    "missing": ("pairwise", "drop", "auto", "error"),
    "tails": ("gaussian",),
    "ar_order": (0,),
    "compositional": (False,),
}
_MOST_NAMED = 5


def fit_distributed(
    X: MatrixLike, options: Fields, solve: Callable[[Any, Fields], list[Fields]]
) -> list[Fields] | None:
    """The fields of the fits to `X`, or None unless Dask holds it and its moments are enough."""
    if not is_distributed(X) or any(options.get(name) is not None for name in FOR_EACH_ROW):
        return None
    if any(options.get(name, allowed[0]) not in allowed for name, allowed in _WITHOUT_ROWS.items()):
        return None
    # A bad setting should not wait for a pass over the data.
    unsized = dict.fromkeys(["names", "init", "penalty_weights"])
    solve(
        Covariance(np.eye(1)),
        {**options, **unsized, "n_samples": 2, "n_factors": 0, "checks": False},
    )
    moments = reduce_blocks(X, of_block, merged)
    if moments.n_missing.any() and options.get("missing") not in ("drop", "error"):
        return None
    notices = _check_values(moments, options)
    summary = Summary(
        moments.covariance, moments.n_complete, moments.mean, moments.least, moments.most
    )
    try:
        found = solve(summary, options)
    except ValueError as error:
        raise ValueError(str(error).replace("no variance in", "X is constant in")) from None
    return [dict(fields, _notices=notices + fields["_notices"]) for fields in found]


def _check_values(moments: Moments, options: Fields) -> list[Notice]:
    n_rows, n_complete = moments.n_rows, moments.n_complete
    if moments.n_infinite.any():
        where = _listed(np.flatnonzero(moments.n_infinite), options)
        raise ValueError(f"X has infinite values in {where}; correct them or drop those rows")
    if n_complete < n_rows and options.get("missing") != "drop":
        raise ValueError(
            f"{n_rows - n_complete} of {n_rows} rows of X have missing values, in "
            f"{_listed(np.flatnonzero(moments.n_missing), options)}; "
            "leave those rows out with missing='drop', or fill the values in"
        )
    if n_complete < 2:
        raise ValueError(f"X has {n_complete} complete rows of {n_rows}, but at least 2 are needed")
    text = (
        f"left out {n_rows - n_complete} of {n_rows} samples for their missing values; "
        f"the EBIC uses n = {n_complete}"
    )
    return [("data", text)] if n_complete < n_rows else []


def _listed(columns: Integers, options: Fields) -> str:
    names = options.get("names")
    shown = [repr(names[j]) if names else f"column {j}" for j in columns[:_MOST_NAMED]]
    more = len(columns) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")
