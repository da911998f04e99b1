"""P-values from the differences between two networks under many relabellings of the rows.

The constants here decide where the test's power goes. Its level does not depend on them.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, log_ndtr, logsumexp

from .._inputs import Floats

# Statistics this close are tied, whatever the order in which they were summed.
_TIE = 1e-9
# Most real differences lie on the few edges of the pooled graph, so they get most of the level.
_SHARE_OF_EDGES = 0.75
# Of one pair that differs much, many edges that differ a little, and one network being stronger.
_WEIGHTS = (4, 1, 1)
# A pair's variance over few permutations is noisy. The typical pair's counts as this many more.
_PRIOR_PERMUTATIONS = 100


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
    squares += _PRIOR_PERMUTATIONS * np.median(squares) / count
    scale = np.maximum(np.sqrt(squares / (count + _PRIOR_PERMUTATIONS)), _TIE)
    is_edge = signs != 0
    n_edges, n_others = max(1, is_edge.sum()), max(1, (~is_edge).sum())
    shares = np.where(is_edge, _SHARE_OF_EDGES / n_edges, (1 - _SHARE_OF_EDGES) / n_others)

    def summarise(block: Floats) -> tuple[Floats, Floats]:
        """Each pair's surprise, and the three statistics of each whole row."""
        surprises = _surprise(block / scale) + np.log(shares)
        spread = chdtrc(n_edges, np.sum((block / scale)[:, is_edge] ** 2, axis=1))
        whole = logsumexp(surprises, axis=1), -np.log(spread + np.finfo(float).tiny), block @ signs
        return surprises, np.column_stack(whole)

    (own,), statistics = summarise(observed[None])
    weakest_first, rows = np.argsort(own), [statistics]
    alone, with_weaker = np.ones((2, len(observed)))
    for block in permuted():
        surprises, statistics = summarise(block)
        rows.append(statistics)
        alone += np.sum(surprises >= own - _TIE, axis=0)
        # Westfall and Young's step-down: a pair competes with those that look less different.
        rivals = np.maximum.accumulate(surprises[:, weakest_first], axis=1)
        with_weaker += np.sum(rivals >= own[weakest_first] - _TIE, axis=0)
    corrected = np.empty(len(observed))
    corrected[weakest_first] = np.maximum.accumulate(with_weaker[::-1])[::-1] / count

    pairs, spread, strength = np.concatenate(rows).T
    strength = _surprise(strength / max(np.sqrt(np.mean(strength**2)), _TIE))
    # The weighted harmonic mean of the nominal p-values, which the permutations then calibrate.
    overall = _rank(logsumexp(np.column_stack([pairs, spread, strength]), axis=1, b=_WEIGHTS))
    # No pair is said to differ between networks that are not.
    return PValues(overall, _rank(strength), corrected.clip(overall), alone / count)


def _surprise(z: Floats) -> Floats:
    """Minus the log of the two-sided normal p-value."""
    return np.asarray(-log_ndtr(-np.abs(z)) - np.log(2))


def _rank(statistics: Floats) -> float:
    return float(np.mean(statistics >= statistics[0] - _TIE))
