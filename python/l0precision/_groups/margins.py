"""Items and other columns with many ties, whose margins may differ between two groups.

A floor in one group weakens its correlations, so its rows cannot be exchanged with the other's. The
Gaussian values behind them can be. Those are drawn once, given the ranks and one common network
(Hoff 2007). Whichever rows are then put on a side are cut into that side's own categories.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular
from scipy.special import ndtr, ndtri

from .. import _core
from .._inputs import Floats, Integers

# Of Gibbs sampling, from each value's normal score. Floors make the correlations settle slowly.
_SWEEPS = 100
# Ties that hide less of a normal variable's variance than this weaken no correlation visibly.
_NEGLIGIBLE_LOSS = 0.005


@dataclass(frozen=True)
class Margins:
    columns: list[int]
    # For each: the rows that have a value, by their latent values, and each group's sorted values.
    orders: list[Integers]
    values: list[list[Floats]]

    def cut(self, samples: Floats, side: NDArray[np.bool_], group: int | None) -> Floats:
        """These rows with a group's margins, or with each column's finer one."""
        part, places = samples[side], np.cumsum(side) - 1
        for column, order, both in zip(self.columns, self.orders, self.values, strict=True):
            values = max(both, key=kept_variance) if group is None else both[group]
            rows = places[order[side[order]]]
            ranks = (2 * np.arange(len(rows)) + 1) * len(values) // max(2 * len(rows), 1)
            part[rows, column] = values[ranks]
        return part


def margins(parts: list[Floats], rng: np.random.Generator) -> Margins:
    """Of the columns in which ties hide something in either group."""
    kept = np.array([[kept_variance(column) for column in part.T] for part in parts])
    columns = np.flatnonzero((kept.min(axis=0) < 1 - _NEGLIGIBLE_LOSS) & kept.all(axis=0)).tolist()
    if not columns:
        return Margins([], [], [])
    latent, is_known = _latent(parts, columns, rng), ~np.isnan(np.vstack(parts))
    orders = [(rows := np.argsort(latent[:, j]))[is_known[rows, j]] for j in columns]
    values = [[np.sort(part[~np.isnan(part[:, j]), j]) for part in parts] for j in columns]
    return Margins(columns, orders, values)


def kept_variance(column: Floats) -> float:
    """The share of a normal variable's variance that these ties leave visible."""
    counts = np.unique(column[~np.isnan(column)], return_counts=True)[1]
    if len(counts) < 2 or counts.max() == 1:
        return float(len(counts) > 1)
    return _core.kept_variance(counts.tolist()) / _core.kept_variance([1] * int(counts.sum()))


def _latent(parts: list[Floats], columns: list[int], rng: np.random.Generator) -> Floats:
    low, high = np.hstack([np.stack([_quantiles(own) for own in part.T], 2) for part in parts])
    (n, p), is_missing = low.shape, np.isnan(np.vstack(parts))
    drawn = np.union1d(columns, np.flatnonzero(is_missing.any(axis=0)))
    latent, low, high = (np.asfortranarray(ndtri(x)) for x in ((low + high) / 2, low, high))
    for _ in range(_SWEEPS):
        precision = _wishart(latent.T @ latent + np.eye(p), n + p + 1, rng)
        for j in drawn:
            mean = latent[:, j] - latent @ precision[j] / precision[j, j]
            deviation = precision[j, j] ** -0.5
            start, end = ((bound[:, j] - mean) / deviation for bound in (low, high))
            value = mean + deviation * _truncated_normal(start, end, rng.random(n))
            latent[:, j] = np.clip(value, low[:, j], high[:, j])
    return latent


def _quantiles(column: Floats) -> Floats:
    """The share of the values below each, and up to it. A missing one may be anywhere."""
    known = np.sort(column[~np.isnan(column)])
    ends = np.array([np.searchsorted(known, column, side) for side in ("left", "right")])
    return np.where(np.isnan(column), [[0], [1]], ends / max(len(known), 1))


def _wishart(scatter: Floats, degrees_of_freedom: int, rng: np.random.Generator) -> Floats:
    """A precision matrix, by Bartlett's decomposition."""
    p = len(scatter)
    root = np.tril(rng.standard_normal((p, p)), -1)
    np.fill_diagonal(root, np.sqrt(rng.chisquare(degrees_of_freedom - np.arange(p))))
    root = solve_triangular(np.linalg.cholesky(scatter).T, root)
    return np.asarray(root @ root.T)


def _truncated_normal(low: Floats, high: Floats, uniform: Floats) -> Floats:
    # The lower tail is the one that does not round to 1.
    sign = np.where(low > -high, -1, 1)
    start, end = ndtr(sign * low), ndtr(sign * high)
    shares = (start + uniform * (end - start)).clip(np.finfo(float).tiny, 1 - np.finfo(float).eps)
    return np.asarray(sign * ndtri(shares))
