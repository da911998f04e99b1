"""Synthetic precision matrices and Gaussian samples, for simulation studies."""

import math
from typing import Literal, TypeAlias

import numpy as np
from scipy.sparse import csr_array, triu
from scipy.sparse.linalg import eigsh, splu

from ._bridge.arguments import check_count
from ._inputs import Floats, Integers, MatrixLike
from ._inputs.square import as_sparse, log_det
from ._results.gaussian import sparse

__all__ = ["blend", "make_precision", "sample_gaussian"]

Kind: TypeAlias = Literal["random", "preferential", "chain", "grid", "hub"]
Diagonal: TypeAlias = Literal["shift", "row_sum"]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

# The numbers that are drawn at one time.
_BLOCK = 1 << 22
_HUB_GROUP = 20


def make_precision(
    kind: Kind,
    n_features: int,
    *,
    n_edges: int | None = None,
    diagonal: Diagonal = "shift",
    margin: float = 0.1,
    random_state: Seed = None,
) -> csr_array:
    """A sparse positive-definite matrix with standard normal entries on the edges of a graph.

    Parameters
    ----------
    kind : {"random", "preferential", "chain", "grid", "hub"}
        "random" draws the edges uniformly: Marjanovic and Hero's "non small-world". "preferential"
        adds variables in turn, each joining earlier ones in proportion to their degree, until there
        are `n_edges`: their "small-world". "grid" is a lattice as nearly square as possible. "hub"
        joins the first of every 20 variables to the other 19.
    n_features : int
        The number of variables.
    n_edges : int, optional
        For "random" and "preferential". By default one fewer than the variables.
    diagonal : {"shift", "row_sum"}
        "shift" is one constant that makes the smallest eigenvalue `margin`. "row_sum" is each row's
        absolute sum plus `margin`, which keeps edges strong in a large graph.
    margin : float
        A positive number. The smaller, the stronger the partial correlations.
    random_state : int or numpy.random.Generator, optional
    """
    p, rng = check_count("n_features", n_features, 1), np.random.default_rng(random_state)
    if kind in ("random", "preferential"):
        count = p - 1 if n_edges is None else check_count("n_edges", n_edges, 0, p * (p - 1) // 2)
        pairs = (_random if kind == "random" else _preferential)(p, count, rng)
    else:
        pairs = _regular(kind, p)
        if n_edges is not None:
            raise ValueError(f"a {kind} has a fixed number of edges; leave n_edges out")
    return _definite(p, pairs, rng.standard_normal(len(pairs)), diagonal, margin)


def blend(
    sparsest: MatrixLike,
    densest: MatrixLike,
    alpha: float,
    *,
    diagonal: Diagonal = "shift",
    margin: float = 0.1,
    random_state: Seed = None,
) -> csr_array:
    """Marjanovic and Hero's matrix of sparsity level `alpha`: `sparsest` at 1, `densest` at 0.

    An edge of `sparsest` is kept with probability `alpha`, one of `densest` with `1 - alpha`, and
    one of both always. Its value is `alpha * sparsest + (1 - alpha) * densest`. That alone need not
    be positive definite, so the diagonal is set afresh, as in `make_precision`.
    """
    if not 0 <= alpha <= 1:
        raise ValueError(f"alpha is {alpha}, but it must be between 0 and 1")
    one, zero = sparse(as_sparse(sparsest, "sparsest")), sparse(as_sparse(densest, "densest"))
    if one.shape != zero.shape:
        raise ValueError(f"the two matrices must have one shape, not {one.shape} and {zero.shape}")
    chances = triu(alpha * (one != 0) + (1 - alpha) * (zero != 0), 1).tocoo()
    kept = np.random.default_rng(random_state).random(chances.nnz) < chances.data
    pairs = np.column_stack([chances.row, chances.col])[kept]
    values = (alpha * one + (1 - alpha) * zero)[tuple(pairs.T)] if len(pairs) else np.zeros(0)
    return _definite(one.shape[0], pairs, values, diagonal, margin)


def sample_gaussian(precision: MatrixLike, n_samples: int, *, random_state: Seed = None) -> Floats:
    """Zero-mean Gaussian samples, one in each row, from a dense or sparse precision matrix.

    It works from a sparse factor and never forms the covariance matrix.
    """
    log_det(entries := as_sparse(precision, "precision"), "precision")
    # A seed's samples follow SuperLU's order. With pivots on the diagonal, its U is D L'.
    lu = splu(sparse(entries).tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    lower, roots, rng = lu.L, np.sqrt(lu.U.diagonal()), np.random.default_rng(random_state)
    samples = np.empty((check_count("n_samples", n_samples, 1), len(roots)))
    for block in np.array_split(samples, min(n_samples, 1 + samples.size // _BLOCK)):
        block[:] = lu.solve((lower @ (rng.standard_normal(block.shape) * roots).T)[lu.perm_r]).T
    return samples


def _random(p: int, n_edges: int, rng: np.random.Generator) -> Integers:
    # Pair (i, j) with i < j has the number j (j - 1) / 2 + i.
    numbers = rng.choice(p * (p - 1) // 2, n_edges, replace=False)
    firsts = np.cumsum(np.arange(p))
    j = np.searchsorted(firsts, numbers, "right")
    return np.column_stack([numbers - firsts[j - 1], j])


def _preferential(p: int, n_edges: int, rng: np.random.Generator) -> Integers:
    """Barabasi and Albert's growth from a clique, with the fewest links a node that suffice."""
    links = next(m for m in range(p) if m * p - m * (m + 1) // 2 >= n_edges)
    ends: list[int] = []
    for new in range(1, p):
        targets = set(range(new)) if new <= links else set()
        while len(targets) < min(links, new):
            targets.add(ends[rng.integers(len(ends))])
        ends += [end for target in sorted(targets) for end in (target, new)]
    return np.array(ends[: 2 * n_edges], np.int64).reshape(-1, 2)


def _regular(kind: str, p: int) -> Integers:
    nodes = np.arange(p)

    def joined_back(distances: Integers) -> Integers:
        pairs = np.column_stack([nodes - distances, nodes])
        return np.compress((distances > 0) & (distances <= nodes), pairs, axis=0)

    if kind == "chain":
        return joined_back(np.full(p, 1))
    if kind == "hub":
        return joined_back(nodes % _HUB_GROUP)
    if kind == "grid":
        width = math.ceil(math.sqrt(p))
        return np.vstack([joined_back(np.sign(nodes % width)), joined_back(np.full(p, width))])
    raise ValueError(f"kind is {kind!r}, but it must be random, preferential, chain, grid or hub")


def _definite(p: int, pairs: Integers, values: Floats, diagonal: str, margin: float) -> csr_array:
    if not 0 < margin < math.inf:
        raise ValueError(f"margin is {margin}, but it must be positive and finite")
    hollow = sparse((np.zeros(p), pairs, values))
    if diagonal == "row_sum":
        needed = abs(hollow).sum(axis=1)
    elif diagonal == "shift":
        needed = np.full(p, -_lowest_eigenvalue(hollow) if values.any() else 0.0)
    else:
        raise ValueError(f"diagonal is {diagonal!r}, but it must be 'shift' or 'row_sum'")
    return sparse((needed + margin, pairs, values))


def _lowest_eigenvalue(matrix: csr_array) -> float:
    if matrix.shape[0] <= 200:
        return float(np.linalg.eigvalsh(matrix.toarray())[0])
    start = np.random.default_rng(0).standard_normal(matrix.shape[0])
    return float(eigsh(matrix, 1, which="SA", v0=start, return_eigenvectors=False)[0])
