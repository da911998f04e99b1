"""Which variables are central. Every measure depends on the partial correlations alone."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .. import _core
from .._bridge.warnings import warn
from .._inputs import Floats, Integers
from .._inputs.node_groups import Groups
from .._results.fit import Fit, Fitted, fit_of, optional
from .shortest_paths import closeness_and_betweenness, is_connected

if TYPE_CHECKING:
    import pandas

MEASURES = ("strength", "expected_influence", "closeness", "betweenness", "predictability")
Measures: TypeAlias = str | Sequence[str]
# A fit to a resample, in the rows of the full fit: the variables that it lacks, its pairs, and
# their partial correlations.
Draw: TypeAlias = tuple[Integers, Integers, Floats]


def centrality(
    fit: Fitted, measures: Measures = MEASURES, *, groups: Groups = None
) -> pandas.DataFrame:
    """A data frame with a row for each variable, as qgraph's `centrality_auto` defines them.

    - `strength`: the sum of its absolute partial correlations.
    - `expected_influence`: the same sum with signs.
    - `closeness`: 1 over the sum of its distances to the others, where an edge's length is 1 over
      its absolute partial correlation. NaN outside the graph's largest component.
    - `betweenness`: the number of pairs of others whose shortest path runs through it.
    - `predictability`: the share of its variance that its neighbours explain. With polychoric
      correlations it is that of the latent variable, and a warning says so.

    Parameters
    ----------
    fit : Fit or fitted estimator
    measures : str or sequence of str
        By default all five. The time for closeness and betweenness grows as variables times edges.
    groups : mapping or sequence, optional
        Each variable's group, such as `communities` gives. It adds `bridge_strength` and
        `bridge_expected_influence`: those sums over the edges that lead to another group.
    """
    fit, measures = fit_of(fit), check_measures(measures)
    _warn_if_latent(fit, measures)
    values = measure(len(fit.columns), as_draw(fit, fit), measures)
    columns = dict(zip(measures, values, strict=True))
    if groups is not None:
        is_bridge = np.not_equal(*np.array(fit._groups(groups), object)[fit._pairs.T])
        bridges = np.zeros(0, int), fit._pairs[is_bridge], fit._partials[is_bridge]
        sums = measure(len(fit.columns), bridges, MEASURES[:2])
        columns |= {f"bridge_{name}": own for name, own in zip(MEASURES, sums, strict=False)}
    return _frame(fit, columns)


def intervals(
    fit: Fit, draws: list[Draw], confidence: float, measures: Measures, about_mean: bool = False
) -> pandas.DataFrame:
    """Each measure of `fit`, or its mean over the draws, followed by its percentiles over them."""
    size, measures = len(fit.columns), check_measures(measures)
    _warn_if_latent(fit, measures)
    own, *resampled = (measure(size, draw, measures) for draw in [as_draw(fit, fit), *draws])
    with warnings.catch_warnings():
        # A variable that is never in the largest component has no closeness, and so no interval.
        warnings.filterwarnings("ignore", "All-NaN slice", RuntimeWarning)
        bounds = np.nanquantile(resampled, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
        if about_mean:
            warnings.filterwarnings("ignore", "Mean of empty slice", RuntimeWarning)
            own = np.nanmean(resampled, axis=0)
            bounds = np.array([np.minimum(bounds[0], own), np.maximum(bounds[1], own)])
    if "closeness" in measures:
        row = measures.index("closeness")
        # A variable that is cut off may hang by an edge too weak to see, and so be as far as any.
        lows = [
            values[row] if is_connected(size, pairs) else np.zeros(size)
            for values, (_, pairs, _) in zip(resampled, draws, strict=True)
        ]
        lower = np.quantile(lows, (1 - confidence) / 2, axis=0)
        bounds[0, row] = np.where(np.isnan(bounds[1, row]), np.nan, lower)
    columns = {
        name + suffix: values[row]
        for row, name in enumerate(measures)
        for suffix, values in zip(("", "_lower", "_upper"), (own, *bounds), strict=True)
    }
    return _frame(fit, columns)


def _warn_if_latent(fit: Fit, measures: Sequence[str]) -> None:
    if "predictability" in measures and fit.ordinal:
        text = (
            "with polychoric correlations, predictability is that of the latent variables behind "
            "the items, which is well above that of the answers; for the latter, fit with "
            "correlation='pearson', or leave it out of measures"
        )
        warn([("data", text)])


def check_measures(measures: Measures) -> list[str]:
    names = [measures] if isinstance(measures, str) else list(dict.fromkeys(measures))
    if not names or not all(name in MEASURES for name in names):
        raise ValueError(f"measures is {measures!r}, but it must name some of {MEASURES}")
    return names


def as_draw(refit: Fit, fit: Fit) -> Draw:
    rows = np.searchsorted(fit.columns, refit.columns)
    lacking = np.setdiff1d(np.arange(len(fit.columns)), rows, assume_unique=True)
    return lacking, rows[refit._pairs], refit._partials


def measure(size: int, draw: Draw, measures: Sequence[str]) -> Floats:
    """A row for each of the measures, and a column for each variable."""
    lacking, pairs, partials = draw
    found: dict[str, Any] = {
        "strength": np.bincount(pairs.ravel(), np.abs(partials).repeat(2), size),
        "expected_influence": np.bincount(pairs.ravel(), partials.repeat(2), size),
    }
    if "closeness" in measures or "betweenness" in measures:
        paths = closeness_and_betweenness(size, pairs, 1 / np.abs(partials))
        found["closeness"], found["betweenness"] = paths
    if "predictability" in measures:
        # With a unit diagonal in the precision matrix, each residual variance is 1.
        found["predictability"] = (
            1 - 1 / _core.selected_inverse(np.ones(size), pairs, -partials)[:size]
        )
    values = np.array([found[name] for name in measures], float)
    values[:, lacking] = np.nan
    return values


def _frame(fit: Fit, columns: dict[str, Floats]) -> pandas.DataFrame:
    pandas = optional("pandas")
    index = pandas.Index(fit.variables, name="variable", tupleize_cols=False)
    return pandas.DataFrame(columns, index)
