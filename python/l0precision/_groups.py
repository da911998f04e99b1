"""Graphs for several groups that share their structure."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtri

from . import _core
from ._evidence import Evidence, evidence
from ._fit import Fit
from ._inputs import Floats, Integers, MatrixLike
from ._options import Covariance, SampleOptions, sample_options
from ._parallel import runner
from ._sharing import log_odds
from ._tables import aligned, as_mapping, blaming, by_group
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Of weighing the evidence and fitting again. More rounds changed F1 by under 0.002.
_ROUNDS = 3
# The least share of its price that an edge pays. At 0 it would count as known beforehand.
_CHEAPEST = 0.005
# Keeps Fisher's z finite.
_STRONGEST = 0.99


def fit_groups(
    tables: Mapping[Any, MatrixLike] | Iterable[Any],
    *,
    lam: float | None = None,
    n_jobs: int | None = None,
    verbose: bool | None = None,
    **options: Unpack[SampleOptions],
) -> dict[Any, Fit]:
    """A graph for each of several groups or subjects, which borrow evidence from each other.

    An edge is cheaper in a group when all the groups together make it likely there. Each group
    keeps its own weights, signs and edges. To test whether groups differ, use `compare`.

    Parameters
    ----------
    tables : mapping of names to arrays or data frames, a list of them, or a frame's groupby
        The same variables in each, matched by name.
    lam : float, optional
        The price of an entry that no other group supports. By default each group's extended BIC's.
    n_jobs, verbose
        As for `bootstrap`.
    **options
        Settings of `GraphicalL0`.
    """
    tables = as_mapping(tables)
    names, parts = aligned(tables)
    core, keys = sample_options(names, options, lam=lam), list(tables)
    total = len(keys) * (1 + _ROUNDS)
    with runner(_fit_group, parts, core, n_jobs, verbose, "groups", total) as run:
        found = run([(index, key, {}, None) for index, key in enumerate(keys)])
        if len(keys) > 1:
            candidates = _pooled_edges(found, core)
            for _ in range(_ROUNDS):
                candidates, discounts = _discounts(found, candidates)
                found = run(
                    [
                        (index, key, {"init": own.fit._entries}, (candidates, discounts[:, index]))
                        for index, (key, own) in enumerate(zip(keys, found, strict=True))
                    ]
                )
    fits = {key: replace(own.fit, _names=names) for key, own in zip(keys, found, strict=True)}
    warn(by_group({key: fit._notices for key, fit in fits.items()}))
    return fits


def _fit_group(
    parts: list[Floats],
    options: dict[str, Any],
    index: int,
    key: Hashable,
    own_options: dict[str, Any],
    discounts: tuple[Integers, Floats] | None,
) -> Evidence:
    options = {**options, **own_options}
    if discounts is not None:
        (i, j), weights = discounts[0].T, np.ones((parts[index].shape[1],) * 2)
        weights[i, j] = weights[j, i] = discounts[1]
        given = options.get("penalty_weights")
        options["penalty_weights"] = weights if given is None else weights * given
    with blaming(key):
        return evidence(parts[index], options)


def _pooled_edges(found: list[Evidence], options: dict[str, Any]) -> Integers:
    """The graph of the mean correlations, which has the edges too weak for any one group."""
    sizes = _sizes(found)
    pooled = sum(n * np.nan_to_num(own.correlations) for n, own in zip(sizes, found, strict=True))
    pooled /= sizes.sum()
    np.fill_diagonal(pooled, 1)
    shared = {name: value for name, value in options.items() if name in ("gamma", "n_threads")}
    return np.asarray(
        _core.solve(Covariance(pooled), dict(shared, n_samples=int(sizes.sum())))["_pairs"]
    )


def _discounts(found: list[Evidence], candidates: Integers) -> tuple[Integers, Floats]:
    """The pairs that some evidence points to, and the share of its price that each group pays."""
    sizes, p = _sizes(found), len(found[0].partials)
    # Squares add up whatever the signs, which cancel in the pooled correlations.
    squares = sum(_z_scores(own) ** 2 for own in found)
    mixed = np.argwhere(np.triu(squares > chdtri(len(found), 0.5 / p**2), 1))
    fitted = [own.fit.columns[own.fit._pairs] for own in found]
    candidates = np.unique(np.concatenate([candidates, mixed, *fitted]), axis=0)
    if len(candidates) == 0:
        return candidates, np.ones((0, len(found)))
    z = np.column_stack([_z_scores(own)[tuple(candidates.T)] for own in found])
    # An edge gains about z squared, so at this price it pays for itself if its odds are over 1.
    prices = z**2 - 2 * log_odds(z, sizes)
    full_prices = 2 * sizes * [own.fit.lam for own in found]
    shares = np.divide(prices, full_prices, out=np.ones_like(z), where=full_prices > 0)
    return candidates, shares.clip(_CHEAPEST, 1)


def _sizes(found: list[Evidence]) -> Floats:
    return np.array([own.fit.n_samples for own in found], float)


def _z_scores(found: Evidence) -> Floats:
    partials = np.nan_to_num(found.partials).clip(-_STRONGEST, _STRONGEST)
    return np.asarray(np.arctanh(partials) * np.nan_to_num(found.variances**-0.5))
