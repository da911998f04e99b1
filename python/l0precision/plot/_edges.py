"""The lines of a network: a fit's edges, or a posterior's pairs that are not absent."""

from typing import NamedTuple

import numpy as np

from .._inputs import Floats, Integers
from .._results.fit import Fitted, fit_of
from .._results.gaussian import Gaussian
from .._results.posterior import posterior_of

# For each variable. Among many variables nearly all inconclusive pairs are very unlikely.
_MOST_INCONCLUSIVE = 10
_INCONCLUSIVE, _PRESENT = 1, 2


class Verdicts(NamedTuple):
    probabilities: Floats
    is_present: Integers
    # Of all pairs: absent, inconclusive and present.
    counts: Integers


class Edges(NamedTuple):
    """The weakest come first, so that the strong ones lie on top."""

    pairs: Integers
    partials: Floats
    verdicts: Verdicts | None = None


def result_of(result: Fitted) -> Gaussian:
    return posterior_of(result) or fit_of(result)


def edges_of(result: Gaussian, threshold: float) -> Edges:
    if (posterior := posterior_of(result)) is None:
        fit = fit_of(result)
        shown = np.flatnonzero(np.abs(fit._partials) >= threshold)[::-1]
        return Edges(fit._pairs[shown], fit._partials[shown])
    evidence, size = posterior._evidence, len(posterior.columns)
    present, unsure = (np.argwhere(np.triu(evidence == k, 1)) for k in (_PRESENT, _INCONCLUSIVE))
    counts = np.array(
        [size * (size - 1) // 2 - len(present) - len(unsure), len(unsure), len(present)]
    )
    likeliest = np.argsort(-posterior.probability[tuple(unsure.T)])[: _MOST_INCONCLUSIVE * size]
    pairs = np.vstack([present, unsure[likeliest]])
    strengths = np.abs(posterior.partial_correlation[tuple(pairs.T)])
    ends = tuple((pairs := pairs[np.argsort(strengths)[np.sort(strengths) >= threshold]]).T)
    verdicts = Verdicts(posterior.probability[ends], evidence[ends] == _PRESENT, counts)
    return Edges(pairs, posterior.partial_correlation[ends], verdicts)
