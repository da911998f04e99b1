"""Fits on a part of the samples, and the counting of their edges.

Worker processes import this, so it stays free of scikit-learn, which is slow to import.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._inputs import Entries, Floats, Integers
from .._inputs.options import Samples
from .._results.fit import Fit


def fit_draw(
    samples: Floats, options: dict[str, Any], seed: int, size: int, replace: bool
) -> list[Fit]:
    """Fits to `size` rows or, where the outline has units, to that share of those."""
    rng, units = np.random.default_rng(seed), options.get("units")
    if units is None:
        return _fit_part(samples, rng.choice(len(samples), size, replace), options)
    members = np.split(np.argsort(units, kind="stable"), np.cumsum(np.bincount(units))[:-1])
    drawn = rng.choice(len(members), max(1, round(len(members) * size / len(samples))), replace)
    return _fit_part(samples, np.concatenate([members[unit] for unit in drawn]), options)


def score_fold(
    samples: Floats,
    options: dict[str, Any],
    own_options: dict[str, Any],
    train: Integers,
    test: Integers,
) -> tuple[float, float, Entries | None]:
    """The held-out score, the number of edges, and the estimate for later fits to start from."""
    try:
        for fit in _fit_part(samples, train, {**options, **own_options}):
            weights = options.get("sample_weight")
            score = fit._log_likelihood(samples[test], None if weights is None else weights[test])
            return score, fit.n_edges, fit._entries
    except ValueError:
        # The input has been checked, so a fixed ridge can only be too small for it.
        if own_options["ridge"] == "auto":
            raise
    return np.nan, np.nan, None


def _fit_part(samples: Floats, rows: Integers, options: dict[str, Any]) -> list[Fit]:
    """One fit, or a path if `options` has `lams`, on the columns that vary in this part."""
    part, options = samples[rows], dict(options, drop_constant=True, checks=False)
    options.pop("units", None)
    if options.get("sample_weight") is not None:
        options["sample_weight"] = options["sample_weight"][rows]
    if not varies(part).any():
        return []
    if "lams" in options:
        fits = _core.path(Samples(part), options)
    else:
        fits = [_core.solve(Samples(part), options)]
    for fields in fits:
        # What the data lacks is told once, by the fit to all of it.
        fields["_notices"] = [notice for notice in fields["_notices"] if notice[0] != "data"]
        fields["_solved_for"] = None
    return [Fit(_names=None, **fields) for fields in fits]


def varies(samples: Floats) -> NDArray[np.bool_]:
    return np.asarray(
        np.fmax.reduce(samples, initial=-np.inf) > np.fmin.reduce(samples, initial=np.inf)
    )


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
