"""P-values from the differences between two networks under many relabellings of the rows.

The constants here decide where the test's power goes. Its level does not depend on them.
"""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.sparse import sparray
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
    # Corrected and uncorrected: for each pair, and for each variable's strength.
    pairs: Floats
    variables: Floats


def p_values(
    observed: Floats,
    permuted: Callable[[], Iterable[Floats]],
    signs: Floats,
    incidence: sparray,
    is_symmetric: bool = True,
) -> PValues:
    """`observed` has each pair's difference, and `permuted()` gives blocks of such rows, twice.

    `signs` is that of each pair's edge in the pooled graph, or 0, and `incidence` has those in the
    columns of its two variables. Every step treats the observed row like the others, so the test is
    exact when the rows are exchangeable. Unless the sides are treated alike, the differences need
    not lie around zero.
    """
    sums, squares, count = np.zeros(sum(incidence.shape)), np.zeros(sum(incidence.shape)), 0
    for block in chain([observed[None]], permuted()):
        block = np.hstack([block, block @ incidence])
        sums, squares, count = (
            sums + block.sum(0),
            squares + np.sum(block**2, 0),
            count + len(block),
        )
    centre, scale = _location_and_scale(
        0 * sums if is_symmetric else sums, squares, count, incidence
    )
    is_edge = signs != 0
    n_edges, n_others = max(1, is_edge.sum()), max(1, (~is_edge).sum())
    shares = np.where(is_edge, _SHARE_OF_EDGES / n_edges, (1 - _SHARE_OF_EDGES) / n_others)

    def summarise(block: Floats) -> tuple[Floats, Floats, Floats]:
        """Each pair's and each variable's surprise, and the three statistics of each whole row."""
        centred = np.hstack([block, block @ incidence]) - centre
        z, of_variables = np.hsplit(centred / scale, [len(signs)])
        surprises = _surprise(z) + np.log(shares)
        spread = -np.log(chdtrc(n_edges, np.sum(z[:, is_edge] ** 2, axis=1)) + np.finfo(float).tiny)
        whole = logsumexp(surprises, axis=1), spread, centred[:, : len(signs)] @ signs
        return surprises, np.abs(of_variables), np.column_stack(whole)

    *own, statistics = summarise(observed[None])
    families, rows = [_StepDown(family[0]) for family in own], [statistics]
    for block in permuted():
        *others, statistics = summarise(block)
        rows.append(statistics)
        for family, other in zip(families, others, strict=True):
            family.add(other)

    pairs, spread, strength = np.concatenate(rows).T
    strength = _surprise(strength / max(np.sqrt(np.mean(strength**2)), _TIE))
    # The weighted harmonic mean of the nominal p-values, which the permutations then calibrate.
    overall = _rank(logsumexp(np.column_stack([pairs, spread, strength]), axis=1, b=_WEIGHTS))
    return PValues(overall, _rank(strength), *(own.p_values(count, overall) for own in families))


def _location_and_scale(
    sums: Floats, squares: Floats, count: int, incidence: sparray
) -> tuple[Floats, Floats]:
    """Under the null. The means are shrunk as far as they may be chance."""
    n_pairs = incidence.shape[0]
    means = sums / count
    noise = np.sum(squares - sums * means) / (count * (count - 1))
    centre = means * max(0, 1 - noise / max(float(means @ means), _TIE))
    squares = squares - 2 * centre * sums + count * centre**2
    sizes = np.concatenate([np.ones(n_pairs), abs(incidence).sum(axis=0)])
    squares += _PRIOR_PERMUTATIONS * sizes * np.median(squares[:n_pairs]) / count
    return centre, np.sqrt((squares / (count + _PRIOR_PERMUTATIONS)).clip(_TIE**2))


class _StepDown:
    """Westfall and Young's: a hypothesis competes with those that look less wrong."""

    def __init__(self, observed: Floats) -> None:
        self._order = np.argsort(observed)
        self._bars, self._counts = observed[self._order] - _TIE, np.ones((2, len(observed)))

    def add(self, block: Floats) -> None:
        block = block[:, self._order]
        self._counts += np.sum([np.maximum.accumulate(block, axis=1), block] >= self._bars, axis=1)

    def p_values(self, count: int, overall: float) -> Floats:
        corrected, uncorrected = self._counts / count
        # No part is said to differ between networks that are not.
        corrected = np.maximum.accumulate(corrected[::-1])[::-1].clip(overall)
        return np.array([corrected, uncorrected])[:, np.argsort(self._order)]


def _surprise(z: Floats) -> Floats:
    """Minus the log of the two-sided normal p-value."""
    return np.asarray(-log_ndtr(-np.abs(z)) - np.log(2))


def _rank(statistics: Floats) -> float:
    return float(np.mean(statistics >= statistics[0] - _TIE))
