"""The scikit-learn estimator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from . import _core
from ._base import Estimator
from ._cluster import fit_distributed, header
from ._fit import Fit
from ._inputs import MAX_ITER, TOL, MatrixLike, core_options, is_distributed, names_of
from ._path import Correlation, Missing, SampleOptions
from ._solve import Method, Ridge
from ._stored import public

if TYPE_CHECKING:
    from typing_extensions import Self


@public
class GraphicalL0(Estimator):
    """A sparse precision matrix by l0-penalised maximum likelihood.

    Minimises `-log det X + tr(S X) + lam * count_nonzero(X)`, where S is the sample covariance
    matrix, divided by n. The graph does not depend on the variables' units.

    Parameters
    ----------
    lam : float or "ebic"
        The price of a non-zero entry; an edge costs twice this. With "ebic" it is
        `(log n + 4 gamma log p) / (2 n)`, so that the fit minimises the extended BIC.
    gamma : float
        The extended BIC's gamma. 0 gives the BIC, and more gives fewer edges.
    method : {"search", "paper"}
        A local search over graphs, or the coordinate descent of Marjanovic and Hero.
    ridge : float or "auto"
        S becomes `S + ridge * diag(S)`. With "auto" it is 0 unless S is indefinite or the solver
        meets collinear variables; a `RidgeWarning` then gives its value.
    correlation : {"pearson", "spearman", "kendall", "nonparanormal"}
        The last three use ranks, and so withstand skew and outliers.
    missing : {"pairwise", "drop", "error"}
        Take each correlation from the samples that have both variables, leave out incomplete
        samples, or refuse them.
    penalty_weights : array or data frame of shape (p, p), optional
        A symmetric multiplier of `lam`: 0 makes an edge free, and infinity forbids it.
    assume_centered : bool
        Take the mean as zero.
    drop_constant : bool
        Leave out constant columns instead of refusing them. `result_.columns` lists the rest.
    tol : float
        The search stops with the inverse within this of the correlations, on the graph. The paper's
        method stops when a sweep changes the objective by less, relatively.
    max_iter : int
        The most rounds of the search, or sweeps of the paper's method.
    warm_start : bool
        Start from the previous fit, if that had the same variables.
    n_threads : int, optional
        By default `OMP_NUM_THREADS` if that is set, else every core. The result is the same.
    verbose : bool
        Write progress to standard error.

    Attributes
    ----------
    edges_ : list of Edge
        Strongest first, with the column names of a data frame.
    sparse_precision_ : scipy.sparse.csr_array
    precision_, covariance_, partial_correlation_ : ndarray of shape (p, p)
        Built when first read. `MemoryError` if one would not fit.
    location_ : ndarray of shape (p,)
    lam_, ridge_, objective_ : float
    n_iter_ : int
    converged_ : bool
    result_ : Fit
        All of the above, and the extended BIC, the status and the objective's history.
    """

    def __init__(
        self,
        lam: float | Literal["ebic"] = "ebic",
        *,
        gamma: float = 0.5,
        method: Method = "search",
        ridge: Ridge = "auto",
        correlation: Correlation = "pearson",
        missing: Missing = "pairwise",
        penalty_weights: MatrixLike = None,
        assume_centered: bool = False,
        drop_constant: bool = False,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        warm_start: bool = False,
        n_threads: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.lam = lam
        self.gamma = gamma
        self.method = method
        self.ridge = ridge
        self.correlation = correlation
        self.missing = missing
        self.penalty_weights = penalty_weights
        self.assume_centered = assume_centered
        self.drop_constant = drop_constant
        self.tol = tol
        self.max_iter = max_iter
        self.warm_start = warm_start
        self.n_threads = n_threads
        self.verbose = verbose

    def fit(self, X: MatrixLike, y: object = None) -> Self:
        """Fit to samples, one in each row of an array or a pandas or polars data frame."""
        samples = header(X) if is_distributed(X) else self._training_samples(X)
        names = names_of(X)
        options = core_options(names, {name: getattr(self, name) for name in _SETTINGS})
        previous = getattr(self, "result_", None) if self.warm_start else None
        if previous and previous._names == names and len(previous.columns) == samples.shape[1]:
            options["init"] = previous._entries
        if is_distributed(X):
            (fields,) = fit_distributed(X, options, lambda S, own: [_core.solve(S, False, own)])
        else:
            fields = _core.solve(samples, True, options)
        fit = Fit(_names=names, **fields)
        self._keep(fit, X, samples, fit._notices)
        return self


_SETTINGS = ("lam", "verbose", *SampleOptions.__optional_keys__)
