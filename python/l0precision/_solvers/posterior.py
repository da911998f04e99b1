"""The posterior, for those who hold a covariance or correlation matrix."""

from numbers import Integral
from typing import Any

from .. import _core
from .._bridge.parallel import Seed, seeds
from .._bridge.warnings import tell_choices, warn
from .._inputs import MatrixLike
from .._inputs.options import MAX_ITER, TOL, Count, Covariance, Method, Ridge
from .._results.posterior import Posterior, as_posterior
from .solve import unpack_call


def solve_posterior(
    S: MatrixLike,
    n_samples: float,
    *,
    n_draws: int | None = None,
    n_chains: int = 2,
    random_state: Seed = 0,
    lam: float | None = None,
    gamma: float = 0.5,
    fdr: float | None = None,
    n_factors: Count = 0,
    checks: bool = True,
    method: Method = "search",
    ridge: Ridge = "auto",
    init: MatrixLike = None,
    penalty_weights: MatrixLike = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
    n_threads: int | None = None,
    verbose: bool = False,
) -> Posterior:
    """A probability for every pair, by averaging over graphs.

    Parameters
    ----------
    S : array or data frame of shape (p, p)
        The covariance or correlation matrix of `n_samples` complete Gaussian rows. For ordinal
        items or gaps, give the rows to `GraphPosterior`, which knows how noisy each pair is.
    n_draws, n_chains, random_state, penalty_weights
        As for `GraphPosterior`.
    lam, gamma, fdr, n_factors, checks, method, ridge, init, tol, max_iter, n_threads, verbose
        As for `solve`, whose fit the chains start from.
    """
    random_state = seed_of(random_state)
    covariance, names, options = unpack_call(**locals())
    result = as_posterior(names, _core.posterior(Covariance(covariance), options))
    tell_choices(result.fit.choices, result.fit._is_plain)
    warn(result.fit._notices + result._notices)
    return result


def seed_of(random_state: Any) -> int:
    """An integer is the core's seed itself, and so gives what it gives the command."""
    return int(random_state) if isinstance(random_state, Integral) else seeds(random_state, 1)[0]
