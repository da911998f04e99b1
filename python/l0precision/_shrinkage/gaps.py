"""Rows with missing values under a centred Gaussian, whose precision matrix is dense."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .. import _core
from .._inputs import Floats


class Completion(NamedTuple):
    """What the observed values say of the missing ones."""

    # With each missing value replaced by its conditional mean.
    rows: Floats
    # `rows @ precision`, which is zero where a value was missing.
    gradients: Floats
    # The weighted sum of the rows' conditional covariance matrices, or None if nothing is missing.
    uncertainty: Floats | None
    # The log determinant of the precision matrix on each row's missing values, times its weight.
    log_dets: Floats

    @property
    def distances(self) -> Floats:
        """The squared Mahalanobis distance of each row, over the values that it has."""
        return np.asarray(np.einsum("ij,ij->i", self.rows, self.gradients))

    def deviance(self, log_det: float, n_rows: float) -> float:
        """-2 log-likelihood of the observed values but for 2 pi, given the covariance's log det."""
        return float(n_rows * log_det + self.log_dets.sum() + self.distances.sum())


def complete(rows: Floats, precision: Floats, weights: Floats | None = None) -> Completion:
    """Rows that have `weights` have been multiplied by their roots."""
    if not np.isnan(rows).any():
        return Completion(rows, rows @ precision, None, np.zeros(len(rows)))
    weights = np.ones(len(rows)) if weights is None else weights
    rows, uncertainty, log_dets = _core.complete(rows, precision, weights)
    return Completion(rows, rows @ precision, uncertainty, weights * log_dets)


def invert(covariance: Floats) -> tuple[Floats, float]:
    """The inverse of a positive-definite matrix, and the log determinant of the matrix itself."""
    factor, failure = lapack.dpotrf(covariance, lower=True)
    if failure:
        raise np.linalg.LinAlgError("a covariance matrix is not positive definite")
    log_det = 2 * float(np.log(factor.diagonal()).sum())
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = np.add(lower, lower.T, order="C")
    np.fill_diagonal(inverse, lower.diagonal())
    return inverse, log_det
