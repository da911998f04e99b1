"""The scikit-learn estimator that averages over graphs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from sklearn.utils.validation import check_is_fitted

from .. import _core
from .._bridge.parallel import Seed
from .._bridge.stored import public
from .._inputs import Floats, MatrixLike, Names
from .._inputs.options import (
    MAX_ITER,
    TOL,
    Compositional,
    Correlation,
    Count,
    DropConstant,
    Method,
    Missing,
    Ordinal,
    Ridge,
    Tails,
)
from .._results.fit import Fit
from .._results.posterior import Posterior, as_posterior
from .._solvers.posterior import seed_of
from .single import GraphicalL0

if TYPE_CHECKING:
    import pandas


@public
class GraphPosterior(GraphicalL0):
    """A probability for every pair, by averaging over graphs. For real data, start from `auto()`.

    A Gibbs sampler starts from the fit of `GraphicalL0`, whose settings it takes. The density of
    the graph and the sizes of its edges are learnt, so `lam` and `gamma` only choose that start.

    Parameters
    ----------
    n_draws : int, optional
        The graphs that each chain draws. By default more the fewer the variables, and up to four
        times as many if the chains disagree.
    n_chains : int
        They start from different graphs, and run in parallel.
    random_state : int, Generator, RandomState or None
        The result does not depend on the number of threads.
    fdr : float, optional
        The false discovery rate of `edges_`, by default 0.05.
    penalty_weights : array or data frame of shape (p, p), optional
        A prior: 0 requires an edge, infinity forbids it, and under 1 makes it more likely.

    Attributes
    ----------
    probability_ : ndarray of shape (p, p)
        That each pair is an edge.
    partial_correlation_, precision_ : ndarray of shape (p, p)
        Averages over graphs. `covariance_` is the inverse of the second, and `score` uses them.
    edges_, sparse_precision_
        Of the one graph that `result_.select()` gives, as is `to_networkx`.
    converged_ : bool
        Whether the chains agree.
    result_ : Posterior
    """

    result_: Posterior  # type: ignore[assignment]

    def __init__(
        self,
        lam: float | Literal["ebic"] = "ebic",
        *,
        n_draws: int | None = None,
        n_chains: int = 2,
        random_state: Seed = 0,
        gamma: float = 0.5,
        fdr: float | None = None,
        n_samples: float | None = None,
        n_factors: Count = 0,
        tails: Tails = "gaussian",
        ar_order: Count = 0,
        ordinal: Ordinal = None,
        compositional: Compositional = False,
        checks: bool = True,
        method: Method = "search",
        ridge: Ridge = "auto",
        correlation: Correlation = "pearson",
        missing: Missing = "pairwise",
        penalty_weights: MatrixLike = None,
        assume_centered: bool = False,
        drop_constant: DropConstant = False,
        tol: float = TOL,
        max_iter: int = MAX_ITER,
        warm_start: bool = False,
        n_threads: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._store(locals())

    @property
    def probability_(self) -> Floats:
        return self._gaussian().probability

    def to_frame(self) -> pandas.DataFrame:
        """Every pair, as `Posterior.to_frame` gives them."""
        return self._gaussian().to_frame()

    def _gaussian(self) -> Posterior:
        check_is_fitted(self)
        return self.result_

    def _fitted(self) -> Fit:
        check_is_fitted(self)
        return self._selected

    def _solve(self, data: Any, options: dict[str, Any]) -> dict[str, Any]:
        own = {"n_draws": self.n_draws, "n_chains": self.n_chains}
        return _core.posterior(data, dict(options, **own, random_state=seed_of(self.random_state)))

    def _finish(self, names: Names, found: dict[str, Any], X: MatrixLike, samples: Floats) -> None:
        result = as_posterior(names, found)
        selected = result.select() if self.fdr is None else result.select(self.fdr)
        others = {"result_": result, "converged_": result.converged, "_selected": selected}
        self._selected: Fit
        self._keep(result.fit, X, samples, selected._notices, **others)
