"""Choosing the penalty and the ridge by held-out likelihood."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.stats import rankdata
from sklearn.model_selection import check_cv

from .. import _core
from .._bridge.arguments import check_grid
from .._bridge.parallel import runner
from .._bridge.stored import public
from .._inputs import Floats, MatrixLike, in_row_order, names_of
from .._inputs.options import (
    MAX_ITER,
    TOL,
    Compositional,
    Correlation,
    Count,
    DropConstant,
    Lams,
    Method,
    Missing,
    Ordinal,
    Ridge,
    Samples,
    Tails,
    table_options,
)
from .._resampling.outline import Outline, outline, planned
from .._resampling.parts import score_fold
from .._results.fit import Fit
from .base import Estimator
from .routing import RoutesGroups, uses_groups
from .tuning import explore

if TYPE_CHECKING:
    from typing_extensions import Self


# For each penalty and ridge, the score and the number of edges in each fold.
_Tried = dict[tuple[float, Ridge], Floats]


@public
class GraphicalL0CV(RoutesGroups, Estimator):
    """`GraphicalL0` with the penalty and the ridge that predict held-out samples best.

    The best predictor has more edges than the true graph. To find the graph, use `GraphicalL0`.

    Parameters
    ----------
    lams : sequence of float, optional
        The penalties to try. By default the extended BIC's, halved for as long as the score rises.
    ridges : sequence of float or "auto", optional
        The ridges to try with each penalty. By default it climbs a ladder from "auto" to 1, for as
        long as the score rises.
    cv : int, splitter or iterable of (train, test), optional
        As everywhere in scikit-learn. By default 5 folds, not shuffled.
    n_jobs : int, optional
        joblib's number of workers.
    verbose : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.
    **others
        As for `GraphicalL0`.

    Attributes
    ----------
    cv_results_ : dict of ndarray
        One entry for each pair that was tried, under the keys of `GridSearchCV`: `params`,
        `param_lam`, `param_ridge`, `split0_test_score` and so on, `mean_test_score`,
        `std_test_score` and `rank_test_score`; and `mean_n_edges`. A score is the mean
        log-likelihood of the held-out samples, or NaN where the ridge was too small for a fold.
    best_index_ : int
    best_score_ : float
    best_params_ : dict

    It also has every attribute of `GraphicalL0`, for the fit to all the samples.
    """

    __metadata_request__fit: ClassVar = dict.fromkeys(
        ["sample_weight", "covariates", "time"], False
    )

    def __init__(
        self,
        *,
        lams: Lams = None,
        ridges: Sequence[Ridge] | None = None,
        cv: Any = None,
        n_jobs: int | None = None,
        n_samples: float | None = None,
        n_factors: Count = 0,
        tails: Tails = "gaussian",
        ar_order: Count = 0,
        ordinal: Ordinal = None,
        compositional: Compositional = False,
        checks: bool = True,
        method: Method = "search",
        correlation: Correlation = "pearson",
        missing: Missing = "pairwise",
        penalty_weights: MatrixLike = None,
        assume_centered: bool = False,
        drop_constant: DropConstant = False,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        n_threads: int | None = None,
        verbose: bool | None = None,
    ) -> None:
        self._store(locals())

    def fit(
        self,
        X: MatrixLike,
        y: Any = None,
        groups: Any = None,
        *,
        sample_weight: Any = None,
        covariates: Any = None,
        time: Any = None,
    ) -> Self:
        """Fit to samples, one in each row. The keywords are those of `GraphicalL0.fit`.

        `y` goes to the splitter. So do `groups` if it uses them, and they then get their own means
        only if there is an autoregression.
        """
        samples, names = self._training_samples(X), names_of(X)
        settings = self._settings(GraphicalL0CV.__init__)
        settings.update(sample_weight=sample_weight, covariates=covariates, time=time)
        is_splitters = groups is not None and uses_groups(self.cv)
        groups = in_row_order(groups, X, "groups") if is_splitters else groups
        settings["groups"] = None if is_splitters and self.ar_order == 0 else groups
        options = table_options(X, len(samples), settings)
        # Rows are scored as they are fitted: as normal scores, residuals or innovations.
        whole = outline(samples, options := planned(samples, options), as_scored=True)
        if is_splitters and self.ar_order == "auto" and whole.ar_order == 0:
            options = planned(samples, dict(options, groups=None, ar_order=0, plan=None))
            whole = outline(samples, options, as_scored=True)
        splits = self._splits(samples, y, groups if is_splitters else None, whole, options)
        results = _results(self._try_pairs(whole, splits))
        best = int(np.argmin(results["rank_test_score"]))
        if np.isnan(results["mean_test_score"][best]):
            raise ValueError(
                "no penalty and ridge could be scored in every fold; "
                "add 'auto' to the ridges, or use more samples"
            )

        params = results["params"][best]
        fit = Fit(_names=names, **_core.solve(Samples(samples), {**options, **params}))
        fit = fit._telling(_choice(results, len(splits)))
        self.cv_results_, self.best_index_, self.best_params_ = results, best, params
        self.best_score_ = float(results["mean_test_score"][best])
        self._is_adjusted = covariates is not None or options["groups"] is not None
        self._keep(fit, X, samples, fit._notices)
        return self

    def _splits(
        self, samples: Floats, y: Any, groups: Any, whole: Outline, options: dict[str, Any]
    ) -> list[Any]:
        """Among the rows of `whole`. A row of weight 0 is in no fold."""
        rows, place = np.arange(len(samples)), np.full(len(samples), -1)
        place[whole.rows] = np.arange(len(whole.rows))
        if isinstance(self.cv, int | None) and options["sample_weight"] is not None:
            rows, y = np.flatnonzero(options["sample_weight"]), None
        given = check_cv(self.cv).split(samples[rows], y, groups)
        splits = [
            [own[own >= 0] for own in (place[rows[part]] for part in split)] for split in given
        ]
        if not (splits := [split for split in splits if len(split[1])]):
            raise ValueError("cv must give at least one split, and held-out samples in each")
        return splits

    def _try_pairs(self, whole: Outline, splits: list[Any]) -> _Tried:
        lams, ridges = check_grid("lams", self.lams), check_grid("ridges", self.ridges, ("auto",))
        total = len(lams) * len(ridges) * len(splits) if lams and ridges else None
        tried: _Tried = {}
        # Each fold starts from its last fit at the same ridge, or else from its last fit.
        starts: dict[Ridge | None, list[Any]] = {None: [None] * len(splits)}

        def score(lam: float, ridges: Sequence[Ridge]) -> list[float]:
            new = [ridge for ridge in ridges if (lam, ridge) not in tried]
            tasks = [
                ({"lam": lam, "ridge": ridge, "init": init}, *split)
                for ridge in new
                for init, split in zip(starts.get(ridge, starts[None]), splits, strict=True)
            ]
            found = iter(run(tasks) if tasks else ())
            for ridge in new:
                folds = list(islice(found, len(splits)))
                tried[lam, ridge] = np.array([fold[:2] for fold in folds])
                starts[ridge] = starts[None] = [fold[2] for fold in folds]
            means = [tried[lam, ridge][:, 0].mean() for ridge in ridges]
            return [-np.inf if np.isnan(mean) else mean for mean in means]

        with runner(
            score_fold, whole.samples, whole.options, self.n_jobs, self.verbose, "cv", total
        ) as run:
            explore(score, lams, ridges, whole.n_samples, whole.n_variables, whole.lam)
        return tried


def _choice(results: dict[str, Any], n_splits: int) -> str:
    n_lams, n_ridges = (len(set(results[name])) for name in ("param_lam", "param_ridge"))
    return (
        "The penalty and the ridge were chosen by cross-validation, for the highest mean held-out "
        f"log-likelihood (splits: {n_splits}; penalties tried: {n_lams}; ridges: {n_ridges})."
    )


def _results(tried: _Tried) -> dict[str, Any]:
    params = [{"lam": lam, "ridge": ridge} for lam, ridge in tried]
    scores, n_edges = np.array(list(tried.values())).T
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
