"""The result of a solve. It holds the sparse estimate, and builds every other view when read."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from . import _core
from ._inputs import Entries, Floats, Integers, Names
from ._stored import Stored, public
from ._warnings import Notice

if TYPE_CHECKING:
    import networkx
    import pandas
    import scipy.sparse


@public
class Edge(NamedTuple):
    """Two variables that depend on each other directly: names, or else columns of the input."""

    source: Hashable
    target: Hashable
    partial_correlation: float
    precision: float


@public
@dataclass(frozen=True, eq=False, repr=False)
class Fit(Stored):
    """An estimate, and how it was reached.

    Attributes
    ----------
    lam, ridge : float
        The penalty and the ridge that were used.
    objective : float
        The objective, in the units of the input and after the ridge.
    objectives : ndarray
        The objective at the start and after each iteration. It never rises.
    ebic : float or None
        The extended BIC, if the number of samples is known.
    n_samples : int or None
        The number of samples that the extended BIC uses.
    n_iter : int
    status : {"converged", "max_iter", "stalled"}
    columns : ndarray
        The input column behind each row of `precision`: all, unless constant ones were dropped.
    location : ndarray or None
        The mean of each variable, if the input was samples.
    """

    lam: float
    ridge: float
    objective: float
    objectives: Floats
    ebic: float | None
    n_samples: int | None
    n_iter: int
    status: Literal["converged", "max_iter", "stalled"]
    columns: Integers
    location: Floats | None
    _names: Names
    _notices: list[Notice]
    _diagonal: Floats
    # One row or entry for each edge, strongest first.
    _pairs: Integers
    _values: Floats
    _partials: Floats

    @property
    def converged(self) -> bool:
        """Whether the stopping rule was met."""
        return self.status == "converged"

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self._values)

    @cached_property
    def variables(self) -> list[Hashable]:
        """What `edges` calls each row of `precision`: its name, or else its input column."""
        columns = self.columns.tolist()
        return list(columns) if self._names is None else [self._names[c] for c in columns]

    @cached_property
    def edges(self) -> list[Edge]:
        """The edges, strongest first."""
        sources, targets = self._ends(self._pairs)
        return list(map(Edge, sources, targets, self._partials.tolist(), self._values.tolist()))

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

    @cached_property
    def partial_correlation(self) -> Floats:
        """The correlation of each pair given all other variables, with ones on the diagonal."""
        return dense(_core.to_dense, (np.ones_like(self._diagonal), self._pairs, self._partials))

    def to_frame(self) -> pandas.DataFrame:
        """The edges as a pandas data frame, strongest first."""
        columns = (*self._ends(self._pairs), self._partials, self._values)
        return optional("pandas").DataFrame(dict(zip(Edge._fields, columns, strict=True)))

    def to_networkx(self) -> networkx.Graph:
        """The graph, isolated variables included.

        Edges have `partial_correlation`, `precision` and `weight`. The weight is the absolute
        partial correlation, since NetworkX's algorithms take no negative weights.
        """
        graph = optional("networkx").Graph()
        graph.add_nodes_from(self.variables)
        for source, target, partial, precision in self.edges:
            graph.add_edge(
                source,
                target,
                weight=abs(partial),
                partial_correlation=partial,
                precision=precision,
            )
        return graph

    def __repr__(self) -> str:
        return (
            f"<Fit: {len(self.columns)} variables, {self.n_edges} edges, lam={self.lam:.4g}, "
            f"ridge={self.ridge:.4g}, objective={self.objective:.6g}, "
            f"{self.status} after {self.n_iter} iterations>"
        )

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


def optional(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}: run `pip install {package}`, "
            "or install l0precision with its `plot` extra"
        ) from error
