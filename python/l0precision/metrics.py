"""How good an estimate is. Precision matrices may be arrays, data frames or SciPy sparse matrices.

The rates count pairs of variables, so the diagonal plays no part in them.
"""

import math

import numpy as np
from scipy.sparse import csr_array, triu

from ._factor import BLOCK, Factor, as_sparse
from ._inputs import MatrixLike, in_order, labels_of, names_of
from ._warnings import warn

__all__ = ["ebic", "f1_score", "false_positive_rate", "kl_divergence", "true_positive_rate"]


def kl_divergence(truth: MatrixLike, estimate: MatrixLike) -> float:
    """`tr(C X) - log det(C X) - p`, for the estimate X and the inverse C of the true precision.

    This is Marjanovic and Hero's measure. It has no factor 1/2, so it is twice the usual
    Kullback-Leibler divergence of the estimated Gaussian from the true one.
    """
    true, estimated = _both(truth, estimate)
    factor, p = Factor(true, "truth"), true.shape[0]
    log_det = Factor(estimated, "estimate").log_det - factor.log_det
    width = max(1, BLOCK // p)
    trace = sum(
        np.trace(factor.solve(estimated[first : first + width].toarray().T), -first)
        for first in range(0, p, width)
    )
    return float(trace - log_det - p)


def ebic(S: MatrixLike, precision: MatrixLike, n_samples: int, *, gamma: float = 0.5) -> float:
    """The extended BIC, `n (tr(S X) - log det X) + edges (log n + 4 gamma log p)`."""
    covariance = in_order(S, names_of(S), "S")
    matrix = as_sparse(precision, "precision", names_of(S))
    if covariance.shape != matrix.shape:
        raise ValueError(f"S has shape {covariance.shape}, but precision has {matrix.shape}")
    if not np.isfinite(covariance).all():
        raise ValueError("S holds NaN or infinity, but it must be finite")
    if not (n_samples >= 1 and gamma >= 0):
        raise ValueError(f"n_samples ({n_samples}) must be at least 1, gamma ({gamma}) at least 0")
    loss = matrix.multiply(covariance).sum() - Factor(matrix, "precision").log_det
    price = math.log(n_samples) + 4 * gamma * math.log(len(covariance))
    return float(n_samples * loss + triu(matrix, 1).nnz * price)


def true_positive_rate(truth: MatrixLike, estimate: MatrixLike) -> float:
    """The share of the true edges that are found: 1 if there are none."""
    hits, _, misses, _ = _confusion(truth, estimate)
    return hits / (hits + misses) if misses else 1.0


def false_positive_rate(truth: MatrixLike, estimate: MatrixLike) -> float:
    """The share of the pairs without a true edge that are given one: 0 if there are none."""
    _, false, _, rejections = _confusion(truth, estimate)
    return false / (false + rejections) if false else 0.0


def f1_score(truth: MatrixLike, estimate: MatrixLike) -> float:
    """Twice the shared edges, over the edges of both graphs: 1 if both are empty."""
    hits, false, misses, _ = _confusion(truth, estimate)
    return 2 * hits / (2 * hits + false + misses) if false or misses else 1.0


def _both(truth: MatrixLike, estimate: MatrixLike) -> tuple[csr_array, csr_array]:
    names = names_of(truth)
    if names and labels_of(estimate) is None and set(names) == set(range(len(names))):
        text = (
            "truth is labelled by column numbers in another order, and estimate, which has no "
            "labels, was taken to be in that order too; if it is not, pass "
            "truth.sort_index().sort_index(axis=1)"
        )
        warn([("data", text)])
    true, estimated = as_sparse(truth, "truth", names), as_sparse(estimate, "estimate", names)
    if true.shape != estimated.shape:
        raise ValueError(f"truth has shape {true.shape}, but estimate has {estimated.shape}")
    return true, estimated


def _confusion(truth: MatrixLike, estimate: MatrixLike) -> tuple[int, int, int, int]:
    """True positives, false positives, false negatives and true negatives."""
    true, found = (triu(matrix, 1) != 0 for matrix in _both(truth, estimate))
    hits, n_pairs = true.multiply(found).nnz, math.comb(true.shape[0], 2)
    return hits, found.nnz - hits, true.nnz - hits, n_pairs - found.nnz - true.nnz + hits
