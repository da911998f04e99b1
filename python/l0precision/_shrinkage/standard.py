"""Rows in units of the training rows' own deviations, so that nothing depends on the user's."""

from typing import NamedTuple

import numpy as np

from .._inputs import Floats, Integers

# A held-out column counts for at most this many times its training variance. Otherwise one
# mistyped value would inflate every variance without limit.
_MOST_SURPRISE = 25.0


class Standard(NamedTuple):
    """The training rows that hold anything, on the `columns` that vary in them."""

    rows: Floats
    columns: Integers
    centre: Floats
    scale: Floats

    def held_out(self, samples: Floats) -> Floats:
        rows = _without_empty((samples[:, self.columns] - self.centre) / self.scale)
        counts = np.maximum(np.count_nonzero(~np.isnan(rows), axis=0), 1)
        surprise = np.hypot.reduce(np.nan_to_num(rows), axis=0) / np.sqrt(_MOST_SURPRISE * counts)
        return np.asarray(rows / np.maximum(surprise, 1))


def standardise(samples: Floats, assume_centered: bool) -> Standard:
    low, high = np.fmin.reduce(samples), np.fmax.reduce(samples)
    reach = np.fmax(high, -low)
    columns = np.flatnonzero(reach > 0 if assume_centered else high > low)
    # Dividing by a power of two is exact, and keeps the squares within range.
    unit = np.ldexp(0.5, np.frexp(reach[columns])[1])
    rows = _without_empty(samples[:, columns]) / unit
    if not len(columns):
        return Standard(rows, columns, unit, unit)
    centre = np.zeros(len(columns)) if assume_centered else np.nanmean(rows, axis=0)
    rows -= centre
    scale = np.sqrt(np.nanmean(rows**2, axis=0))
    return Standard(rows / scale, columns, centre * unit, scale * unit)


def _without_empty(rows: Floats) -> Floats:
    return np.asarray(rows[~np.isnan(rows).all(axis=1)])
