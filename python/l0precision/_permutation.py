"""P-values from the differences between two networks under many relabellings of the rows."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr
from scipy.stats import rankdata

from ._inputs import Floats

# Statistics this close are tied, whatever the order in which they were summed.
_TIE = 1e-9


class PValues(NamedTuple):
    overall: float
    strength: float
    corrected: Floats
    uncorrected: Floats


def p_values(observed: Floats, permuted: Callable[[], Iterable[Floats]], signs: Floats) -> PValues:
    """`observed` has each pair's difference, and `permuted()` gives blocks of such rows, twice.

    `signs` is that of each pair's edge in the pooled graph, or 0. Every step treats the observed
    row like the others, so the test is exact when the rows are exchangeable.
    """
    squares, count = observed**2, 1
    for block in permuted():
        squares, count = squares + np.sum(block**2, axis=0), count + len(block)
    scale = np.maximum(np.sqrt(squares / count), _TIE)
    is_edge = signs != 0
    # Most real differences lie on the few pooled edges, so these get as much of the level as all
    # the other pairs together.
    class_sizes = np.where(is_edge, is_edge.sum(), (~is_edge).sum())

    def surprise(z: Floats) -> Floats:
        return np.asarray(-log_ndtr(-np.abs(z)) - np.log(class_sizes))

    def summaries(block: Floats, surprises: Floats) -> Floats:
        """One edge that differs much, many that differ a little, and a network that is stronger."""
        spread = np.sum((block / scale)[:, is_edge] ** 2, axis=1)
        return np.column_stack([surprises.max(axis=1), spread, np.abs(block @ signs)])

    own = surprise(observed / scale)
    weakest_first = np.argsort(own)
    overall = [summaries(observed[None], own[None])]
    alone, with_weaker = np.ones((2, len(observed)))
    for block in permuted():
        surprises = surprise(block / scale)
        overall.append(summaries(block, surprises))
        alone += np.sum(surprises >= own - _TIE, axis=0)
        # Westfall and Young's step-down: a pair competes with those that look less different.
        rivals = np.maximum.accumulate(surprises[:, weakest_first], axis=1)
        with_weaker += np.sum(rivals >= own[weakest_first] - _TIE, axis=0)
    corrected = np.empty(len(observed))
    corrected[weakest_first] = np.maximum.accumulate(with_weaker[::-1])[::-1] / count
    combined, separate = _combine(np.concatenate(overall))
    # No edge is said to differ between networks that are not.
    return PValues(combined, float(separate[-1]), corrected.clip(combined), alone / count)


def _combine(statistics: Floats) -> tuple[float, Any]:
    """The first row's p-value by the most extreme of its statistics, and by each of them."""
    statistics = np.round(statistics / _TIE) * _TIE
    ranks = rankdata(-statistics, "max", axis=0)
    best = ranks.min(axis=1)
    # Each statistic has its own most extreme row. Without a tie-break none could reach 1 / count.
    scores = (statistics - statistics.mean(axis=0)) / (statistics.std(axis=0) + _TIE)
    margin = scores.max(axis=1)
    as_extreme = (best < best[0]) | ((best == best[0]) & (margin >= margin[0]))
    return float(as_extreme.mean()), ranks[0] / len(statistics)
