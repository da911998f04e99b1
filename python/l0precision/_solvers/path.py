"""Fits at falling penalties, each started from the one before."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .. import _core
from .._bridge.stored import Stored, public
from .._bridge.warnings import summarise, tell_choices, warn
from .._cluster import fit_distributed
from .._inputs import Floats, Integers, MatrixLike, Names, as_samples, names_of
from .._inputs.options import (
    MAX_ITER,
    TOL,
    Count,
    Covariance,
    Lams,
    Method,
    Ridge,
    SampleOptions,
    Samples,
    sample_options,
    table_options,
)
from .._results.fit import Fit, optional
from .solve import unpack_call

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


@public
@dataclass(frozen=True, eq=False, repr=False)
class Path(Stored, Sequence[Fit]):
    """A sequence of fits, from the largest penalty to the smallest."""

    _fits: list[Fit]

    @property
    def lams(self) -> Floats:
        """The penalty of each fit."""
        return np.array([fit.lam for fit in self._fits])

    @property
    def n_edges(self) -> Integers:
        """The number of edges of each fit."""
        return np.array([fit.n_edges for fit in self._fits], np.int64)

    @property
    def ebic(self) -> Floats:
        """The extended BIC of each fit: NaN if the number of samples is not known."""
        return np.array([fit.ebic for fit in self._fits], float)

    @property
    def best(self) -> Fit:
        """The fit with the lowest extended BIC."""
        if not self._fits:
            raise ValueError("this slice of the path holds no fit")
        if self._fits[0].ebic is None:
            raise ValueError("the extended BIC needs the number of samples: give n_samples")
        return self._fits[int(np.argmin(self.ebic))]

    def to_frame(self) -> pandas.DataFrame:
        """A pandas data frame with one row for each fit."""
        columns = ("lam", "n_edges", "ebic", "objective", "ridge", "status")
        table = {name: [getattr(fit, name) for fit in self._fits] for name in columns}
        return optional("pandas").DataFrame(table)

    def __len__(self) -> int:
        return len(self._fits)

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> Path: ...
    def __getitem__(self, index: int | slice) -> Fit | Path:
        return Path(self._fits[index]) if isinstance(index, slice) else self._fits[index]

    def __repr__(self) -> str:
        if not self._fits:
            return "<Path: no fits>"
        first, last = self._fits[0], self._fits[-1]
        best = "" if first.ebic is None else f", lowest EBIC at {self.best.n_edges}"
        return (
            f"<Path: {len(self)} fits, lam from {first.lam:.4g} to {last.lam:.4g}, "
            f"{first.n_edges} to {last.n_edges} edges{best}>"
        )


def path(
    S: MatrixLike,
    lams: Lams = None,
    *,
    n_samples: float | None = None,
    n_lams: int = 30,
    max_edges: int | None = None,
    gamma: float = 0.5,
    n_factors: Count = 0,
    checks: bool = True,
    method: Method = "search",
    ridge: Ridge = "auto",
    penalty_weights: MatrixLike = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    n_threads: int | None = None,
    verbose: bool = False,
) -> Path:
    """Fit at falling penalties, starting from the empty graph.

    Parameters
    ----------
    S : array or data frame of shape (p, p)
        A covariance or correlation matrix.
    lams : sequence of float, optional
        The penalties, visited from the largest down. By default they are taken from the data.
    n_samples : float, optional
        The number of samples behind `S`. The result's `ebic` and `best` need it.
    n_lams : int
        The most penalties to take from the data.
    max_edges : int, optional
        The path ends before the first fit with more edges, but keeps at least one fit. By default
        penalties that are given have no limit, and the others one that suits the problem's size.
    gamma, n_factors, checks, method, ridge, penalty_weights, tol, max_iter, n_threads, verbose
        As for `GraphicalL0`.
    """
    covariance, names, options = unpack_call(**locals())
    return _announced(_core.path(Covariance(covariance), options), names)


def path_samples(
    X: MatrixLike,
    lams: Lams = None,
    *,
    n_lams: int = 30,
    max_edges: int | None = None,
    verbose: bool = False,
    **options: Unpack[SampleOptions],
) -> Path:
    """`path` from samples, one in each row. `options` are settings of `GraphicalL0`."""
    names = names_of(X)
    grid = {"lams": lams, "n_lams": n_lams, "max_edges": max_edges, "verbose": verbose}
    fields = fit_distributed(X, sample_options(names, options, **grid), _core.path)
    if fields is None:
        samples = as_samples(X)
        fields = _core.path(Samples(samples), table_options(X, len(samples), options, **grid))
    return _announced(fields, names)


def _announced(fields: list[dict[str, Any]], names: Names) -> Path:
    fits = [Fit(_names=names, **own) for own in fields]
    tell_choices(fits[0].choices, fits[0]._is_plain)
    warn(summarise([fit._notices for fit in fits], "fits"))
    return Path(fits)
