"""How much noisier a difference between two networks is, when rows resemble their neighbours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from ._inputs import Floats, Integers

# The chance that a lag is taken for memory where there is none.
_FALSE_ALARM = 1e-3
# Memory has ended after this many lags of noise. It may swing through zero before.
_QUIET_LAGS = 3
# A series shows its autocorrelation only up to about this share of its length.
_LONGEST_LAG = 0.25
# Rows that alternate can make the estimate of a variance negative.
_LEAST_INFLATION = 0.1
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Memory:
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


def memory(series: list[Floats], precision: Floats) -> Memory | None:
    """Of each variable's residual given the others, on which its partial correlations rest."""
    residuals = [np.nan_to_num(own - np.nanmean(own, axis=0)) @ precision for own in series]
    starts = np.cumsum([len(own) for own in series[:-1]])
    lags = [_autocorrelations(own) for own in residuals]
    return Memory(starts, lags) if any(map(len, lags)) else None


def _autocorrelations(series: Floats) -> Floats:
    """To twice the last lag that stands out from the noise, since memory fades well beyond that."""
    (n, p), lags = series.shape, list[Floats]()
    unit = series / np.linalg.norm(series, axis=0).clip(_TINY)
    last, factor = 0, np.ones(p)
    while len(lags) < min(max(last + _QUIET_LAGS, 2 * last), int(_LONGEST_LAG * n)):
        lag = len(lags) + 1
        products = unit[lag:] * unit[:-lag]
        lags.append(products.sum(axis=0))
        # Gaps and wild rows add to the noise, and so does the memory at earlier lags.
        noise = (factor * np.sum(products**2, axis=0)).clip(_TINY)
        if np.sum(lags[-1] ** 2 / noise) > chdtri(p, _FALSE_ALARM):
            last, factor = lag, factor + 2 * lags[-1] ** 2
    kept = np.reshape(lags[: 2 * last], (-1, p))
    # Centring took the variance of the mean out of every lag.
    lost = ((1 + 2 * kept.sum(axis=0)) / n).clip(0)
    n_products = n - 1 - np.arange(len(kept))
    return np.asarray(kept * (n / n_products[:, None]) * (1 - lost) + lost)
