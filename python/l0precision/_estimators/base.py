"""What the estimators share: scikit-learn's conventions, and the views of a finished fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

import numpy as np
from sklearn import exceptions
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from .._bridge.stored import pack, unpack
from .._bridge.warnings import (
    CATEGORIES,
    AssumptionWarning,
    ConvergenceWarning,
    Notice,
    tell_choices,
    warn,
)
from .._cluster import header, map_blocks
from .._inputs import (
    Floats,
    MatrixLike,
    Names,
    comparable,
    is_distributed,
    labels_of,
    ordinal_levels,
    row_weights,
    sample_values,
    warn_if_covariance,
)
from .._inputs.node_groups import Groups
from .._inputs.options import AUTO, SampleOptions
from .._results.fit import Edge, Fit
from .feature_names import with_readable_names

if TYPE_CHECKING:
    import networkx
    import pandas
    import scipy.sparse
    from typing_extensions import Self

    from .._results.posterior import Posterior

_Result = TypeVar("_Result")


class EstimatorConvergenceWarning(ConvergenceWarning, exceptions.ConvergenceWarning):
    """Caught by a filter on either package's `ConvergenceWarning`."""


class Estimator(EmpiricalCovariance):
    """A covariance estimator whose fitted attributes are read from `result_`."""

    __metadata_request__score: ClassVar = {"sample_weight": False}

    result_: Fit
    # The categories behind the codes of each ordinal column that was fitted.
    _levels: Mapping[int, list[str]] = MappingProxyType({})
    _lists_views = True
    _n_rows = 0
    # Whether the fit is to what covariates or groups left.
    _is_adjusted = False

    @property
    def precision_(self) -> Floats:
        return self._gaussian().precision

    @property
    def covariance_(self) -> Floats:
        return self._gaussian().covariance

    @property
    def partial_correlation_(self) -> Floats:
        return self._gaussian().partial_correlation

    @property
    def sparse_precision_(self) -> scipy.sparse.csr_array:
        return self._fitted().sparse_precision

    @property
    def edges_(self) -> list[Edge]:
        return self._fitted().edges

    @property
    def loadings_(self) -> Floats:
        return self._fitted().loadings

    @property
    def n_factors_(self) -> int:
        return self._fitted().n_factors

    @property
    def ar_order_(self) -> int:
        return self._fitted().ar_order

    @property
    def row_weights_(self) -> Floats | None:
        weights = self._fitted().row_weights
        return np.ones(self._n_rows) if weights is None and self._n_rows else weights

    @property
    def findings_(self) -> list[AssumptionWarning]:
        return self._fitted().findings

    @classmethod
    def auto(cls, **settings: Any) -> Self:
        """An estimator for real data, with every "auto" turned on that `settings` does not set."""
        return cls(**{**AUTO, **settings})

    def get_precision(self) -> Floats:
        """The precision matrix, dense."""
        return self.precision_

    def score(self, X_test: MatrixLike, y: object = None, sample_weight: Any = None) -> float:
        """The mean log-likelihood of samples under the fit. Missing values are integrated out."""
        if sample_weight is not None:
            fit, samples = self._gaussian(), self._new_samples(X_test)
            return fit._log_likelihood(samples, row_weights(sample_weight, X_test, len(samples)))
        parts = self._by_block(X_test, partial(_score_and_size, self._gaussian()))
        scores, sizes = np.transpose(parts)
        return float(scores @ (sizes / sizes.sum()))

    def mahalanobis(self, X: MatrixLike) -> Floats:
        """The squared Mahalanobis distance of each sample, over the values that it has."""
        return np.concatenate([part[0] for part in self._by_block(X, self._gaussian()._scores)])

    def to_networkx(self) -> networkx.Graph:
        """The graph, as `Fit.to_networkx` gives it."""
        return self._fitted().to_networkx()

    def to_frame(self) -> pandas.DataFrame:
        """The edges as a pandas data frame, strongest first."""
        return self._fitted().to_frame()

    def to_html(
        self,
        path: str | PathLike[str] | None = None,
        *,
        title: str = "Graph",
        groups: Groups = None,
    ) -> str:
        """The page that `Fit.to_html` gives."""
        return self._gaussian().to_html(path, title=title, groups=groups)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "error"
        tags.input_tags.sparse = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return "result_" in vars(self)

    def __dir__(self) -> list[str]:
        # scikit-learn tries each attribute that it lists, which would build the dense matrices.
        views = self._views()
        hidden = set() if self.__sklearn_is_fitted__() and self._lists_views else views
        listed = set(object.__dir__(self)) - hidden
        return [name for name in listed if name in views or hasattr(self, name)]

    def _get_fitted_attr_html(self, *arguments: Any, **keywords: Any) -> Any:
        """A notebook's table of fitted attributes, without those that are built when read."""
        plain: Estimator = object.__new__(type(self))
        plain.__dict__.update(vars(self), _lists_views=False)
        return super(Estimator, plain)._get_fitted_attr_html(*arguments, **keywords)

    @classmethod
    def _views(cls) -> set[str]:
        names = (name for name in dir(cls) if name.endswith("_") and not name.startswith("_"))
        return {name for name in names if isinstance(getattr(cls, name), property)}

    def __getstate__(self) -> dict[str, Any]:
        return pack(dict(vars(self)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A setting that is newer than the pickle takes its default.
        defaults = self.__init__.__kwdefaults__ or {}  # type: ignore[misc]
        self.__dict__.update(defaults, **unpack(state))

    def _store(self, arguments: dict[str, Any]) -> None:
        """Keep the constructor's arguments as they are, as scikit-learn asks."""
        for name, value in arguments.items():
            if name != "self":
                setattr(self, name, value)

    def _settings(self, constructor: Callable[..., None]) -> dict[str, Any]:
        """The constructor's keywords that the core takes. A subclass may have more of its own."""
        names = SampleOptions.__optional_keys__ & set(constructor.__kwdefaults__ or ())
        return {name: getattr(self, name) for name in names}

    def _fitted(self) -> Fit:
        check_is_fitted(self)
        return self.result_

    def _gaussian(self) -> Fit | Posterior:
        """What the dense matrices and the scores come from."""
        return self._fitted()

    def _samples(self, X: MatrixLike, min_samples: int) -> Floats:
        # `check_array` is slow and drops masks, but it refuses in words that its users know.
        try:
            samples = sample_values(X)
        except ValueError:
            if labels_of(X) is None and not is_distributed(X):
                check_array(X, accept_sparse=True, ensure_all_finite=False)
            raise
        if len(samples) < min_samples or samples.shape[1] == 0:
            check_array(samples, ensure_all_finite=False, ensure_min_samples=min_samples)
        return samples

    def _training_samples(self, X: MatrixLike) -> Floats:
        samples = self._samples(X, min_samples=2)
        warn_if_covariance(samples)
        return samples

    def _by_block(self, X: MatrixLike, work: Callable[[Floats], _Result]) -> list[_Result]:
        """`work` on new samples: on all at once, or on each of Dask's blocks."""
        # A series cannot be scored in blocks.
        if not is_distributed(X) or self.result_.ar_order:
            return [work(self._new_samples(X))]
        self._check_same_variables(X, header(X))
        checked = partial(_on_usable, work, labels_of(X), self.missing != "error")
        if not (results := map_blocks(X, checked)):
            raise ValueError("X has no rows, but at least 1 is needed")
        return results

    def _new_samples(self, X: MatrixLike) -> Floats:
        samples = self._samples(X, min_samples=1)
        self._check_same_variables(X, samples)
        _check_usable(samples, labels_of(X), self.missing != "error", "X")
        return samples

    def _check_same_variables(self, X: MatrixLike, samples: Floats) -> None:
        self._check_columns(X, samples, reset=False)
        if self._is_adjusted:
            text = (
                "the fit is to what the covariates and groups left, but X is scored as it is; "
                "give residuals about the overall mean, or use GraphicalL0CV, which scores those"
            )
            warn([("data", text)])
        # scikit-learn compares only names that are text, and only of the frames that it knows.
        if (labels := comparable(X, self.result_._names)) and labels[0] != labels[1]:
            raise ValueError("X must have the columns that were fitted, in the same order")
        for column, levels in ordinal_levels(X).items():
            if (fitted := self._levels.get(column, levels)) != levels:
                raise ValueError(
                    f"column {(labels_of(X) or [])[column]!r} of X has the categories {levels}, "
                    f"but it was fitted with {fitted}; give it those"
                )

    def _check_columns(self, X: MatrixLike, samples: Floats, reset: bool) -> None:
        # scikit-learn refuses names that repeat or are not all text, but such frames are ordinary.
        labels = labels_of(X) or []
        has_names = len({label for label in labels if type(label) is str}) == samples.shape[1]
        table = with_readable_names(X) if has_names else samples
        validate_data(self, table, reset=reset, skip_check_array=True)

    def _keep(
        self, fit: Fit, X: MatrixLike, samples: Floats, notices: list[Notice], **others: Any
    ) -> None:
        """Store a fit. Nothing is stored earlier, so a failure leaves the estimator as it was."""
        self._check_columns(X, samples, reset=True)
        self._levels = ordinal_levels(X)
        self._n_rows = len(samples)
        self.result_ = fit
        self.location_ = cast(Floats, fit.location)
        self.lam_ = fit.lam
        self.ridge_ = fit.ridge
        self.objective_ = fit.objective
        self.n_iter_ = fit.n_iter
        self.converged_ = fit.converged
        self._store(others)
        tell_choices(fit.choices, fit._is_plain)
        warn(notices, {**CATEGORIES, "convergence": EstimatorConvergenceWarning})


def _score_and_size(fit: Fit | Posterior, samples: Floats) -> tuple[float, int]:
    return fit._log_likelihood(samples), len(samples)


def _on_usable(
    work: Callable[[Floats], _Result], labels: Names, allows_nan: bool, block: Floats
) -> _Result:
    _check_usable(block, labels, allows_nan, "a block of X")
    return work(block)


def _check_usable(samples: Floats, labels: Names, allows_nan: bool, what: str) -> None:
    is_refused = np.isinf(samples) if allows_nan else ~np.isfinite(samples)
    if is_refused.any():
        row, column = np.argwhere(is_refused)[0]
        name = repr(labels[column]) if labels else column
        value = "NaN" if np.isnan(samples[row, column]) else "infinite"
        raise ValueError(f"{what} is {value} in row {row}, column {name}; correct or drop the row")
