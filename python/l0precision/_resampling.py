"""Fits on a part of the samples, and the counting of their edges.

Worker processes import this, so it stays free of scikit-learn, which is slow to import.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _core
from ._fit import Fit
from ._inputs import Entries, Floats, Integers

# A penalty at which no edge pays for itself.
_HUGE_LAM = 1e3


def check_input(samples: Floats, options: dict[str, Any]) -> tuple[int, int]:
    """The n and p that count. Bad input fails here, where errors can speak of all the rows."""
    fields = _core.solve(samples, True, dict(options, lam=_HUGE_LAM))
    return fields["n_samples"], len(fields["columns"])


def ebic_lam(n: int, p: int) -> float:
    """The default penalty, around which the grids are laid."""
    return float(np.log(n * p**2) / (2 * n))


def fit_draw(
    samples: Floats, options: dict[str, Any], seed: int, size: int, replace: bool
) -> list[Fit]:
    rows = np.random.default_rng(seed).choice(len(samples), size, replace)
    return _fit_part(samples[rows], options)


def score_fold(
    samples: Floats,
    options: dict[str, Any],
    own_options: dict[str, Any],
    train: Integers,
    test: Integers,
) -> tuple[float, float, Entries | None]:
    """The held-out score, the number of edges, and the estimate for later fits to start from."""
    try:
        for fit in _fit_part(samples[train], {**options, **own_options}):
            return fit._log_likelihood(samples[test]), fit.n_edges, fit._entries
    except ValueError:
        # The input has been checked, so a fixed ridge can only be too small for it.
        if own_options["ridge"] == "auto":
            raise
    return np.nan, np.nan, None


def _fit_part(part: Floats, options: dict[str, Any]) -> list[Fit]:
    """One fit, or a path if `options` has `lams`, on the columns that vary in this part."""
    options = dict(options, drop_constant=True)
    if not _varies(part, options):
        return []
    if "lams" in options:
        fits = _core.path(part, True, options)
    else:
        fits = [_core.solve(part, True, options)]
    for fields in fits:
        # What the data lacks is told once, by the fit to all of it.
        fields["_notices"] = [notice for notice in fields["_notices"] if notice[0] != "data"]
    return [Fit(_names=None, **fields) for fields in fits]


def _varies(part: Floats, options: dict[str, Any]) -> bool:
    if options.get("missing") == "drop":
        part = part[~np.isnan(part).any(axis=1)]
    return len(part) > 1 and bool((np.fmax.reduce(part) > np.fmin.reduce(part)).any())


def pair_keys(fit: Fit, n_columns: int) -> Integers:
    """One number for each edge, the same whichever columns the fit dropped."""
    sources, targets = fit.columns[fit._pairs].T
    return np.asarray(sources * n_columns + targets)


def presence(fits: Sequence[Fit], n_columns: int) -> Any:
    """Whether each input column (a row here) took part in each fit."""
    present = np.zeros((n_columns, len(fits)), bool)
    for index, fit in enumerate(fits):
        present[fit.columns, index] = True
    return present


def frequencies(fits: Sequence[Fit], n_columns: int) -> tuple[Integers, Floats]:
    """The keys of all edges, sorted, and the share that has each among the fits with both ends."""
    keys = np.concatenate([pair_keys(fit, n_columns) for fit in fits])
    keys, counts = np.unique(keys, return_counts=True)
    present = presence(fits, n_columns)
    sources, targets = np.divmod(keys, n_columns)
    return keys, counts / np.count_nonzero(present[sources] & present[targets], axis=1)
