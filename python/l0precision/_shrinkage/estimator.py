"""The scikit-learn estimator."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._bridge.stored import public
from .._bridge.threads import thread_count
from .._bridge.warnings import Found, warn
from .._estimators.base import Estimator
from .._estimators.routing import RoutesGroups
from .._inputs import Floats, MatrixLike, Names, in_row_order, names_of, row_weights
from .._inputs.options import core_options
from .._results.fit import Fit
from .blend import fit_blend
from .columns import with_every_column
from .gaps import complete, invert
from .limits import check_memory, check_scales, check_values
from .splits import make_splits
from .standard import Weighted, standardise
from .targets import Targets

if TYPE_CHECKING:
    from typing_extensions import Self

# Of the largest. A smaller one is lost in the rounding of a sum.
_LEAST_WEIGHT = 1e-16


@public
class GraphShrinkage(RoutesGroups, Estimator):
    """A covariance matrix for prediction: the samples' own, shrunk toward their graph's.

    It is a weighted sum of the sample covariance matrix and of six steadier ones, with the weights
    that predict held-out rows best. It is dense and positive definite, does not depend on the
    variables' units, and takes missing values. To find the graph itself, use `GraphicalL0`.

    Parameters
    ----------
    cv : int, splitter or iterable of (train, test), optional
        As everywhere in scikit-learn. By default 5 folds (up to 20 with few variables) of runs of
        neighbouring rows, which are longer the more the rows are autocorrelated. With `groups`,
        the default and a number hold out whole groups.
    assume_centered : bool
        Take the mean as zero.
    n_jobs : int, optional
        joblib's number of workers, which share the folds.
    n_threads : int, optional
        As for `GraphicalL0`.
    verbose : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.

    Attributes
    ----------
    covariance_, precision_, partial_correlation_ : ndarray of shape (p, p)
        Of the blend. A constant column is independent of the rest, with the least of their
        variances over n.
    location_ : ndarray of shape (p,)
    weights_ : dict of float
        Of "sample"; "graph", the l0 fit; "lasso", a graphical lasso; "factors", a few principal
        components and a graphical lasso of the rest; "diagonal", the variances;
        "robust_diagonal", the variances from mean absolute deviations; and "rare_values", the
        variances of the columns in which a few rows hold most of it. Each is what its target
        adds to a variance, over the sample's, on average. Their sum exceeds 1 where new rows vary
        more than the fitted ones.
    findings_ : list of AssumptionWarning
        Of prices in place of returns, codes for missing values, and values carried forward.
    graph_ : Fit
        The l0 fit that it shrinks toward, in which outlying rows count for less.
        `edges_`, `sparse_precision_`, `to_frame` and `to_networkx` are those of this fit.
    """

    # What the base class asks, to let NaN through.
    missing = "em"

    def __init__(
        self,
        *,
        cv: Any = None,
        assume_centered: bool = False,
        n_jobs: int | None = None,
        n_threads: int | None = None,
        verbose: bool | None = None,
    ) -> None:
        self.cv = cv
        self.assume_centered = assume_centered
        self.n_jobs = n_jobs
        self.n_threads = n_threads
        self.verbose = verbose

    def fit(
        self, X: MatrixLike, y: Any = None, groups: Any = None, *, sample_weight: Any = None
    ) -> Self:
        """Fit to samples, one in each row. `y` and `groups` serve only to split the rows.

        `sample_weight` makes some rows count for more, such as recent days. Only its ratios matter.
        """
        samples, names = self._training_samples(X), names_of(X)
        if not isinstance(centered := self.assume_centered, bool | np.bool_):
            raise ValueError(f"assume_centered is {centered!r}, but it must be True or False")
        table = _weighted(samples, row_weights(sample_weight, X, len(samples)))
        check_values(table.rows, names)
        whole = standardise(table, centered)
        check_scales(whole, names)
        groups = in_row_order(groups, X, "groups")
        splits = make_splits(self.cv, samples, whole.table.rows, y, groups)
        check_memory(samples.shape[1], len(splits))
        n_threads = thread_count(self.n_threads)
        findings = _findings(table.rows, names, n_threads)
        blend = fit_blend(table, whole, splits, centered, self.n_jobs, n_threads, self.verbose)
        location, covariance, notices = with_every_column(blend, table, names)
        precision, log_det = invert(covariance)

        graph = dataclasses.replace(blend.graph, _names=names, _findings=findings)
        self._keep(graph, X, samples, [])
        self.location_ = location
        self.weights_ = dict(zip(Targets._fields, blend.weights.tolist(), strict=True))
        self._covariance, self._precision, self._log_det = covariance, precision, log_det
        warn(notices)
        return self

    @classmethod
    def auto(cls, **settings: Any) -> Self:
        """The same as the constructor: this estimator always makes its own choices."""
        return cls(**settings)

    @property
    def graph_(self) -> Fit:
        return self._fitted()

    @property
    def covariance_(self) -> Floats:
        self._fitted()
        return self._covariance

    @property
    def precision_(self) -> Floats:
        self._fitted()
        return self._precision

    @property
    def partial_correlation_(self) -> Floats:
        scale = np.sqrt(self.precision_.diagonal())
        partials = -self.precision_ / np.outer(scale, scale)
        np.fill_diagonal(partials, 1)
        return np.asarray(partials)

    def score(self, X_test: MatrixLike, y: object = None, sample_weight: Any = None) -> float:
        """The mean Gaussian log-likelihood of samples. Missing values are integrated out."""
        work = partial(_log_densities, self.precision_, self.location_, self._log_det)
        densities = np.concatenate(self._by_block(X_test, work))
        weights = row_weights(sample_weight, X_test, len(densities))
        return float(np.average(densities, weights=weights))

    def mahalanobis(self, X: MatrixLike) -> Floats:
        """The squared Mahalanobis distance of each sample, over the values that it has."""
        work = partial(_distances, self.precision_, self.location_)
        return np.concatenate(self._by_block(X, work))


def _weighted(samples: Floats, weights: Floats) -> Weighted:
    """A row that counts for nothing is emptied. It keeps its place, since `cv` may name rows."""
    if (is_void := weights < _LEAST_WEIGHT * weights.max()).any():
        samples = np.where(is_void[:, None], np.nan, samples)
    weights = weights / weights.max()
    return Weighted(samples, weights / weights[~is_void].mean())


def _findings(samples: Floats, names: Names, n_threads: int | None) -> list[Found]:
    """Those that spoil a prediction too. They are made before any edge is sought."""
    options = {"drop_constant": True, "n_threads": n_threads}
    return _core.findings(samples, core_options(names, options))


def _log_densities(precision: Floats, location: Floats, log_det: float, samples: Floats) -> Floats:
    done = complete(samples - location, precision)
    constants = np.count_nonzero(~np.isnan(samples), axis=1) * np.log(2 * np.pi)
    return np.asarray(-(done.distances + log_det + done.log_dets + constants) / 2)


def _distances(precision: Floats, location: Floats, samples: Floats) -> Floats:
    return complete(samples - location, precision).distances
