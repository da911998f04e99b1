"""Rows in units of the training rows' own deviations, so that nothing depends on the user's."""

from typing import NamedTuple

import numpy as np

from .._inputs import Floats, Integers

# A held-out column counts for at most this many times its training variance. Otherwise one
# mistyped value would inflate every variance without limit.
_MOST_SURPRISE = 25.0


class Weighted(NamedTuple):
    """Rows, and how much each counts."""

    rows: Floats
    weights: Floats

    @property
    def n(self) -> float:
        """The effective number of rows."""
        return float(self.weights.sum() ** 2 / (self.weights @ self.weights))

    def part(self, rows: Integers) -> "Weighted":
        return Weighted(self.rows[rows], self.weights[rows])

    def counts(self) -> Floats:
        """The effective number of each column's values."""
        is_seen = ~np.isnan(self.rows)
        return np.asarray((self.weights @ is_seen) ** 2 / (self.weights**2 @ is_seen).clip(1e-300))

    def without_empty(self) -> "Weighted":
        return self.part(np.flatnonzero(~np.isnan(self.rows).all(axis=1)))

    def mean_of(self, values: Floats) -> Floats:
        return np.asarray(self.weights @ np.nan_to_num(values) / (self.weights @ ~np.isnan(values)))


class Standard(NamedTuple):
    """The training rows that hold anything, on the `columns` that vary. The mean weight is 1."""

    table: Weighted
    columns: Integers
    centre: Floats
    scale: Floats

    def held_out(self, samples: Weighted) -> Weighted:
        rows = (samples.rows[:, self.columns] - self.centre) / self.scale
        rows, weights = Weighted(rows, samples.weights).without_empty()
        counts = np.maximum(np.count_nonzero(~np.isnan(rows), axis=0), 1)
        surprise = np.hypot.reduce(np.nan_to_num(rows), axis=0) / np.sqrt(_MOST_SURPRISE * counts)
        return Weighted(rows / np.maximum(surprise, 1), weights)


def standardise(samples: Weighted, assume_centered: bool) -> Standard:
    low, high = np.fmin.reduce(samples.rows), np.fmax.reduce(samples.rows)
    reach = np.fmax(high, -low)
    columns = np.flatnonzero(reach > 0 if assume_centered else high > low)
    # Dividing by a power of two is exact, and keeps the squares within range.
    unit = np.ldexp(0.5, np.frexp(reach[columns])[1])
    table = Weighted(samples.rows[:, columns] / unit, samples.weights).without_empty()
    if not len(columns):
        return Standard(table, columns, unit, unit)
    centre = np.zeros(len(columns)) if assume_centered else table.mean_of(table.rows)
    scale = np.sqrt(table.mean_of((rows := table.rows - centre) ** 2))
    table = Weighted(rows / scale, table.weights / table.weights.mean())
    return Standard(table, columns, centre * unit, scale * unit)
