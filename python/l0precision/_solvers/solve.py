"""For those who hold a covariance or correlation matrix. Nothing here imports scikit-learn."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .. import _core
from .._bridge.warnings import tell_choices, warn
from .._inputs import (
    Floats,
    Integers,
    MatrixLike,
    Names,
    as_floats,
    in_order,
    is_sparse,
    names_of,
    positions,
)
from .._inputs.options import MAX_ITER, TOL, Count, Covariance, Method, Ridge, core_options
from .._results.fit import Fit


def solve(
    S: MatrixLike,
    lam: float | None = None,
    *,
    n_samples: float | None = None,
    gamma: float = 0.5,
    fdr: float | None = None,
    n_factors: Count = 0,
    checks: bool = True,
    method: Method = "search",
    ridge: Ridge = "auto",
    init: MatrixLike = None,
    penalty_weights: MatrixLike = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    n_threads: int | None = None,
    verbose: bool = False,
) -> Fit:
    """Minimise `-log det K + tr(S K) + lam * count_nonzero(K)` over positive-definite K.

    Parameters
    ----------
    S : array or data frame of shape (p, p)
        A covariance or correlation matrix. It may be singular or indefinite. For polychoric
        correlations, give `penalty_weights=polychoric_weights(...)`.
    lam : float, optional
        The price of a non-zero entry. By default the one that minimises the extended BIC.
    n_samples : float, optional
        The number of samples behind `S`. Needed unless `lam` is given.
    init : array or sparse matrix of shape (p, p), optional
        A positive-definite precision matrix to start from.
    gamma, fdr, n_factors, checks, method, ridge, penalty_weights, tol, max_iter, n_threads, verbose
        As for `GraphicalL0`.
    """
    covariance, names, options = unpack_call(**locals())
    return announced(_core.solve(Covariance(covariance), options), names)


def fit_graph(
    S: MatrixLike,
    adjacency: MatrixLike,
    *,
    n_samples: float | None = None,
    gamma: float = 0.5,
    ridge: Ridge = "auto",
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    n_threads: int | None = None,
    verbose: bool = False,
) -> Fit:
    """Maximum likelihood on a known graph.

    Parameters
    ----------
    S : array or data frame of shape (p, p)
        A covariance or correlation matrix.
    adjacency : array, data frame, sparse matrix or NetworkX graph
        A non-zero in either triangle is an edge; the diagonal is ignored. A graph's nodes are the
        names of `S`, or else its column numbers.
    n_samples : float, optional
        With it the fit has an `ebic`.
    gamma, ridge, tol, max_iter, n_threads, verbose
        As for `GraphicalL0`.
    """
    covariance, names, options = unpack_call(**locals())
    pairs = _pairs(options.pop("adjacency"), names, len(covariance))
    return announced(_core.fit_graph(covariance, pairs, options), names)


def solve_l1(
    S: MatrixLike,
    alpha: float,
    *,
    penalize_diagonal: bool = False,
    n_samples: float | None = None,
    gamma: float = 0.5,
    ridge: Ridge = "auto",
    init: MatrixLike = None,
    penalty_weights: MatrixLike = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    n_threads: int | None = None,
    verbose: bool = False,
) -> Fit:
    """The graphical lasso, as a baseline: minimise `-log det K + tr(S K) + alpha * sum(abs(K))`.

    Parameters
    ----------
    alpha : float
        The penalty, in the units of `S`. The result holds it as `lam`.
    penalize_diagonal : bool
        Whether the sum covers the diagonal, as it does in Marjanovic and Hero's comparison.
    tol : float
        It stops when a sweep moves the inverse by less than this, on the correlation scale.
    S, n_samples, gamma, ridge, init, penalty_weights, max_iter, n_threads, verbose
        As for `solve`.
    """
    covariance, names, options = unpack_call(**locals())
    del options["alpha"], options["penalize_diagonal"]
    return announced(_core.solve_l1(covariance, alpha, penalize_diagonal, options), names)


def polychoric_weights(counts: Iterable[Any]) -> Floats:
    """The `penalty_weights` for a polychoric matrix from elsewhere, which is noisier than n says.

    Parameters
    ----------
    counts : sequence
        For each variable in turn, the counts or shares of its levels from the lowest up, or None
        if it is continuous.
    """
    kept = np.array([1.0 if own is None else _kept_variance(own) for own in counts])
    return np.asarray(1 / np.outer(kept, kept))


def _kept_variance(counts: Any) -> float:
    values = np.asarray(counts, float)
    if values.ndim != 1 or not np.all((values >= 0) & (values < np.inf)) or sum(values > 0) < 2:
        raise ValueError(
            f"an item's counts are {counts!r}, but they must be finite, not negative, and positive "
            "for at least two levels"
        )
    return _core.kept_variance(values.tolist())


def unpack_call(S: MatrixLike, **options: Any) -> tuple[Floats, Names, dict[str, Any]]:
    names = names_of(S)
    if getattr(S, "shape", None) == ():
        # This is what numpy.cov gives for one variable.
        S = S.reshape(1, 1)
    return as_floats(S, "S"), names, core_options(names, options)


def announced(fields: dict[str, Any], names: Names) -> Fit:
    fit = Fit(_names=names, **fields)
    tell_choices(fit.choices, fit._is_plain)
    warn(fit._notices)
    return fit


def _pairs(adjacency: MatrixLike, names: Names, p: int) -> Integers:
    if hasattr(adjacency, "adjacency"):
        variables: list[Hashable] = names or list(range(p))
        ends = positions([end for edge in adjacency.edges() for end in edge], variables, "S")
        pairs = np.array(ends).reshape(-1, 2)
    else:
        matrix = adjacency if is_sparse(adjacency) else in_order(adjacency, names, "adjacency")
        if matrix.shape != (p, p):
            raise ValueError(f"adjacency has shape {matrix.shape}, but S has {p} variables")
        for i, j in np.column_stack((matrix != matrix).nonzero()):
            if i != j:
                raise ValueError(f"entry ({i}, {j}) of adjacency is NaN; use 0 for no edge")
        pairs = np.column_stack(matrix.nonzero())
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
    return np.unique(pairs, axis=0).astype(np.int64)
