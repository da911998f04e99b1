"""Fits on a part of the samples, and the counting of their edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _core
from ._fit import Fit
from ._inputs import Floats, Integers
from ._parallel import Seed, runner, seeds


def fit_draws(
    samples: Floats,
    options: dict[str, Any],
    *,
    count: int,
    size: int,
    replace: bool,
    random_state: Seed,
    **running: Any,
) -> list[list[Fit]]:
    """`fit_part` on each of `count` random draws of `size` rows."""
    with runner(_fit_draw, samples, options, total=count, **running) as run:
        return run([(seed, size, replace) for seed in seeds(random_state, count)])


def _fit_draw(
    samples: Floats, options: dict[str, Any], seed: int, size: int, replace: bool
) -> list[Fit]:
    rows = np.random.default_rng(seed).choice(len(samples), size, replace)
    return fit_part(samples[rows], options)


def fit_part(part: Floats, options: dict[str, Any]) -> list[Fit]:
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
