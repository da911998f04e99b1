"""Graphs for several groups that share their structure."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtri

from .. import _core
from .._bridge.parallel import runner
from .._inputs import Floats, Integers, MatrixLike
from .._inputs.options import Covariance, SampleOptions
from .._results.fit import Fit
from .evidence import Evidence, evidence
from .fits import JointFits, group_fits
from .sharing import log_odds
from .tables import aligned, as_mapping, blaming, settings_of, tell

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Of weighing the evidence and fitting again. More rounds changed F1 by under 0.002.
_ROUNDS = 3
# The least share of its price that an edge pays. At 0 it would count as known beforehand.
_CHEAPEST = 0.005
# Keeps Fisher's z finite.
_STRONGEST = 0.99
_METHOD = (
    "It is one of {} graphs that were fitted jointly: a pair's weight lowered its penalty as far "
    "as all groups together made its edge likely."
)
_FULL_PRICE = " The full penalty gave this group alone a false discovery rate of about {:g}."


def fit_groups(
    tables: Mapping[Any, MatrixLike] | Iterable[Any],
    *,
    lam: float | None = None,
    n_jobs: int | None = None,
    verbose: bool | None = None,
    **options: Unpack[SampleOptions],
) -> JointFits:
    """A graph for each of several groups or subjects, which borrow evidence from each other.

    An edge is cheaper in a group when all the groups together make it likely there. Each group
    keeps its own weights, signs and edges. To test whether groups differ, use `compare`. The result
    is a dict of the groups' fits, which also has the graph that they share.

    Parameters
    ----------
    tables : mapping of names to arrays or data frames, a list of them, or a frame's groupby
        The same variables in each, matched by name.
    lam : float, optional
        The price of an entry that no other group supports. By default each group's extended BIC's.
    n_jobs, verbose
        As for `bootstrap`.
    **options
        Settings of `GraphicalL0`. `sample_weight`, `covariates`, `groups` and `time` have an entry
        for each table: a list, or a mapping with the tables' names.
    """
    tables = as_mapping(tables)
    names, parts = aligned(tables)
    settings = settings_of(tables, parts, options, lam)
    groups = list(zip(tables, parts, settings, strict=True))
    total = len(groups) * (1 + _ROUNDS)
    largest = max(parts, key=len)
    with runner(_fit_group, groups, settings[0], n_jobs, verbose, "groups", total, largest) as run:
        found = run([(index, {}, None) for index in range(len(groups))])
        alone = [replace(own.fit, _names=names) for own in found]
        if len(groups) == 1:
            fits = alone
        else:
            candidates = _pooled_edges(found, settings[0])
            for _ in range(_ROUNDS):
                candidates, discounts = _discounts(found, candidates)
                found = run(
                    [
                        (index, _again(own.fit, settings[0]), (candidates, discounts[:, index]))
                        for index, own in enumerate(found)
                    ]
                )
            method = _METHOD.format(len(groups))
            if (fdr := options.get("fdr")) is not None:
                method += _FULL_PRICE.format(fdr)
            pairs = zip(found, alone, strict=True)
            fits = [_finished(own.fit._telling(method), first) for own, first in pairs]
    result = group_fits(dict(zip(tables, fits, strict=True)), _pooled(found), _sizes(found).sum())
    tell(result)
    return result


def _again(fit: Fit, options: dict[str, Any]) -> dict[str, Any]:
    """The settings of a refit. A false discovery rate has set the full price already."""
    price = {} if options.get("fdr") is None else {"fdr": None, "lam": fit.lam}
    return {"init": fit._entries, "plan": fit._plan, "checks": False, **price}


def _finished(fit: Fit, alone: Fit) -> Fit:
    """The count of chance edges assumes prices that were set before the data were seen."""
    findings = [
        (kind, f"even before any sharing, {text}" if kind == "few_samples" else text, columns)
        for kind, text, columns in alone._findings
    ]
    return replace(fit, _names=alone._names, _findings=findings, expected_false_edges=None)


def _fit_group(
    groups: list[tuple[Hashable, Floats, dict[str, Any]]],
    shared: dict[str, Any],
    index: int,
    changes: dict[str, Any],
    discounts: tuple[Integers, Floats] | None,
) -> Evidence:
    key, samples, options = groups[index]
    options = {**options, **changes, "n_threads": shared["n_threads"]}
    if discounts is not None:
        (i, j), weights = discounts[0].T, np.ones((samples.shape[1],) * 2)
        weights[i, j] = weights[j, i] = discounts[1]
        given = options.get("penalty_weights")
        options["penalty_weights"] = weights if given is None else weights * given
    with blaming(key):
        return evidence(samples, options)


def _pooled(found: list[Evidence]) -> Floats:
    """The mean correlations."""
    sizes = _sizes(found)
    pooled = np.zeros_like(found[0].correlations)
    for n, own in zip(sizes, found, strict=True):
        pooled += n * np.nan_to_num(own.correlations)
    np.fill_diagonal(pooled, sizes.sum())
    return np.asarray(pooled / sizes.sum())


def _pooled_edges(found: list[Evidence], options: dict[str, Any]) -> Integers:
    """Their graph has the edges too weak for any one group."""
    shared = {name: value for name, value in options.items() if name in ("gamma", "n_threads")}
    shared["n_samples"] = int(_sizes(found).sum())
    return np.asarray(_core.solve(Covariance(_pooled(found)), shared)["_pairs"])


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
    prices = z**2 - 2 * log_odds(z, sizes, p * (p - 1) // 2)
    full_prices = 2 * sizes * [own.fit.lam for own in found]
    shares = np.divide(prices, full_prices, out=np.ones_like(z), where=full_prices > 0)
    return candidates, shares.clip(_CHEAPEST, 1)


def _sizes(found: list[Evidence]) -> Floats:
    return np.array([own.fit.n_samples for own in found], float)


def _z_scores(found: Evidence) -> Floats:
    partials = np.nan_to_num(found.partials).clip(-_STRONGEST, _STRONGEST)
    return np.asarray(np.arctanh(partials) * np.nan_to_num(found.variances**-0.5))
