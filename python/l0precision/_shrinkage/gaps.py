"""Rows with missing values under a centred Gaussian, whose precision matrix is dense."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from .._factor import BLOCK
from .._inputs import Floats, Integers


class Completion(NamedTuple):
    """What the observed values say of the missing ones."""

    # With each missing value replaced by its conditional mean.
    rows: Floats
    # `rows @ precision`, which is zero where a value was missing.
    gradients: Floats
    # The sum of the rows' conditional covariance matrices, or None if nothing is missing.
    uncertainty: Floats | None
    # The log determinant of the precision matrix on each row's missing values.
    log_dets: Floats

    @property
    def distances(self) -> Floats:
        """The squared Mahalanobis distance of each row, over the values that it has."""
        return np.asarray(np.einsum("ij,ij->i", self.rows, self.gradients))

    def deviance(self, log_det: float, n_rows: int) -> float:
        """-2 log-likelihood of the observed values but for 2 pi, given the covariance's log det."""
        return float(n_rows * log_det + self.log_dets.sum() + self.distances.sum())


class Gaps:
    """Where rows lack values. Rows that lack the same ones share one factorisation."""

    def __init__(self, rows: Floats) -> None:
        self.is_missing = np.isnan(rows)
        self._batches = list(_batches(self.is_missing))

    def __bool__(self) -> bool:
        return bool(self._batches)

    def complete(self, rows: Floats, precision: Floats) -> Completion:
        """`rows` may hold anything in the gaps."""
        log_dets = np.zeros(len(rows))
        if not self:
            return Completion(rows, rows @ precision, None, log_dets)
        rows = np.where(self.is_missing, 0.0, rows)
        pull, uncertainty = rows @ precision, np.zeros(precision.size)
        for members, columns in self._batches:
            places = columns[:, :, None] * len(precision) + columns[:, None, :]
            blocks, cells = precision.take(places), (members[:, :, None], columns[:, None, :])
            covariances, repeats = np.linalg.inv(blocks), members.shape[1]
            rows[cells] = -pull[cells] @ covariances
            np.add.at(uncertainty, places.ravel(), repeats * covariances.ravel())
            log_dets[members] = np.linalg.slogdet(blocks)[1][:, None]
        square = uncertainty.reshape(precision.shape)
        return Completion(rows, rows @ precision, (square + square.T) / 2, log_dets)


def _batches(is_missing: NDArray[np.bool_]) -> Iterator[tuple[Integers, Integers]]:
    """The rows and the missing columns of each pattern, stacked where their shapes agree."""
    members: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(is_missing.any(axis=1)).tolist():
        members.setdefault(is_missing[row].tobytes(), []).append(row)
    by_shape: dict[tuple[int, int], list[list[int]]] = {}
    for pattern, rows in members.items():
        by_shape.setdefault((pattern.count(1), len(rows)), []).append(rows)
    for (size, _), patterns in by_shape.items():
        height = max(1, BLOCK // size**2)
        for first in range(0, len(patterns), height):
            stack = np.array(patterns[first : first + height])
            yield stack, is_missing[stack[:, 0]].nonzero()[1].reshape(-1, size)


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
