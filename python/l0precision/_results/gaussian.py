"""A Gaussian held as its mean and sparse precision matrix. Every other view is built when read."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .. import _core
from .._bridge.stored import Stored
from .._inputs import Entries, Floats, Integers, Names
from .._inputs.node_groups import Groups, node_groups

if TYPE_CHECKING:
    import scipy.sparse

# As the core writes it: the step, the number of each input column's parameters, and all of those.
Transform: TypeAlias = tuple[str, Integers, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Gaussian(Stored):
    columns: Integers
    location: Floats | None
    # Of every input column, dropped ones included.
    _names: Names
    _diagonal: Floats
    _pairs: Integers
    _values: Floats
    _: KW_ONLY
    degrees_of_freedom: float | None = None
    _loadings: Floats | None = None
    _ar_coefficients: Floats | None = None
    # The input columns of each composition.
    _wholes: Sequence[Sequence[int]] = ()
    _transforms: Sequence[Transform] = ()

    @cached_property
    def variables(self) -> list[Hashable]:
        """What `edges` calls each row of `precision`: its name, or else its input column."""
        columns = self.columns.tolist()
        return list(columns) if self._names is None else [self._names[c] for c in columns]

    @cached_property
    def sparse_precision(self) -> scipy.sparse.csr_array:
        """The precision matrix given the factors, as a SciPy sparse array."""
        return sparse(self._entries)

    @cached_property
    def precision(self) -> Floats:
        """The precision matrix of the observed variables, dense."""
        precision = dense(_core.to_dense, self._entries)
        if self._loadings is not None:
            # Woodbury's identity, in a form that is exactly symmetric.
            pull = precision @ self._loadings
            root = np.linalg.cholesky(np.eye(self.n_factors) + self._loadings.T @ pull)
            half = np.linalg.solve(root, pull.T)
            precision -= half.T @ half
        return precision

    @cached_property
    def covariance(self) -> Floats:
        """The fitted covariance matrix: the inverse of `precision`."""
        covariance = dense(_core.inverse, self._entries)
        if self._loadings is not None:
            covariance += self._loadings @ self._loadings.T
        return covariance

    @property
    def loadings(self) -> Floats:
        """A column for each hidden factor, in the units of the input."""
        return np.zeros((len(self.columns), 0)) if self._loadings is None else self._loadings

    @property
    def n_factors(self) -> int:
        """The number of hidden factors."""
        return int(self.loadings.shape[1])

    @property
    def ar_coefficients(self) -> Floats:
        """Each variable's coefficients at lag 1, 2 and so on."""
        lags = self._ar_coefficients
        return np.zeros((len(self.columns), 0)) if lags is None else lags

    @property
    def ar_order(self) -> int:
        """The order of the autoregressions."""
        return int(self.ar_coefficients.shape[1])

    @property
    def _entries(self) -> Entries:
        return self._diagonal, self._pairs, self._values

    def _ends(self, pairs: Integers) -> list[list[Hashable]]:
        variables = self.variables
        return [[variables[row] for row in rows] for rows in pairs.T.tolist()]

    def _groups(self, groups: Groups) -> list[str]:
        return node_groups(groups, self.variables, self.columns, self._names)

    def _scores(self, samples: Floats) -> list[Floats]:
        """Each row's squared distance and log density, after the fit's transforms."""
        if len(samples) <= self.ar_order:
            raise ValueError(f"X needs more rows than ar_order, {self.ar_order}; give a series")
        return _core.score(self, self._kept(samples))

    def _log_likelihood(self, samples: Floats, weights: Floats | None = None) -> float:
        """The mean over the samples of the log density of their observed entries."""
        densities = self._scores(samples)[1][self.ar_order :]
        if weights is not None and not (weights := weights[self.ar_order :]).any():
            raise ValueError("sample_weight is zero in every row after the first ar_order")
        return float(np.average(densities, weights=weights))

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_transforms" not in (fields := vars(self)):
            fields.update(_older_transforms(self, fields.pop("_is_compositional", False)))

    def _kept(self, samples: Floats) -> Floats:
        return samples if samples.shape[1] == len(self.columns) else samples[:, self.columns]


def _older_transforms(fit: Gaussian, is_compositional: bool) -> dict[str, Any]:
    """Release 0.1.1 kept only a switch for log ratios, and lags without a shift."""
    is_kept, transforms = np.bincount(fit.columns), []
    if is_compositional:
        transforms.append(('"LogRatios"', 2 * is_kept, np.zeros(2 * len(fit.columns))))
    if order := fit.ar_order:
        lags = np.insert(fit.ar_coefficients, 0, 0, axis=1).ravel()
        transforms.append((f'{{"Autoregression":{order}}}', (1 + order) * is_kept, lags))
    return {
        "_wholes": [fit.columns.tolist()] if is_compositional else [],
        "_transforms": transforms,
    }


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
