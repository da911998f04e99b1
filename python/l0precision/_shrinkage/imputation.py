"""The moments of incomplete rows, by EM with the correlations shrunk toward zero.

Plain EM overfits, and fails when a pair has few rows in common. So it starts with much shrinkage
and steps down a ladder, as far as held-out rows gain by it.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats
from .gaps import complete, invert
from .standard import Weighted

_LADDER = 0.5 / 3.0 ** np.arange(12)
# EM leaves a rung when the deviance of a value falls by less than this, or after so many steps.
_LEAST_GAIN = 1e-4
_MOST_STEPS = 15


class Moments(NamedTuple):
    """Completed rows about their `mean`, and the variance that completing them leaves out."""

    rows: Floats
    mean: Floats
    uncertainty: Floats | float
    is_missing: NDArray[np.bool_]
    weights: Floats

    def covariance(self, robust: Floats | float = 1) -> Floats:
        rows = self.rows * np.sqrt(robust * self.weights)[:, None]
        return np.asarray((rows.T @ rows + self.uncertainty) / len(rows))


def impute(table: Weighted, assume_centered: bool, rung: int) -> Moments:
    """`table` is standardised."""
    if not (is_missing := np.isnan(rows := table.rows)).any():
        return Moments(rows, np.zeros(rows.shape[1]), 0.0, is_missing, table.weights)
    return next(islice(_descend(table, assume_centered), rung, None))[0]


def best_rung(train: Weighted, test: Weighted, assume_centered: bool) -> int:
    least = np.inf
    for rung, (moments, shrunk) in enumerate(_descend(train, assume_centered)):
        precision, log_det = invert(shrunk)
        rows, total = (
            (test.rows - moments.mean) * np.sqrt(test.weights)[:, None],
            test.weights.sum(),
        )
        deviance = complete(rows, precision, test.weights).deviance(log_det, total)
        if deviance > least - _LEAST_GAIN * total * rows.shape[1]:
            return rung - int(deviance > least)
        least = deviance
    return len(_LADDER) - 1


def toward_diagonal(covariance: Floats, share: float) -> Floats:
    shrunk = (1 - share) * covariance
    np.fill_diagonal(shrunk, covariance.diagonal())
    return shrunk


def _descend(table: Weighted, assume_centered: bool) -> Iterator[tuple[Moments, Floats]]:
    """The moments at each rung, and the shrunk covariance matrix that they give."""
    (rows, weights), roots = table, np.sqrt(table.weights)[:, None]
    mean, covariance = np.zeros(rows.shape[1]), np.eye(rows.shape[1])
    for share in _LADDER:
        last = np.inf
        for _ in range(_MOST_STEPS):
            precision, log_det = invert(toward_diagonal(covariance, share))
            done = complete((rows - mean) * roots, precision, weights)
            shift = np.zeros_like(mean) if assume_centered else (done.rows * roots).mean(axis=0)
            mean = mean + shift
            uncertainty = 0.0 if done.uncertainty is None else done.uncertainty
            moments = Moments(done.rows / roots - shift, mean, uncertainty, np.isnan(rows), weights)
            covariance, deviance = moments.covariance(), done.deviance(log_det, len(rows))
            if deviance > last - _LEAST_GAIN * rows.size:
                break
            last = deviance
        yield moments, toward_diagonal(covariance, share)
