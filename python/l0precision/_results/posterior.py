"""An average over graphs."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._bridge.stored import public
from .._bridge.warnings import Notice
from .._inputs import Floats, Integers, Names
from .._inputs.node_groups import Groups
from .._inputs.options import core_options
from .fit import Fit, optional
from .gaussian import Gaussian

if TYPE_CHECKING:
    import pandas

    from .._centrality.measures import Measures

# In the order of the core's codes.
_VERDICTS = np.array(["absent", "inconclusive", "present"], object)
_CONFIDENCE = 0.95
_REFITTED = (
    "_diagonal _pairs _values _partials objective objectives n_iter status expected_false_edges"
)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Gaussian):
    """The result of `solve_posterior`. Its matrices are averages over graphs.

    Attributes
    ----------
    probability : ndarray of shape (p, p)
        That each pair is an edge, with zeros on the diagonal.
    partial_correlation : ndarray of shape (p, p)
        The mean, in which no edge counts as 0. With factors, both are given the factors.
    fit : Fit
        The l0 fit that the chains started from, with the model and the findings.
    n_draws, n_chains : int
    """

    fit: Fit
    probability: Floats
    partial_correlation: Floats
    n_draws: int
    n_chains: int
    # Each pair's lower bound below the diagonal, and its upper bound above it.
    _bounds: Floats
    _evidence: NDArray[np.int8]
    # Some of the draws: their pairs and partial correlations.
    _graphs: list[tuple[Integers, Floats]]
    # What the fit was solved for, after the ridge.
    _covariance: Floats
    _notices: list[Notice]

    @property
    def converged(self) -> bool:
        """Whether the chains agree."""
        return not self._notices

    def to_frame(self) -> pandas.DataFrame:
        """Every pair: the most probable first, and among those the strongest.

        `lower` and `upper` are a 95% credible interval for the partial correlation. `evidence` is
        "present" if the data has multiplied the pair's odds by 3 or more, to a probability of 0.9;
        "absent" if it has divided them by 3 or more, to under 0.5; and else "inconclusive".
        """
        i, j = np.triu_indices(len(self.columns), 1)
        order = np.lexsort((-np.abs(self.partial_correlation[i, j]), -self.probability[i, j]))
        pandas, i, j = optional("pandas"), i[order], j[order]
        variables = pandas.Index(self.variables, tupleize_cols=False)
        columns = {
            "source": variables[i],
            "target": variables[j],
            "probability": self.probability[i, j],
            "partial_correlation": self.partial_correlation[i, j],
            "lower": self._bounds[j, i],
            "upper": self._bounds[i, j],
            "evidence": _VERDICTS[self._evidence[i, j]],
        }
        return pandas.DataFrame(columns)

    def select(self, fdr: float = 0.05, at_least: float = 0.0) -> Fit:
        """One graph of the pairs that are probably edges, with weights by maximum likelihood.

        Parameters
        ----------
        fdr : float
            The most that the expected share of wrong edges may be. No edge is less likely than not.
        at_least : float
            A pair with a weaker partial correlation counts as no edge. With many rows hardly any
            real pair is exactly zero, and 0.1 keeps those that matter.
        """
        matrices, count = (self._covariance, self.probability), self.n_chains * self.n_draws
        options = core_options(None, {"lam": self.fit.lam})
        found = _core.select(matrices, self._graphs, count, fdr, at_least, options)
        refitted = {name: found[name] for name in _REFITTED.split()}
        notices = self.fit._notices + self._notices
        fit = replace(self.fit, ebic=None, _notices=notices, **refitted)
        return fit._telling(found["_method"])

    def centrality(self, measures: Measures | None = None) -> pandas.DataFrame:
        """Each measure's mean over graphs, and `strength_lower`, `strength_upper` and so on.

        The bounds are 95% credible intervals. For `closeness_lower`, a graph that falls apart
        counts as 0. The measures are those of `centrality`, by default all five.
        """
        from .._centrality.measures import MEASURES, intervals

        draws = [(np.zeros(0, int), *graph) for graph in self._graphs]
        wanted = MEASURES if measures is None else measures
        return intervals(self.fit, draws, _CONFIDENCE, wanted, about_mean=True)

    def to_html(
        self,
        path: str | PathLike[str] | None = None,
        *,
        title: str = "Graph",
        groups: Groups = None,
    ) -> str:
        """The page of `Fit.to_html`, with each pair's probability, interval and verdict."""
        matrices = self.probability, self.partial_correlation, self._bounds
        return self.select()._page(path, title, groups, (matrices, self._evidence))

    def _fitted(self) -> Fit:
        """The one graph that stands for it."""
        return self.select()

    def __repr__(self) -> str:
        absent, inconclusive, present = (
            np.count_nonzero(np.triu(self._evidence == code, 1)) for code in range(3)
        )
        return (
            f"<Posterior: {len(self.columns)} variables; {present} pairs present, {inconclusive} "
            f"inconclusive, {absent} absent; {self.n_chains} chains of {self.n_draws} draws "
            f"{'agree' if self.converged else 'disagree'}>"
        )


def as_posterior(names: Names, found: dict[str, Any]) -> Posterior:
    """From the core's fields. All but the precision matrix is modelled as in the fit."""
    own = found.pop("posterior")
    fit = Fit(_names=names, **found)
    shared = {field.name: getattr(fit, field.name) for field in fields(Gaussian)}
    return Posterior(fit=fit, **{**shared, **own})


def posterior_of(result: Any) -> Posterior | None:
    """The result itself, or an estimator's, if it is a posterior."""
    own = getattr(result, "result_", result)
    return own if isinstance(own, Posterior) else None
