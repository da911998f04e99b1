"""Which rows are held out."""

from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from sklearn.model_selection import GroupKFold, check_cv

from .. import _core
from .._bridge.arguments import check_count
from .._inputs import Floats, Integers, row_arguments

Split: TypeAlias = tuple[Integers, Integers]

_FOLDS = 5
# More folds give steadier weights, and cost little with few variables: this over p, up to the most.
_FOLDS_BY_VARIABLES = 400
_MOST_FOLDS = 20
# A run's length in independent rows. Shorter runs score a time series on its own neighbours, and
# longer ones shrink a sorted table too much.
_RUN = 1.5


def make_splits(cv: Any, samples: Floats, standard: Floats, y: Any, groups: Any) -> list[Split]:
    """`standard` holds the standardised samples, less empty rows and constant columns."""
    n = len(samples)
    if isinstance(cv, Integral):
        check_count("cv", cv, 2)
    if groups is not None and (cv is None or isinstance(cv, Integral)):
        groups = row_arguments(n, None, None, groups)["groups"]
        if (n_groups := int(groups.max()) + 1) < 2:
            raise ValueError("groups has one label only, so no group can be held out; leave it out")
        cv = GroupKFold(cv or min(_FOLDS, n_groups))
    if cv is None:
        return _dealt_runs(n, standard.shape[1], _RUN * _persistence(standard))
    rows = np.arange(n)
    try:
        splits = [(rows[a], rows[b]) for a, b in check_cv(cv).split(samples, y, groups)]
    except IndexError as error:
        raise ValueError(f"cv must give positions among the {n} rows of X: {error}") from None
    if not splits or not all(len(train) and len(test) for train, test in splits):
        raise ValueError("cv must give at least one split, with training and held-out rows in each")
    if any(np.isin(test, train).any() for train, test in splits):
        raise ValueError("cv holds out rows that it also trains on; keep the two apart")
    return splits


def _dealt_runs(n: int, p: int, length: float) -> list[Split]:
    """Runs of neighbouring rows, dealt to the folds in turn, so each sees all of a sorted table."""
    affordable = min(_FOLDS_BY_VARIABLES // p, _MOST_FOLDS, int(n / length))
    n_folds = min(max(affordable, _FOLDS), n)
    n_runs = n_folds * max(1, int(n / (n_folds * length)))
    folds = np.arange(n) * n_runs // n % n_folds
    return [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(n_folds)]


def _persistence(rows: Floats) -> float:
    """How many rows are worth one independent row: Bartlett's factor, were each column AR(1)."""
    carried = np.sum(_core.autocorrelations(rows)[:1] ** 2) / rows.shape[1]
    return float((1 + carried) / (1 - carried))
