"""Two groups' rows, made alike in all but their networks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import rankdata

from . import _core
from ._evidence import evidence
from ._fit import Fit
from ._inputs import Floats, Integers
from ._memory import Memory, memory
from ._options import Samples
from ._outline import Outline

_RANKS = ("spearman", "kendall", "nonparanormal")
# Far below the noise of any difference, and it saves most of Newton's steps.
_TOL = 1e-4
# As good as 0, but a pair's noise can still be read from its price.
_FREE = 1e-6


@dataclass(frozen=True)
class Pool:
    """The rows of both groups, in the `columns` that vary in both."""

    samples: Floats
    columns: Integers
    # The pairs that are tested, and the sign of each one's edge in the fit to all rows, or 0.
    pairs: Integers
    signs: Floats
    # For each row, its residuals' sum of squares and of products of two squares.
    fourth_moments: Floats | None
    memory: Memory | None

    def contrast(
        self, options: dict[str, Any], is_first: NDArray[np.bool_]
    ) -> tuple[Floats, Floats]:
        """Each side's partial correlations, and their differences over the standard errors."""
        ends = tuple(self.pairs.T)
        partials, variances = np.full((2, 2, len(self.pairs)), np.nan)
        for index, side in enumerate((is_first, ~is_first)):
            if varies(part := self.samples[side]).any():
                weights = options["sample_weight"]
                own = dict(options, sample_weight=None if weights is None else weights[side])
                found = evidence(part, own)
                partials[index] = found.partials[ends]
                variances[index] = found.variances[ends] * self._kurtosis(side)
        if self.memory is not None:
            variances *= self.memory.inflation(is_first, self.pairs)
        # Where a side has a constant column, there is no difference to see.
        return partials, np.nan_to_num((partials[0] - partials[1]) / np.sqrt(variances.sum(axis=0)))

    def _kurtosis(self, side: NDArray[np.bool_]) -> float:
        """Without this, a small group with heavier tails would seem to have another network."""
        if self.fourth_moments is None:
            return 1
        squares, products = self.fourth_moments[side].mean(axis=0)
        return float(products / squares**2) if products > 0 else 1


def pool(outlines: list[Outline], fits: list[Fit]) -> tuple[Pool, dict[str, Any]]:
    """The pool, and the settings for fits to a part of it.

    Those fits get the edges of the fit to all rows for free, and may add others. That graph does
    not depend on which row came from where, so choosing it costs the test nothing.
    """
    parts = [own.samples for own in outlines]
    columns = np.flatnonzero(varies(parts[0]) & varies(parts[1]))
    options = _common_settings(outlines, fits, columns)
    weights = options["penalty_weights"]
    pairs = np.argwhere(np.triu(np.isfinite(weights), 1))
    if len(pairs) == 0:
        raise ValueError("there is no pair to compare: two variables must vary in both groups")
    samples = _matched([part[:, columns] for part in parts], options["correlation"], options)
    fit = Fit(_names=None, **_core.solve(Samples(samples), options))

    signs = np.zeros_like(weights)
    signs[tuple(fit.columns[fit._pairs].T)] = np.sign(fit._partials)
    inner = dict(
        options,
        penalty_weights=np.where(signs + signs.T == 0, weights, _FREE),
        init=fit._entries,
        ridge=fit.ridge or "auto",
        tol=max(_TOL, options.get("tol", 0)),
    )
    is_plain = options["correlation"] == "pearson" and options["tails"] == "gaussian"
    moments = _fourth_moments(samples, fit) if is_plain else None
    lags = memory(np.split(fit._kept(samples), [len(parts[0])]), fit.precision)
    return Pool(samples, columns, pairs, signs[tuple(pairs.T)], moments, lags), inner


def _common_settings(outlines: list[Outline], fits: list[Fit], columns: Integers) -> dict[str, Any]:
    """One model for both groups: a remedy that either chose for itself goes to both."""
    first, second = (own.options for own in outlines)
    options = dict(first, drop_constant=True, fdr=None)
    del options["units"]
    for name, strongest in (("correlation", ("polychoric", *_RANKS)), ("missing", ("em",))):
        chosen = [getattr(fit, name) for fit in fits]
        options[name] = next((word for word in strongest if word in chosen), chosen[0])
    options["tails"] = "student" if "student" in (first["tails"], second["tails"]) else "gaussian"
    if options["correlation"] == "polychoric":
        options["tails"] = "gaussian"
    options["n_factors"] = max(first["n_factors"], second["n_factors"])
    for name in ("ordinal", "categorical"):
        if first.get(name) is not None or second.get(name) is not None:
            listed = [*(first.get(name) or ()), *(second.get(name) or ())]
            options[name] = np.flatnonzero(np.isin(columns, listed)).tolist()
    if first["sample_weight"] is not None or second["sample_weight"] is not None:
        weights = [own.options["sample_weight"] for own in outlines]
        options["sample_weight"] = np.concatenate(
            [
                np.ones(len(own.samples)) if given is None else given / given.mean()
                for given, own in zip(weights, outlines, strict=True)
            ]
        )
    given, size = first.get("penalty_weights"), len(columns)
    kept = np.ix_(columns, columns)
    options["penalty_weights"] = np.ones((size, size)) if given is None else given[kept]
    options["names"] = first["names"] and [first["names"][column] for column in columns]
    return options


def varies(samples: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.fmax.reduce(samples) > np.fmin.reduce(samples))


def _matched(parts: list[Floats], correlation: str, options: dict[str, Any]) -> Floats:
    """Gives the groups the same margins, as far as that leaves their correlations alone.

    A gap between their means would otherwise be a common cause in every mixture of them.
    """
    samples = np.vstack(parts)
    if correlation in _RANKS:
        counts = [np.sum(~np.isnan(part), axis=0) for part in parts]
        ranks = [rankdata(part, axis=0, nan_policy="omit") for part in parts]
        parts = [ndtri(own / (count + 1)) for own, count in zip(ranks, counts, strict=True)]
    elif not options.get("assume_centered"):
        parts = [part - np.nanmean(part, axis=0) for part in parts]
    if options.get("compositional"):
        # Log ratios add up to zero, which scaling them would undo.
        return np.vstack(parts)
    matched = np.vstack([part / np.sqrt(np.nanmean(part**2, axis=0)) for part in parts])
    if correlation != "pearson":
        # Shifting one group would split each tie or category in two.
        known = [column[~np.isnan(column)] for column in samples.T]
        is_coarse = [2 * len(np.unique(column)) < len(column) for column in known]
        matched[:, is_coarse] = samples[:, is_coarse]
    return matched


def _fourth_moments(samples: Floats, fit: Fit) -> Floats:
    squares = (np.nan_to_num(samples) @ fit.precision) ** 2 / fit.precision.diagonal()
    total = squares.sum(axis=1)
    return np.column_stack([total, total**2 - np.sum(squares**2, axis=1)])
