"""Fits from moments, with what the core would have done to the rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._inputs import Floats, Integers, MatrixLike
from .._options import FOR_EACH_ROW
from .._warnings import Notice
from .blocks import header, reduce_blocks
from .columns import Fields, isolated, restored, restricted
from .moments import Moments, merged, of_block

# The values of each setting for which moments are enough. The first is the one to advise.
_WITHOUT_ROWS: dict[str, tuple[Any, ...]] = {
    "correlation": ("pearson",),
    "missing": ("drop", "pairwise", "auto", "error"),
    "tails": ("gaussian",),
    "ar_order": (0,),
    "compositional": (False,),
}
# Values this close, relatively, are constant to the core too.
_ROUNDING = 4 * np.finfo(float).eps
_MOST_NAMED = 5


def fit_distributed(
    X: MatrixLike, options: Fields, solve: Callable[[Floats, Fields], list[Fields]]
) -> list[Fields]:
    """The fields of the fits to `X`, where `solve` gives those of the fits to a matrix."""
    _refuse_rows(options)
    n_columns = header(X).shape[1]
    # A bad setting should not wait for a pass over the data.
    unsized = dict.fromkeys(["names", "init", "penalty_weights"])
    solve(np.eye(1), dict(_for_matrix(options, 2), **unsized, n_factors=0, checks=False))
    moments = reduce_blocks(X, of_block, merged)
    notices = _check_values(moments, options)
    is_centred = bool(options.get("assume_centered"))
    kept = _varying(moments, is_centred, options, notices)

    means, covariance = moments.mean, moments.covariance[np.ix_(kept, kept)]
    if is_centred:
        covariance += np.outer(means[kept], means[kept])
        means = np.zeros_like(means)
    own = _for_matrix(options, moments.n_complete)
    if len(kept) < n_columns:
        own = restricted(own, kept, n_columns)

    def finished(fields: Fields) -> Fields:
        told = notices + fields["_notices"]
        missing = "drop" if options.get("missing") == "drop" else fields["missing"]
        fields = dict(restored(fields, kept), location=means[kept], missing=missing, _notices=told)
        if len(kept) < n_columns and options["drop_constant"] == "isolate":
            return isolated(fields, means, covariance.diagonal())
        return fields

    return [finished(fields) for fields in solve(covariance, own)]


def _refuse_rows(options: Fields) -> None:
    asked = [name for name in FOR_EACH_ROW if options.get(name) is not None]
    cures = [f"no {name}" for name in asked]
    for name, allowed in _WITHOUT_ROWS.items():
        if (value := options.get(name, allowed[0])) not in allowed:
            asked.append(f"{name}={value!r}")
            cures.append(f"{name}={allowed[0]!r}")
    if asked:
        raise ValueError(
            f"{', '.join(asked)} {'need' if asked[1:] else 'needs'} the rows of X, which Dask "
            f"holds; use {', '.join(cures)}, or call .compute() on as many rows as fit in memory"
        )


def _for_matrix(options: Fields, n_rows: int) -> Fields:
    used = {*_WITHOUT_ROWS, *FOR_EACH_ROW, "assume_centered"}
    own = {name: value for name, value in options.items() if name not in used}
    return own if own.get("n_samples") is not None else dict(own, n_samples=n_rows)


def _check_values(moments: Moments, options: Fields) -> list[Notice]:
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
    moments: Moments, is_centred: bool, options: Fields, notices: list[Notice]
) -> Integers:
    magnitude = np.maximum(np.abs(moments.least), np.abs(moments.most))
    varies = (magnitude if is_centred else moments.most - moments.least) > _ROUNDING * magnitude
    if not varies.any():
        raise ValueError("every column of X is constant, so there is nothing to fit")
    if not varies.all():
        constant = _listed(np.flatnonzero(~varies), options)
        if not options.get("drop_constant"):
            raise ValueError(f"X is constant in {constant}; drop it or set drop_constant='isolate'")
        fate = "kept with no edges," if options["drop_constant"] == "isolate" else "left out"
        notices.append(("data", f"{fate} as constant or empty: {constant}"))
    return np.flatnonzero(varies)


def _listed(columns: Integers, options: Fields) -> str:
    names = options.get("names")
    shown = [repr(names[j]) if names else f"column {j}" for j in columns[:_MOST_NAMED]]
    more = len(columns) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")
