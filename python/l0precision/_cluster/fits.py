"""Fits from moments, with what the core would have done to the rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._inputs import Floats, Integers, MatrixLike
from .._warnings import Notice
from .blocks import header, reduce_blocks
from .moments import Moments, merged, of_block

_Fields = dict[str, Any]

# The values of each setting for which moments are enough. The first is the one to advise.
_WITHOUT_ROWS: dict[str, tuple[Any, ...]] = {
    "correlation": ("pearson",),
    "missing": ("drop", "pairwise", "auto", "error"),
    "tails": ("gaussian",),
    "ar_order": (0,),
    "compositional": (False,),
}
_FOR_EACH_ROW = ("sample_weight", "covariates", "groups")
# Values this close, relatively, are constant to the core too.
_ROUNDING = 4 * np.finfo(float).eps
_MOST_NAMED = 5


def fit_distributed(
    X: MatrixLike, options: _Fields, solve: Callable[[Floats, _Fields], list[_Fields]]
) -> list[_Fields]:
    """The fields of the fits to `X`, where `solve` gives those of the fits to a matrix."""
    _refuse_rows(options)
    n_columns = header(X).shape[1]
    # A bad setting should not wait for a pass over the data.
    solve(np.eye(1), dict(_for_matrix(options, 2), names=None, init=None, penalty_weights=None))
    moments = reduce_blocks(X, of_block, merged)
    notices = _check_values(moments, options)
    is_centred = bool(options.get("assume_centered"))
    kept = _varying(moments, is_centred, options, notices)

    mean, covariance = moments.mean[kept], moments.covariance[np.ix_(kept, kept)]
    if is_centred:
        mean, covariance = np.zeros_like(mean), covariance + np.outer(mean, mean)
    own = _for_matrix(options, moments.n_complete)
    if len(kept) < n_columns:
        own = _restricted(own, kept, n_columns)
    return [
        dict(fields, columns=kept, location=mean, _notices=notices + fields["_notices"])
        for fields in solve(covariance, own)
    ]


def _refuse_rows(options: _Fields) -> None:
    cure = "fit X.compute(), or a part of it that fits in memory"
    for name, allowed in _WITHOUT_ROWS.items():
        if (value := options.get(name, allowed[0])) not in allowed:
            raise ValueError(
                f"{name}={value!r} needs the rows of X, which Dask holds; "
                f"use {name}={allowed[0]!r}, or {cure}"
            )
    for name in _FOR_EACH_ROW:
        if options.get(name) is not None:
            raise ValueError(f"{name} needs the rows of X, which Dask holds; omit it, or {cure}")


def _for_matrix(options: _Fields, n_rows: int) -> _Fields:
    used = {*_WITHOUT_ROWS, *_FOR_EACH_ROW, "assume_centered", "drop_constant"}
    own = {name: value for name, value in options.items() if name not in used}
    return own if own.get("n_samples") is not None else dict(own, n_samples=n_rows)


def _check_values(moments: Moments, options: _Fields) -> list[Notice]:
    n_rows, n_complete = moments.n_rows, moments.n_complete
    if moments.n_infinite.any():
        where = _listed(np.flatnonzero(moments.n_infinite), options)
        raise ValueError(f"X has infinite values in {where}; correct them or drop those rows")
    if n_complete < n_rows and (missing := options.get("missing", "pairwise")) != "drop":
        why = "" if missing == "error" else f", and missing={missing!r} needs the rows from Dask"
        raise ValueError(
            f"{n_rows - n_complete} of {n_rows} rows of X have missing values, in "
            f"{_listed(np.flatnonzero(moments.n_missing), options)}{why}; "
            "leave those rows out with missing='drop', or fill the values in"
        )
    if n_complete < 2:
        raise ValueError(f"X has {n_complete} complete rows of {n_rows}, but at least 2 are needed")
    text = (
        f"left out {n_rows - n_complete} of {n_rows} samples for their missing values; "
        f"the EBIC uses n = {n_complete}"
    )
    return [("data", text)] if n_complete < n_rows else []


def _varying(
    moments: Moments, is_centred: bool, options: _Fields, notices: list[Notice]
) -> Integers:
    magnitude = np.maximum(np.abs(moments.least), np.abs(moments.most))
    varies = (magnitude if is_centred else moments.most - moments.least) > _ROUNDING * magnitude
    if not varies.any():
        raise ValueError("every column of X is constant, so there is nothing to fit")
    if not varies.all():
        constant = _listed(np.flatnonzero(~varies), options)
        if not options.get("drop_constant"):
            raise ValueError(f"X is constant in {constant}; drop them, or set drop_constant")
        notices.append(("data", f"left out as constant or empty: {constant}"))
    return np.flatnonzero(varies)


def _restricted(options: _Fields, kept: Integers, n_columns: int) -> _Fields:
    """The options for the kept columns alone. A matrix of another size is the core's to judge."""
    names = options.get("names") or [str(column) for column in range(n_columns)]
    own: _Fields = dict(options, names=[names[column] for column in kept])
    if getattr(own.get("penalty_weights"), "shape", None) == (n_columns, n_columns):
        own["penalty_weights"] = own["penalty_weights"][np.ix_(kept, kept)]
    # Only a warm start, from a fit that dropped nothing.
    own.pop("init", None)
    return own


def _listed(columns: Integers, options: _Fields) -> str:
    names = options.get("names")
    shown = [repr(names[j]) if names else f"column {j}" for j in columns[:_MOST_NAMED]]
    more = len(columns) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")
