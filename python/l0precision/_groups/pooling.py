"""Two groups' rows, made alike in all but their networks."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._inputs import Floats, Integers
from .._inputs.options import Samples
from .._resampling.outline import Outline
from .._resampling.parts import varies
from .._results.fit import Fit
from .evidence import evidence
from .margins import Margins, margins
from .persistence import Persistence, persistence

# Far below the noise of any difference, and it saves most of Newton's steps.
_TOL = 1e-4
# As good as 0, but a pair's noise can still be read from its price.
_FREE = 1e-6


@dataclass(frozen=True)
class Pool:
    """The rows of both groups, with zeros for a column that does not vary in both."""

    samples: Floats
    margins: Margins
    # The pairs that are tested, and the sign of each one's edge in the fit to all rows, or 0.
    pairs: Integers
    signs: Floats
    # What turns rows into standardised residuals, if their kurtosis is to be allowed for.
    residuals: Floats | None
    persistence: Persistence | None

    def contrast(
        self, options: dict[str, Any], is_first: NDArray[np.bool_]
    ) -> tuple[Floats, Floats]:
        """Each side's partial correlations, and their differences over the standard errors."""
        ends = tuple(self.pairs.T)
        partials, variances = np.full((2, 2, len(self.pairs)), np.nan)
        for index, side in enumerate((is_first, ~is_first)):
            if varies(part := self.margins.cut(self.samples, side, index)).any():
                weights = options["sample_weight"]
                own = dict(options, sample_weight=None if weights is None else weights[side])
                found = evidence(part, own)
                partials[index] = found.partials[ends]
                variances[index] = found.variances[ends] * self._kurtosis(part)
        if self.persistence is not None:
            variances *= self.persistence.inflation(is_first, self.pairs)
        # Where a side has a constant column, there is no difference to see.
        return partials, np.nan_to_num((partials[0] - partials[1]) / np.sqrt(variances.sum(axis=0)))

    def _kurtosis(self, part: Floats) -> float:
        """Without this, a small group with heavier tails would seem to have another network."""
        if self.residuals is None:
            return 1
        squares = (np.nan_to_num(part) @ self.residuals) ** 2
        totals = squares.sum(axis=1)
        products = np.mean(totals**2) - np.vdot(squares, squares) / len(part)
        return float(products / totals.mean() ** 2) if products > 0 else 1


def pool(outlines: list[Outline], rng: np.random.Generator) -> tuple[Pool, dict[str, Any]]:
    """The pool, and the settings for fits to a part of it. The outlines share one plan.

    Those fits get the edges of the fit to all rows for free, and may add others. That graph does
    not depend on which row came from where, so choosing it costs the test nothing.
    """
    first, second = outlines
    is_shared = varies(first.samples) & varies(second.samples)
    options: dict[str, Any] = dict(first.options, drop_constant=True, fdr=None)
    options["sample_weight"] = _weights(outlines)
    del options["units"]
    given, p = options.get("penalty_weights"), len(is_shared)
    weights = np.ones((p, p)) if given is None else given
    pairs = np.argwhere(np.triu(np.isfinite(weights) & np.outer(is_shared, is_shared), 1))
    if len(pairs) == 0:
        raise ValueError("there is no pair to compare: two variables must vary in both groups")
    parts = _matched(outlines, is_shared)
    samples, coarse = np.vstack(parts), margins(parts, rng)
    pooled = coarse.cut(samples, np.ones(len(samples), bool), None)
    fit = Fit(_names=None, **_core.solve(Samples(pooled), options))

    signs, precision = np.zeros((2, p, p))
    signs[tuple(fit.columns[fit._pairs].T)] = np.sign(fit._partials)
    precision[np.ix_(fit.columns, fit.columns)] = fit.precision
    inner = dict(
        options,
        plan=fit._plan,
        penalty_weights=np.where(signs + signs.T == 0, weights, _FREE),
        init=(np.bincount(fit.columns, fit._diagonal, p), fit.columns[fit._pairs], fit._values),
        ridge=fit.ridge or "auto",
        tol=max(_TOL, options.get("tol", 0)),
    )
    residuals = None
    if first.is_pearson and not first.is_student:
        residuals = precision[:, fit.columns] / np.sqrt(fit.precision.diagonal())
    lags = persistence(parts, precision)
    return Pool(samples, coarse, pairs, signs[tuple(pairs.T)], residuals, lags), inner


def _weights(outlines: list[Outline]) -> Floats | None:
    given = [(own.options["sample_weight"], len(own.samples)) for own in outlines]
    if all(weights is None for weights, _ in given):
        return None
    return np.concatenate([np.ones(n) if own is None else own / own.mean() for own, n in given])


def _matched(outlines: list[Outline], is_shared: NDArray[np.bool_]) -> list[Floats]:
    """Gives the groups the same margins, as far as that leaves their correlations alone.

    A gap between their means would otherwise be a common cause in every mixture of them.
    """
    options, parts = outlines[0].options, [np.where(is_shared, own.samples, 0) for own in outlines]
    if not options.get("assume_centered"):
        parts = [part - np.nanmean(part, axis=0) for part in parts]
    # Log ratios add up to zero, which scaling them would undo.
    if not options.get("compositional"):
        parts = [part / np.sqrt(np.nanmean(part**2, axis=0) + ~is_shared) for part in parts]
    # The same rank in both groups is a tie, whatever the rounding.
    return parts if outlines[0].is_pearson else [part.round(9) for part in parts]
