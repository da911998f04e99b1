"""The means and covariances of rows that are never in one place."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from .._inputs import Floats, Integers


@dataclass(frozen=True)
class Moments:
    """Of the rows whose values are all finite, with counts of what the others hold."""

    n_rows: int
    n_complete: int
    # For each column.
    n_missing: Integers
    n_infinite: Integers
    least: Floats
    most: Floats
    # The mean is one of the rows plus a shift. Kept apart, they lose no digit to a large offset.
    origin: Floats
    shift: Floats
    # About the mean, and divided by `n_complete`.
    covariance: Floats

    @property
    def mean(self) -> Floats:
        return self.origin + self.shift


# Overflow leaves an infinite variance, which the core refuses by name.
@np.errstate(over="ignore", invalid="ignore")
def of_block(block: Floats) -> Moments:
    is_complete = np.isfinite(block).all(axis=1)
    others = block[~is_complete]
    rows = block[is_complete] if len(others) else block
    n, origin = len(rows), rows[0].copy() if len(rows) else np.zeros(block.shape[1])
    centred = rows - origin
    shift = centred.sum(axis=0) / max(n, 1)
    centred -= shift
    return Moments(
        n_rows=len(block),
        n_complete=n,
        n_missing=np.isnan(others).sum(axis=0),
        n_infinite=np.isinf(others).sum(axis=0),
        least=rows.min(axis=0, initial=np.inf),
        most=rows.max(axis=0, initial=-np.inf),
        origin=origin,
        shift=shift,
        covariance=centred.T @ centred / max(n, 1),
    )


def merged(parts: list[Moments]) -> Moments:
    return reduce(_both, parts)


@np.errstate(over="ignore", invalid="ignore")
def _both(a: Moments, b: Moments) -> Moments:
    """The update of Chan, Golub and LeVeque, which subtracts no large sums."""
    if a.n_complete < b.n_complete:
        a, b = b, a
    n = a.n_complete + b.n_complete
    both = replace(
        a,
        n_rows=a.n_rows + b.n_rows,
        n_complete=n,
        n_missing=a.n_missing + b.n_missing,
        n_infinite=a.n_infinite + b.n_infinite,
        least=np.minimum(a.least, b.least),
        most=np.maximum(a.most, b.most),
    )
    if b.n_complete == 0:
        return both
    share, gap = b.n_complete / n, (b.origin - a.origin) + (b.shift - a.shift)
    covariance = (1 - share) * (a.covariance + share * np.outer(gap, gap)) + share * b.covariance
    return replace(both, shift=a.shift + share * gap, covariance=covariance)
