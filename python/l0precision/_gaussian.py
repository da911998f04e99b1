"""A Gaussian held as its mean and sparse precision matrix. Every other view is built when read."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._inputs import Entries, Floats, Integers, Names
from ._stored import Stored

if TYPE_CHECKING:
    import scipy.sparse


@dataclass(frozen=True, eq=False, repr=False)
class Gaussian(Stored):
    columns: Integers
    location: Floats | None
    # Of every input column, dropped ones included.
    _names: Names
    _diagonal: Floats
    _pairs: Integers
    _values: Floats

    @cached_property
    def variables(self) -> list[Hashable]:
        """What `edges` calls each row of `precision`: its name, or else its input column."""
        columns = self.columns.tolist()
        return list(columns) if self._names is None else [self._names[c] for c in columns]

    @cached_property
    def sparse_precision(self) -> scipy.sparse.csr_array:
        """The precision matrix, as a SciPy sparse array."""
        return sparse(self._entries)

    @cached_property
    def precision(self) -> Floats:
        """The precision matrix, dense."""
        return dense(_core.to_dense, self._entries)

    @cached_property
    def covariance(self) -> Floats:
        """The fitted covariance matrix: the inverse of `precision`."""
        return dense(_core.inverse, self._entries)

    @property
    def _entries(self) -> Entries:
        return self._diagonal, self._pairs, self._values

    def _ends(self, pairs: Integers) -> list[list[Hashable]]:
        variables = self.variables
        return [[variables[row] for row in rows] for rows in pairs.T.tolist()]

    @cached_property
    def _log_det(self) -> float:
        return _core.log_det(self._entries)

    def _distances(self, samples: Floats) -> tuple[Floats, Floats]:
        assert self.location is not None
        return _core.distances(self._entries, self.location, self._kept(samples))

    def _log_likelihood(self, samples: Floats) -> float:
        """The mean over the samples of the Gaussian log density of their observed entries."""
        distances, missing_log_dets = self._distances(samples)
        n_observed = np.count_nonzero(~np.isnan(self._kept(samples))) / len(samples)
        deviance = np.mean(distances + missing_log_dets) - self._log_det
        return float(-(deviance + n_observed * np.log(2 * np.pi)) / 2)

    def _kept(self, samples: Floats) -> Floats:
        return samples if samples.shape[1] == len(self.columns) else samples[:, self.columns]


def sparse(entries: Entries) -> scipy.sparse.csr_array:
    from scipy.sparse import csr_array

    diagonal, pairs, values = entries
    # SciPy keeps the type of the indices, and much of the ecosystem takes only 32 bits.
    (i, j), nodes = pairs.T.astype(np.int32), np.arange(len(diagonal), dtype=np.int32)
    places = np.concatenate([nodes, i, j]), np.concatenate([nodes, j, i])
    return csr_array((np.concatenate([diagonal, values, values]), places), (len(nodes),) * 2)


def dense(build: Callable[[Entries], Floats], entries: Entries) -> Floats:
    try:
        return build(entries)
    except MemoryError as error:
        cure = "`sparse_precision_` of an estimator, `sparse_precision` of any other result"
        raise MemoryError(f"{error} ({cure})") from None
