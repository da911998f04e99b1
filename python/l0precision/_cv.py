"""Choosing the penalty and the ridge by held-out likelihood."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.stats import rankdata
from sklearn.model_selection import check_cv

from . import _core
from ._base import Estimator
from ._fit import Fit
from ._inputs import MAX_ITER, TOL, Floats, Integers, MatrixLike, core_options, names_of
from ._parallel import check_count, run
from ._path import Correlation, Missing, SampleOptions
from ._resampling import fit_part
from ._solve import Method, Ridge
from ._stored import public

if TYPE_CHECKING:
    from typing_extensions import Self


# A penalty at which no edge pays for itself.
_HUGE_LAM = 1e3


@public
class GraphicalL0CV(Estimator):
    """`GraphicalL0` with the penalty and the ridge that predict held-out samples best.

    The best predictor has more edges than the true graph. To find the graph, use `GraphicalL0`.

    Parameters
    ----------
    lams : int or sequence of float
        The penalties to try, or how many to space from the extended BIC's down to `0.2 / n`.
    ridges : sequence of float or "auto"
        The ridges to try with each penalty.
    cv : int, splitter or iterable of (train, test), optional
        As everywhere in scikit-learn. By default 5 folds, not shuffled.
    n_jobs : int, optional
        joblib's number of workers.
    max_edges : int, optional
        A penalty that gives more edges than this in any fold is not scored. By default there is no
        limit on penalties that are given, and one of 10 p on the others.
    verbose : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.
    method, correlation, missing, penalty_weights, assume_centered, drop_constant, tol, max_iter, \
n_threads
        As for `GraphicalL0`.

    Attributes
    ----------
    cv_results_ : dict of ndarray
        One entry for each pair of penalty and ridge, under the keys of `GridSearchCV`: `params`,
        `param_lam`, `param_ridge`, `split0_test_score` and so on, `mean_test_score`,
        `std_test_score` and `rank_test_score`; and `mean_n_edges`. A score is the mean
        log-likelihood of the held-out samples, or NaN where the pair was not scored.
    best_index_ : int
    best_score_ : float
    best_params_ : dict

    It also has every attribute of `GraphicalL0`, for the fit to all the samples.
    """

    def __init__(
        self,
        *,
        lams: int | Sequence[float] | Floats = 8,
        ridges: Sequence[Ridge] = ("auto", 0.03, 0.1, 0.3),
        cv: Any = None,
        n_jobs: int | None = None,
        max_edges: int | None = None,
        method: Method = "search",
        correlation: Correlation = "pearson",
        missing: Missing = "pairwise",
        penalty_weights: MatrixLike = None,
        assume_centered: bool = False,
        drop_constant: bool = False,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        n_threads: int | None = None,
        verbose: bool | None = None,
    ) -> None:
        self.lams = lams
        self.ridges = ridges
        self.cv = cv
        self.n_jobs = n_jobs
        self.max_edges = max_edges
        self.method = method
        self.correlation = correlation
        self.missing = missing
        self.penalty_weights = penalty_weights
        self.assume_centered = assume_centered
        self.drop_constant = drop_constant
        self.tol = tol
        self.max_iter = max_iter
        self.n_threads = n_threads
        self.verbose = verbose

    def fit(self, X: MatrixLike, y: Any = None, groups: Any = None) -> Self:
        """Fit to samples, one in each row. `y` and `groups` go to the splitter."""
        samples, names = self._training_samples(X), names_of(X)
        options = core_options(names, {name: getattr(self, name) for name in _SETTINGS})
        # This checks the input and the settings, so that errors speak of all the rows.
        empty = Fit(_names=names, **_core.solve(samples, True, dict(options, lam=_HUGE_LAM)))
        lams, max_edges = self._grid(empty)
        ridges = self._ridges()
        splits = list(check_cv(self.cv).split(samples, y, groups))

        grid = dict(options, lams=lams, max_edges=max_edges)
        tasks = [(ridge, train, test) for ridge in ridges for train, test in splits]
        found = run(
            _score_path, samples, grid, tasks, n_jobs=self.n_jobs, verbose=self.verbose, label="cv"
        )
        table = np.reshape(found, (len(ridges), len(splits), len(lams), 2))
        scores, n_edges = table.transpose(3, 1, 0, 2).reshape(2, len(splits), -1)
        params = [{"lam": lam, "ridge": ridge} for ridge in ridges for lam in lams]
        results = _results(params, scores, n_edges)
        best = int(np.argmin(results["rank_test_score"]))
        if np.isnan(results["mean_test_score"][best]):
            raise ValueError(
                "no penalty and ridge could be scored in every fold; raise the penalties or "
                "max_edges, add 'auto' to the ridges, or use fewer folds"
            )

        fit = Fit(_names=names, **_core.solve(samples, True, {**options, **params[best]}))
        self.cv_results_, self.best_index_, self.best_params_ = results, best, params[best]
        self.best_score_ = float(results["mean_test_score"][best])
        self._keep(fit, X, samples, fit._notices)
        return self

    def _grid(self, empty: Fit) -> tuple[list[float], int | None]:
        if np.ndim(self.lams) == 0:
            n, p = empty.n_samples or 2, len(empty.columns)
            count = check_count("lams", self.lams, 1)
            lams = np.geomspace(np.log(n * p**2) / (2 * n), 0.2 / n, count)
            return lams.tolist(), 10 * p if self.max_edges is None else self.max_edges
        lams = np.unique(np.asarray(self.lams, float))[::-1]
        if len(lams) == 0 or not all(0 <= lam < np.inf for lam in lams):
            raise ValueError(f"lams is {self.lams!r}, but it must hold finite numbers from 0 up")
        return lams.tolist(), self.max_edges

    def _ridges(self) -> list[Ridge]:
        ridges: list[Ridge] = np.ravel(np.array(self.ridges, object)).tolist()
        if not ridges or not all(r == "auto" if isinstance(r, str) else r >= 0 for r in ridges):
            raise ValueError(
                f"ridges is {self.ridges!r}, but it must hold 'auto' or numbers from 0 up"
            )
        return ridges


_SETTINGS = SampleOptions.__optional_keys__ - {"gamma", "ridge"}


def _score_path(
    samples: Floats, options: dict[str, Any], ridge: Ridge, train: Integers, test: Integers
) -> Floats:
    """The held-out score and the number of edges at each penalty."""
    table = np.full((len(options["lams"]), 2), np.nan)
    try:
        fits = fit_part(samples[train], dict(options, ridge=ridge))
    except ValueError:
        if ridge == "auto":
            raise
        # The input has been checked, so this ridge is too small for it.
        return table
    held_out = samples[test]
    for row, fit in enumerate(fits):
        table[row] = fit._log_likelihood(held_out), fit.n_edges
    return table


def _results(params: list[dict[str, Any]], scores: Floats, n_edges: Floats) -> dict[str, Any]:
    mean = scores.mean(axis=0)
    return {
        "params": params,
        "param_lam": np.array([own["lam"] for own in params]),
        "param_ridge": np.array([own["ridge"] for own in params], object),
        **{f"split{split}_test_score": row for split, row in enumerate(scores)},
        "mean_test_score": mean,
        "std_test_score": scores.std(axis=0),
        "rank_test_score": rankdata(np.where(np.isnan(mean), np.inf, -mean), "min").astype(int),
        "mean_n_edges": n_edges.mean(axis=0),
    }
