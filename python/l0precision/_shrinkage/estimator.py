"""The scikit-learn estimator."""

from __future__ import annotations

import dataclasses
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._bridge.stored import public
from .._bridge.threads import thread_count
from .._bridge.warnings import Notice, warn
from .._estimators.base import Estimator
from .._estimators.routing import RoutesGroups
from .._inputs import Floats, MatrixLike, Names, names_of, row_arguments
from .._results.fit import Fit
from .blend import Blend, fit_blend
from .gaps import complete, invert
from .limits import check_memory, check_scales, check_values, label
from .splits import make_splits
from .standard import standardise
from .targets import Targets

if TYPE_CHECKING:
    from typing_extensions import Self

_NAMES_IN_A_WARNING = 5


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
        As for `GraphicalL0`. NumPy's own threads are not affected.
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

    def fit(self, X: MatrixLike, y: Any = None, groups: Any = None) -> Self:
        """Fit to samples, one in each row. `y` and `groups` serve only to split the rows."""
        samples, names = self._training_samples(X), names_of(X)
        if not isinstance(centered := self.assume_centered, bool | np.bool_):
            raise ValueError(f"assume_centered is {centered!r}, but it must be True or False")
        check_values(samples, names)
        whole = standardise(samples, centered)
        check_scales(whole, names)
        splits = make_splits(self.cv, samples, whole.rows, y, groups)
        check_memory(samples.shape[1], len(splits))
        n_threads = thread_count(self.n_threads)
        blend = fit_blend(samples, whole, splits, centered, self.n_jobs, n_threads, self.verbose)
        location, covariance, notices = _with_constants(blend, samples, names)
        precision, log_det = invert(covariance)

        self._keep(dataclasses.replace(blend.graph, _names=names), X, samples, [])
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
        weights = row_arguments(len(densities), sample_weight, None, None)["sample_weight"]
        if weights is not None and not (weights.min() >= 0 and weights.sum() > 0):
            raise ValueError("sample_weight must not be negative, nor zero in every row")
        return float(np.average(densities, weights=weights))

    def mahalanobis(self, X: MatrixLike) -> Floats:
        """The squared Mahalanobis distance of each sample, over the values that it has."""
        work = partial(_distances, self.precision_, self.location_)
        return np.concatenate(self._by_block(X, work))


def _with_constants(
    blend: Blend, samples: Floats, names: Names
) -> tuple[Floats, Floats, list[Notice]]:
    """The location and covariance of every column, since callers index them by position."""
    (n, p), varying = samples.shape, blend.graph.columns
    if len(varying) == p:
        return blend.location, blend.covariance, []
    # Small beside every other variance, so that pooling several classes is not disturbed.
    variance = blend.covariance.diagonal().min() / n
    location, covariance = np.fmax.reduce(samples), np.diag(np.full(p, variance))
    location[varying], covariance[np.ix_(varying, varying)] = blend.location, blend.covariance
    constant = [label(names, column) for column in np.setdiff1d(np.arange(p), varying)]
    listed = ", ".join(constant[:_NAMES_IN_A_WARNING])
    text = (
        f"{len(constant)} of {p} columns are constant ({listed}"
        f"{', ...' if len(constant) > _NAMES_IN_A_WARNING else ''}); each was given no "
        f"covariance and the variance {variance:.3g}, so another value there will look extreme"
    )
    return location, covariance, [("data", text)]


def _log_densities(precision: Floats, location: Floats, log_det: float, samples: Floats) -> Floats:
    done = complete(samples - location, precision)
    constants = np.count_nonzero(~np.isnan(samples), axis=1) * np.log(2 * np.pi)
    return np.asarray(-(done.distances + log_det + done.log_dets + constants) / 2)


def _distances(precision: Floats, location: Floats, samples: Floats) -> Floats:
    return complete(samples - location, precision).distances
