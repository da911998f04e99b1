"""What the data say about every pair, whether or not a fit has an edge there."""

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._inputs import Floats
from .._inputs.options import Samples
from .._results.fit import Fit


class Evidence(NamedTuple):
    """A fit, and matrices over all input columns, which are NaN where a column was left out."""

    fit: Fit
    correlations: Floats
    # Unlike the fit's, these do not jump when an edge enters, and their errors are nearly normal.
    partials: Floats
    # Of each of the partials, if it is small.
    variances: Floats


def evidence(samples: Floats, options: dict[str, Any]) -> Evidence:
    fit, correlations, multipliers = _solve(samples, options)
    size, n = len(fit.columns), fit.n_samples
    assert n is not None
    # The precision matrix, scaled to turn standardised variables into standardised residuals.
    unit = _core.to_dense(entries := (np.ones(size), fit._pairs, -fit._partials))
    residuals = unit * np.sqrt(_core.inverse(entries).diagonal())
    ridged = (correlations + fit.ridge * np.eye(size)) / (1 + fit.ridge)
    # One Newton step, 2 X - X S X, towards the complete graph.
    partials = residuals @ ridged @ residuals.T - 2 * unit
    variances = np.full((size, size), 1 / n)
    if multipliers is not None:
        # A correlation with more noise than n rows give passes it on to the pairs around it.
        excess = (multipliers - 1).clip(0) * (1 - correlations**2) ** 2 / n
        variances += residuals**2 @ excess @ residuals.T**2

    matrices = np.array([correlations, partials, variances])
    if size < samples.shape[1]:
        kept, matrices = matrices, np.full((3, samples.shape[1], samples.shape[1]), np.nan)
        matrices[:, fit.columns[:, None], fit.columns] = kept
    return Evidence(fit, *matrices)


def _solve(samples: Floats, options: dict[str, Any]) -> tuple[Fit, Floats, Floats | None]:
    """A fit, the correlations that it was given, and each one's noise relative to n full rows."""
    fit = Fit(_names=None, **_core.solve(Samples(samples), options))
    covariance, multipliers = fit.solved_covariance, fit.solved_weights
    if covariance is None:
        assert fit.location is not None
        centred = fit._kept(samples) - fit.location
        # A plain fit to rows with gaps is one that left those rows out.
        centred = centred[~np.isnan(centred).any(axis=1)]
        covariance = centred.T @ centred
    deviations = np.sqrt(covariance.diagonal()).clip(np.finfo(float).tiny ** 0.5)
    correlations = covariance / np.outer(deviations, deviations)
    np.fill_diagonal(correlations, 1)
    if multipliers is not None and options.get("penalty_weights") is not None:
        given = options["penalty_weights"][np.ix_(fit.columns, fit.columns)]
        is_priced = (given > 0) & np.isfinite(given)
        multipliers = np.divide(multipliers, given, out=np.ones_like(given), where=is_priced)
    if multipliers is not None:
        multipliers = np.where(np.isfinite(multipliers), multipliers, 1)
    return fit, correlations, multipliers
