"""How much noisier a difference between two networks is, when rows resemble their neighbours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._inputs import Floats, Integers

# Rows that alternate can make the estimate of a variance negative.
_LEAST_INFLATION = 0.1


@dataclass(frozen=True)
class Persistence:
    """Of series that follow each other in one table."""

    # Where each series but the first begins.
    starts: Integers
    # Each series' autocorrelations, with a row for each lag from 1 and a column for each variable.
    lags: list[Floats]

    def inflation(self, is_first: NDArray[np.bool_], pairs: Integers) -> Floats:
        """Bartlett's factor on the variance of each pair's difference between the two sides.

        Neighbours on the same side add to the variance, and those on opposite sides take from it.
        """
        signed = np.where(is_first, 1 / is_first.sum(), -1 / (~is_first).sum())
        signed /= np.linalg.norm(signed)
        factors = np.ones(len(pairs))
        for weights, lags in zip(np.split(signed, self.starts), self.lags, strict=True):
            overlaps = [weights[lag:] @ weights[:-lag] for lag in range(1, len(lags) + 1)]
            factors += 2 * ((lags.T * overlaps) @ lags)[tuple(pairs.T)]
        return factors.clip(_LEAST_INFLATION)


def persistence(series: list[Floats], precision: Floats) -> Persistence | None:
    """Of each variable's residual given the others, on which its partial correlations rest."""
    residuals = [np.nan_to_num(own - np.nanmean(own, axis=0)) @ precision for own in series]
    starts = np.cumsum([len(own) for own in series[:-1]])
    lags = [_autocorrelations(own) for own in residuals]
    return Persistence(starts, lags) if any(map(len, lags)) else None


def _autocorrelations(series: Floats) -> Floats:
    kept, n = _core.autocorrelations(series), len(series)
    # Centring took the variance of the mean out of every lag.
    lost = ((1 + 2 * kept.sum(axis=0)) / n).clip(0)
    n_products = n - 1 - np.arange(len(kept))
    return np.asarray(kept * (n / n_products[:, None]) * (1 - lost) + lost)
