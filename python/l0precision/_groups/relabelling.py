"""Which rows may change sides together, if two groups have the same network."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._inputs import Integers


@dataclass(frozen=True)
class Relabelling:
    """The rows of a unit move together: a subject, a stretch of a series, or just one row."""

    is_first: NDArray[np.bool_]
    # Each row's unit, from 0. A paired unit has rows on both sides, and any other on one.
    units: Integers
    is_paired: bool

    def draw(self, rng: np.random.Generator) -> NDArray[np.bool_]:
        """Whether each row is on the first side."""
        n_units = self.units.max() + 1
        if self.is_paired:
            return np.asarray(self.is_first ^ (rng.random(n_units) < 0.5)[self.units])
        return np.asarray((rng.permutation(n_units) < self._n_first)[self.units])

    @property
    def least_p_value(self) -> float:
        """What any number of permutations can reach. Swapping the two sides changes nothing."""
        n_units, n_first = int(self.units.max()) + 1, self._n_first
        if self.is_paired:
            return 0.5 ** (n_units - 1)
        log_count = math.lgamma(n_units + 1)
        log_count -= math.lgamma(n_first + 1) + math.lgamma(n_units - n_first + 1)
        return math.exp(-log_count) * (2 if 2 * n_first == n_units else 1)

    @property
    def _n_first(self) -> int:
        return int(self.units[self.is_first].max()) + 1


def relabelling(first: Integers, second: Integers, is_paired: bool) -> Relabelling:
    """From a label for each row of each side. Only paired sides share their labels."""
    labels = np.concatenate([first, second if is_paired else second + first.max() + 1])
    is_first = np.arange(len(labels)) < len(first)
    return Relabelling(is_first, np.unique(labels, return_inverse=True)[1], is_paired)
