"""The result of `fit_groups`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._bridge.stored import pack, public, unpack
from .._inputs import Floats, Integers
from .._results.fit import Fit, optional

if TYPE_CHECKING:
    import pandas

_METHOD = (
    "The graph has the edges that more than half of {} jointly fitted groups have. Its weights are "
    "by maximum likelihood, from the groups' mean correlations."
)


@public
@dataclass(init=False, eq=False, repr=False)
class JointFits(dict[Any, Fit]):
    """The result of `fit_groups`: a dict with each group's `Fit`.

    Attributes
    ----------
    shared : Fit
        The edges that more than half of the groups have, fitted to their mean correlations.
    """

    shared: Fit

    def __init__(self, fits: dict[Any, Fit], shared: Fit) -> None:
        super().__init__(fits)
        self.shared = shared

    def to_frame(self) -> pandas.DataFrame:
        """Every edge of any group, the commonest first.

        `n_groups` have it, and `partial_correlation` is the mean over those.
        """
        pairs, counts, means = _tally(self)
        order = np.lexsort((-np.abs(means), -counts))
        sources, targets = self.shared._ends(pairs[order])
        columns = {"n_groups": counts[order], "partial_correlation": means[order]}
        return optional("pandas").DataFrame({"source": sources, "target": targets} | columns)

    def __getstate__(self) -> dict[str, Any]:
        return pack(dict(vars(self)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpack(state))


def group_fits(fits: dict[Any, Fit], correlations: Floats, n_samples: float) -> JointFits:
    pairs, counts, _ = _tally(fits)
    fields = _core.fit_graph(correlations, pairs[2 * counts > len(fits)], {"n_samples": n_samples})
    shared = Fit(_names=next(iter(fits.values()))._names, **fields)
    return JointFits(fits, replace(shared, _method=_METHOD.format(len(fits))))


def _tally(fits: dict[Any, Fit]) -> tuple[Integers, Integers, Floats]:
    ends = np.concatenate([fit.columns[fit._pairs] for fit in fits.values()])
    pairs, places, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    partials = np.concatenate([fit._partials for fit in fits.values()])
    return pairs, counts, np.bincount(places.ravel(), partials) / counts
