"""How often each edge comes back when the samples are drawn again."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .. import _core
from .._bridge.arguments import check_count, check_share
from .._bridge.parallel import Seed, runner, seeds
from .._bridge.stored import public
from .._bridge.warnings import summarise, warn
from .._centrality.measures import MEASURES, Draw, Measures, as_draw, intervals
from .._inputs import (
    Floats,
    Integers,
    MatrixLike,
    as_samples,
    comparable,
    names_of,
    positions,
    sample_values,
)
from .._inputs.options import SampleOptions, Samples, table_options
from .._results.fit import Fit, optional
from .._results.gaussian import Gaussian
from .._solvers.solve import announced
from .outline import outline
from .parts import fit_draw, frequencies, pair_keys, presence

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

_PAIRS_AT_ONCE = 4096


@public
class EdgeStability(NamedTuple):
    """A row of the bootstrap's table."""

    source: Hashable
    target: Hashable
    frequency: float
    partial_correlation: float
    lower: float
    upper: float


@public
@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Gaussian):
    """The result of `bootstrap`. Its matrices are those of the average over the resamples.

    Attributes
    ----------
    fit : Fit
        The fit to all the samples.
    n_resamples : int
    confidence : float
    """

    fit: Fit
    n_resamples: int
    confidence: float
    # The four numbers of an EdgeStability, for each of the pairs.
    _table: Floats
    _n_columns: int
    _draws: list[Draw] | None = None

    @cached_property
    def edges(self) -> list[EdgeStability]:
        """Every pair that any fit selected, most frequent first.

        `partial_correlation` is that of `fit`, and 0 where `fit` has no edge. `lower` and `upper`
        are percentiles over the resamples, in which a missing edge counts as 0.
        """
        return list(map(EdgeStability, *self._ends(self._pairs), *self._table.T.tolist()))

    def to_frame(self) -> pandas.DataFrame:
        """`edges` as a pandas data frame."""
        columns = (*self._ends(self._pairs), *self._table.T)
        return optional("pandas").DataFrame(dict(zip(EdgeStability._fields, columns, strict=True)))

    def centrality(self, measures: Measures = MEASURES) -> pandas.DataFrame:
        """`centrality(fit)`, with `strength_lower`, `strength_upper` and so on after each measure.

        The bounds are percentiles over the resamples. For `closeness_lower`, a resample whose graph
        falls apart counts as 0: an edge too weak to see would make every closeness that small.
        """
        if self._draws is None:
            raise ValueError(
                "this result was saved by a release that did not keep each resample's graph; "
                "run bootstrap again for the centralities' intervals"
            )
        return intervals(self.fit, self._draws, self.confidence, measures)

    def score(self, X: MatrixLike) -> float:
        """The mean log-likelihood of samples under the average precision matrix."""
        samples = sample_values(X)
        labels = comparable(X, self._names)
        if labels and (self._names or samples.shape[1] == self._n_columns):
            samples = samples[:, positions(self.variables, labels[0], "X")]
        elif samples.shape[1] != self._n_columns:
            raise ValueError(f"X has {samples.shape[1]} columns, but the fit had {self._n_columns}")
        if len(samples) == 0 or np.isinf(samples).any():
            raise ValueError("X must have at least one row, and no infinite value")
        return self._log_likelihood(samples)

    def __repr__(self) -> str:
        stable = np.count_nonzero((self._table[:, 0] >= 0.9) & (self._table[:, 1] != 0))
        return (
            f"<Bootstrap: {self.n_resamples} resamples; {stable} of the fit's {self.fit.n_edges} "
            f"edges are in at least 90% of them, {len(self._pairs)} pairs in any fit>"
        )


def bootstrap(
    X: MatrixLike,
    n_resamples: int = 200,
    *,
    lam: float | None = None,
    subsample: float | None = None,
    confidence: float = 0.95,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | None = None,
    **options: Unpack[SampleOptions],
) -> Bootstrap:
    """Refit on resamples: each edge's frequency and interval, and the average precision matrix.

    With `ar_order` the innovations are drawn, in blocks if they are still autocorrelated. With ten
    or more `groups`, whole groups are. Each resample keeps every choice of the full fit.

    Parameters
    ----------
    X : array or data frame of shape (n, p)
    n_resamples : int
    lam : float, optional
        By default each fit minimises its own extended BIC.
    subsample : float, optional
        Draw this share of the rows without replacement, instead of n rows with replacement.
    confidence : float
        The share of the resamples' values between `lower` and `upper`.
    random_state : int or Generator, optional
        A seed gives the same answer on any backend and with any number of workers.
    n_jobs : int, optional
        joblib's number of workers.
    verbose : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.
    **options
        Settings of `GraphicalL0`, and the keywords of its `fit`.
    """
    n_resamples = check_count("n_resamples", n_resamples, 1)
    confidence = check_share("confidence", confidence)
    samples, names = as_samples(X), names_of(X)
    share = 1.0 if subsample is None else check_share("subsample", subsample)
    core = table_options(X, len(samples), options, lam=lam)
    fit = announced(_core.solve(Samples(samples), core), names)
    samples, core, *_ = outline(samples, dict(core, plan=fit._plan))
    size = max(2, round(share * len(samples)))

    tasks = [(seed, size, subsample is None) for seed in seeds(random_state, n_resamples)]
    with runner(fit_draw, samples, core, n_jobs, verbose, "bootstrap", len(tasks)) as run:
        found = run(tasks)
    fits = [refit for refits in found for refit in refits]
    if not fits:
        raise ValueError("every resample was constant; use more samples or more resamples")
    notices = [[n for n in refit._notices if n not in fit._notices] for refit in fits]
    warn(summarise(notices, "resamples"))
    return _combine(fit, fits, samples.shape[1], confidence)


def _combine(fit: Fit, refits: list[Fit], n_columns: int, confidence: float) -> Bootstrap:
    own_keys = pair_keys(fit, n_columns)
    seen_keys, seen_frequency = frequencies(refits, n_columns)
    keys = np.union1d(own_keys, seen_keys)
    frequency, partial = np.zeros((2, len(keys)))
    frequency[np.searchsorted(keys, seen_keys)] = seen_frequency
    partial[np.searchsorted(keys, own_keys)] = fit._partials

    rows = np.searchsorted(keys, np.concatenate([pair_keys(refit, n_columns) for refit in refits]))
    columns = np.repeat(np.arange(len(refits)), [refit.n_edges for refit in refits])
    partials = np.concatenate([refit._partials for refit in refits])
    draws = csr_array((partials, (rows, columns)), (len(keys), len(refits)))
    ends = np.column_stack(np.divmod(keys, n_columns))
    bounds = _percentiles(draws, presence(refits, n_columns), ends, confidence)
    values = np.bincount(rows, np.concatenate([refit._values for refit in refits]), len(keys))

    order = np.lexsort((-np.abs(partial), -frequency))
    return Bootstrap(
        columns=fit.columns,
        location=fit.location,
        _names=fit._names,
        degrees_of_freedom=fit.degrees_of_freedom,
        _loadings=fit._loadings,
        _ar_coefficients=fit._ar_coefficients,
        _wholes=fit._wholes,
        _transforms=fit._transforms,
        _n_columns=n_columns,
        _diagonal=_mean_diagonal(fit, refits),
        _pairs=np.searchsorted(fit.columns, ends[order]).astype(np.int64),
        _values=values[order] / len(refits),
        fit=fit,
        n_resamples=len(refits),
        confidence=confidence,
        _table=np.column_stack([frequency, partial, bounds])[order],
        _draws=[as_draw(refit, fit) for refit in refits],
    )


def _percentiles(draws: csr_array, present: Any, ends: Integers, confidence: float) -> Floats:
    """Of each row of `draws`, over the resamples in which both ends varied."""
    levels = [(1 - confidence) / 2, (1 + confidence) / 2]
    bounds = np.full((len(ends), 2), np.nan)
    for start in range(0, len(ends), _PAIRS_AT_ONCE):
        block = slice(start, start + _PAIRS_AT_ONCE)
        values, valid = draws[block].toarray(), present[ends[block]].all(axis=1)
        bounds[block] = np.quantile(values, levels, axis=1).T
        for row in np.flatnonzero(~valid.all(axis=1)):
            kept = values[row, valid[row]]
            bounds[start + row] = np.quantile(kept, levels) if len(kept) else np.nan
    return bounds


def _mean_diagonal(fit: Fit, refits: list[Fit]) -> Floats:
    """Where a resample dropped a column, it stands alone with the full fit's diagonal entry.

    Every term of the average is then positive definite, and so is the average.
    """
    total = np.zeros_like(fit._diagonal)
    for refit in refits:
        diagonal = fit._diagonal.copy()
        diagonal[np.searchsorted(fit.columns, refit.columns)] = refit._diagonal
        total += diagonal
    return total / len(refits)
