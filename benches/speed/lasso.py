"""The two ways in which the graphical lasso's alpha is chosen."""

import numpy as np

from l0precision import Fit, solve_l1

# As many penalties as `path` has, over the range that huge takes by default.
N_ALPHAS, LEAST_SHARE = 30, 0.1
# The dense end of a path is the slow one, so it is left once the EBIC has clearly turned.
MOST_RISES = 3
MOST_HALVINGS, COUNT_TOLERANCE = 14, 0.002


def largest_alpha(S: np.ndarray) -> float:
    """The least alpha that leaves the graph empty."""
    return float(np.abs(np.triu(S, 1)).max())


def by_ebic(S: np.ndarray, n: int) -> Fit:
    """The fit with the lowest extended BIC on a warm-started path."""
    best, start, rises = None, None, 0
    for alpha in largest_alpha(S) * np.geomspace(1, LEAST_SHARE, N_ALPHAS):
        fit = solve_l1(S, alpha, n_samples=n, init=start)
        start = fit.sparse_precision
        if best is None or fit.ebic < best.ebic:
            best, rises = fit, 0
        # Near the empty graph the EBIC can rise before it falls.
        elif best.n_edges >= len(S) / 2 and (rises := rises + 1) == MOST_RISES:
            break
    return best


def alpha_for(S: np.ndarray, n_edges: int, penalize_diagonal: bool) -> float:
    """The alpha that gives about this many edges, by bisection."""
    low, high = 0.0, largest_alpha(S)
    for _ in range(MOST_HALVINGS):
        alpha = (low + high) / 2
        found = solve_l1(S, alpha, penalize_diagonal=penalize_diagonal).n_edges
        if abs(found - n_edges) <= COUNT_TOLERANCE * n_edges:
            break
        low, high = (alpha, high) if found > n_edges else (low, alpha)
    return alpha
