"""The scikit-learn estimator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Literal

from .. import _core
from .._bridge.stored import public
from .._cluster import fit_distributed, header
from .._inputs import Floats, MatrixLike, Names, names_of
from .._inputs.options import (
    FOR_EACH_ROW,
    MAX_ITER,
    TOL,
    Compositional,
    Correlation,
    Count,
    DropConstant,
    Method,
    Missing,
    Ordinal,
    Ridge,
    Samples,
    Tails,
    sample_options,
    table_options,
)
from .._results.fit import Fit
from .base import Estimator

if TYPE_CHECKING:
    from typing_extensions import Self


@public
class GraphicalL0(Estimator):
    """A sparse precision matrix by l0-penalised maximum likelihood.

    Minimises `-log det K + tr(S K) + lam * count_nonzero(K)`, where S is the sample covariance
    matrix, divided by n. The graph does not depend on the variables' units.

    The defaults assume independent Gaussian rows, and warn where that is plainly wrong. For real
    data, start from `GraphicalL0.auto()`.

    Parameters
    ----------
    lam : float or "ebic"
        The price of a non-zero entry; an edge costs twice this. With "ebic" it is
        `(log n + 4 gamma log p) / (2 n)`, so that the fit minimises the extended BIC.
    gamma : float
        The extended BIC's gamma. 0 gives the BIC, and more gives fewer edges.
    fdr : float, optional
        Set the penalty so that about this share of the edges is chance.
    n_samples : float, optional
        The effective number of rows, if it is not their number.
    n_factors : int or "auto"
        Hidden factors to take out. "auto" takes them if they beat the graph alone, and never from
        ordinal items.
    tails : {"gaussian", "student", "auto"}
        With "student" a row counts less the farther out it lies, and `covariance_` is the scale
        matrix of a multivariate t.
    ar_order : int or "auto"
        Fit each column's autoregression, and take the graph of the innovations.
    ordinal : list of columns, optional
        For polychoric correlations. By default ordered categoricals, and columns with at most seven
        distinct values.
    compositional : bool or list of lists of columns
        Rows are counts or shares of a whole, or of several; columns in none are ordinary variables.
        The fit is that of the log abundances.
    checks : bool
        Look for broken assumptions, and give an `AssumptionWarning` for each.
    method : {"search", "paper"}
        A local search over graphs, or the coordinate descent of Marjanovic and Hero.
    ridge : float or "auto"
        S becomes `S + ridge * diag(S)`. With "auto" it is 0 unless S is indefinite or the solver
        meets collinear variables; a `RidgeWarning` then gives its value.
    correlation : {"pearson", "spearman", "kendall", "nonparanormal", "polychoric", "auto"}
        The middle three use ranks, and so withstand skew and outliers. "polychoric" is for ordinal
        items. "auto" chooses, and charges more for an edge that rests on a few rows.
    missing : {"pairwise", "drop", "error", "em", "auto"}
        Take each correlation from the samples that have both variables, leave out incomplete
        samples, refuse them, or use EM. "auto" takes EM where it is affordable.
    penalty_weights : array or data frame of shape (p, p), optional
        A symmetric multiplier of `lam`: 0 makes an edge free, and infinity forbids it.
    assume_centered : bool
        Take the mean as zero.
    drop_constant : bool or "isolate"
        "isolate" keeps a constant column in its place, with no edges. True leaves it out, so that
        the matrices shrink; `result_.columns` lists the rest.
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
    loadings_ : ndarray of shape (p, n_factors_)
        `edges_`, `sparse_precision_` and `partial_correlation_` are the graph given the factors;
        `covariance_`, `precision_` and `score` are those of the observed variables.
    n_factors_, ar_order_ : int
    row_weights_ : ndarray of shape (n,)
    findings_ : list of AssumptionWarning
    location_ : ndarray of shape (p,)
    lam_, ridge_, objective_ : float
    n_iter_ : int
    converged_ : bool
    result_ : Fit
        All of the above, and the extended BIC, the status and the objective's history.
    """

    # A search may route these to its splitter or its scorer alone.
    __metadata_request__fit: ClassVar = dict.fromkeys(FOR_EACH_ROW, False)

    def __init__(
        self,
        lam: float | Literal["ebic"] = "ebic",
        *,
        gamma: float = 0.5,
        fdr: float | None = None,
        n_samples: float | None = None,
        n_factors: Count = 0,
        tails: Tails = "gaussian",
        ar_order: Count = 0,
        ordinal: Ordinal = None,
        compositional: Compositional = False,
        checks: bool = True,
        method: Method = "search",
        ridge: Ridge = "auto",
        correlation: Correlation = "pearson",
        missing: Missing = "pairwise",
        penalty_weights: MatrixLike = None,
        assume_centered: bool = False,
        drop_constant: DropConstant = False,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        warm_start: bool = False,
        n_threads: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._store(locals())

    def fit(
        self,
        X: MatrixLike,
        y: object = None,
        *,
        sample_weight: Any = None,
        covariates: Any = None,
        groups: Any = None,
        time: Any = None,
    ) -> Self:
        """Fit to samples, one in each row of an array or a data frame.

        Parameters
        ----------
        sample_weight : array of shape (n,), optional
            Only their ratios matter: n becomes `sum(w)**2 / sum(w**2)`. If they count repeated
            rows, also set `n_samples` to their sum.
        covariates : array or data frame of shape (n, q), optional
            Regressed out of every variable. Text and categories become indicators.
        groups : array of shape (n,), optional
            Each row's subject or run. Each has its own means, and lags do not reach across them.
        time : array of shape (n,), optional
            Each row's time, as numbers or dates. Rows are put in that order, and a step well above
            the usual one breaks the lags, but not the group's mean.
        """
        names, own = names_of(X), {"lam": self.lam, "verbose": self.verbose}
        settings = self._settings(GraphicalL0.__init__)
        settings.update(
            sample_weight=sample_weight, covariates=covariates, groups=groups, time=time
        )
        previous = self._fitted() if self.warm_start and self.__sklearn_is_fitted__() else None

        def solve(data: Any, options: dict[str, Any]) -> list[dict[str, Any]]:
            if previous and previous._names == names and len(previous.columns) == data[0].shape[1]:
                options = dict(options, init=previous._entries)
            return [self._solve(data, options)]

        if found := fit_distributed(X, sample_options(names, settings, **own), solve):
            samples = header(X)
        else:
            samples = self._training_samples(X)
            found = solve(Samples(samples), table_options(X, len(samples), settings, **own))
        self._is_adjusted = covariates is not None or groups is not None
        self._finish(names, found[0], X, samples)
        return self

    def _solve(self, data: Any, options: dict[str, Any]) -> dict[str, Any]:
        return _core.solve(data, options)

    def _finish(self, names: Names, found: dict[str, Any], X: MatrixLike, samples: Floats) -> None:
        fit = Fit(_names=names, **found)
        self._keep(fit, X, samples, fit._notices)
