"""Whether the order of the centralities survives the loss of rows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._bridge.arguments import check_count, check_share
from .._bridge.parallel import Seed, runner, seeds
from .._bridge.stored import Stored, public
from .._bridge.warnings import summarise, warn
from .._centrality.measures import MEASURES, Measures, as_draw, check_measures, measure
from .._inputs import Floats, MatrixLike, as_samples, names_of
from .._inputs.options import SampleOptions, Samples, table_options
from .._results.fit import Fit, optional
from .._solvers.solve import announced
from .outline import outline
from .parts import fit_draw

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

# The shares of the rows that bootnet drops, and the certainty in its coefficient's definition.
_DROPPED = np.linspace(0.05, 0.75, 10)
_CERTAINTY = 0.95


@public
@dataclass(frozen=True, eq=False, repr=False)
class CaseDropping(Stored):
    """The result of `case_dropping`.

    Attributes
    ----------
    fit : Fit
        The fit to all the samples.
    dropped : ndarray of shape (10,)
        The shares of the rows that were left out.
    correlations : dict of str to ndarray of shape (10, subsamples at each share)
        For each measure, the correlation between a subsample's values and those of `fit`.
    threshold : float
    """

    fit: Fit
    dropped: Floats
    correlations: dict[str, Floats]
    threshold: float

    @property
    def coefficients(self) -> dict[str, float]:
        """For each measure, the largest share that can be dropped with over 95% of the
        correlations above `threshold`. It should be at least 0.25, and preferably over 0.5.
        """
        return {
            name: float(self.dropped[self._share_above(values) > _CERTAINTY].max(initial=0))
            for name, values in self.correlations.items()
        }

    def to_frame(self) -> pandas.DataFrame:
        """For each measure and share dropped: the mean correlation, the range of the middle 95%,
        and the share that is above `threshold`.
        """
        rows = [
            (name, dropped, own.mean(), *np.quantile(own, [0.025, 0.975]), self._share_above(own))
            for name, values in self.correlations.items()
            for dropped, own in zip(self.dropped, values, strict=True)
        ]
        columns = ["measure", "dropped", "correlation", "lower", "upper", "above_threshold"]
        return optional("pandas").DataFrame(rows, columns=columns)

    def _share_above(self, correlations: Floats) -> Floats:
        return np.asarray(np.mean(correlations > self.threshold, axis=-1))[()]

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {value:.2f}" for name, value in self.coefficients.items())
        return f"<CaseDropping: {values}>"


def case_dropping(
    X: MatrixLike,
    n_resamples: int = 500,
    *,
    measures: Measures = MEASURES,
    threshold: float = 0.7,
    lam: float | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | None = None,
    **options: Unpack[SampleOptions],
) -> CaseDropping:
    """The correlation stability coefficient of Epskamp, Borsboom and Fried, as in R's bootnet.

    Refits without 5% to 75% of the rows, and correlates each refit's centralities with those of
    the fit to all rows.

    Parameters
    ----------
    X : array or data frame of shape (n, p)
    n_resamples : int
        Spread evenly over ten shares, and rounded up to a multiple of ten.
    measures : str or sequence of str
        As for `centrality`.
    threshold : float
        The correlation that counts as stable.
    lam, random_state, n_jobs, verbose, **options
        As for `bootstrap`.
    """
    per_share = -(-check_count("n_resamples", n_resamples, 1) // len(_DROPPED))
    measures, threshold = check_measures(measures), check_share("threshold", threshold)
    samples, names = as_samples(X), names_of(X)
    core = table_options(X, len(samples), options, lam=lam)
    fit = announced(_core.solve(Samples(samples), core), names)
    samples, core, *_ = outline(samples, dict(core, plan=fit._plan))

    sizes = np.maximum(2, np.rint((1 - _DROPPED) * len(samples))).astype(int).repeat(per_share)
    drawn = zip(seeds(random_state, len(sizes)), sizes.tolist(), strict=True)
    with runner(fit_draw, samples, core, n_jobs, verbose, "case dropping", len(sizes)) as run:
        found = run([(seed, size, False) for seed, size in drawn])
    refits = [refit for own in found for refit in own]
    warn(summarise([[n for n in f._notices if n not in fit._notices] for f in refits], "resamples"))

    def standardised(refit: Fit) -> Floats:
        return _standardised(measure(len(fit.columns), as_draw(refit, fit), measures))

    full, correlations = standardised(fit), np.zeros((len(measures), len(found)))
    for index, own in enumerate(found):
        for refit in own:
            correlations[:, index] = np.sum(full * standardised(refit), axis=1).clip(-1, 1)
    by_share = correlations.reshape(len(measures), len(_DROPPED), per_share)
    return CaseDropping(fit, _DROPPED.copy(), dict(zip(measures, by_share, strict=True)), threshold)


def _standardised(values: Floats) -> Floats:
    """Rows whose inner products are correlations. Equal values have no order to keep, and give 0.

    A variable that is cut off counts as 0, so that a graph that falls apart cannot look stable.
    """
    values = np.nan_to_num(values)
    centred = values - values.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(centred, axis=1, keepdims=True)
    varies = norms > 1e-9 * np.abs(values).max(axis=1, keepdims=True)
    return np.asarray(np.divide(centred, norms, out=np.zeros_like(centred), where=varies))
