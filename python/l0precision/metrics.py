"""How good an estimate is. Precision matrices may be arrays, data frames or SciPy sparse matrices.

The rates count pairs of variables, so the diagonal plays no part in them.
"""

import math

import numpy as np

from . import _core
from ._bridge.warnings import warn
from ._inputs import Entries, Integers, MatrixLike, in_order, labels_of, names_of
from ._inputs.square import as_sparse, log_det
from ._results.gaussian import sparse

__all__ = ["ebic", "f1_score", "false_positive_rate", "kl_divergence", "true_positive_rate"]


def kl_divergence(truth: MatrixLike, estimate: MatrixLike) -> float:
    """`tr(C X) - log det(C X) - p`, for the estimate X and the inverse C of the true precision.

    This is Marjanovic and Hero's measure. It has no factor 1/2, so it is twice the usual
    Kullback-Leibler divergence of the estimated Gaussian from the true one.
    """
    true, estimated = _both(truth, estimate)
    ratio, p = log_det(estimated, "estimate") - log_det(true, "truth"), len(true[0])
    # The trace reads the true covariance only on the estimate's graph.
    keys = np.union1d(_keys(true), _keys(estimated))
    values = np.zeros(len(keys))
    values[np.searchsorted(keys, _keys(true))] = true[2]
    inverse = _core.selected_inverse(true[0], np.column_stack(np.divmod(keys, p)), values)
    on_edges = inverse[p + np.searchsorted(keys, _keys(estimated))]
    return float(inverse[:p] @ estimated[0] + 2 * on_edges @ estimated[2] - ratio - p)


def ebic(S: MatrixLike, precision: MatrixLike, n_samples: int, *, gamma: float = 0.5) -> float:
    """The extended BIC, `n (tr(S X) - log det X) + edges (log n + 4 gamma log p)`."""
    covariance = in_order(S, names_of(S), "S")
    matrix = sparse(entries := as_sparse(precision, "precision", names_of(S)))
    if covariance.shape != matrix.shape:
        raise ValueError(f"S has shape {covariance.shape}, but precision has {matrix.shape}")
    if not np.isfinite(covariance).all():
        raise ValueError("S holds NaN or infinity, but it must be finite")
    if not (n_samples >= 1 and gamma >= 0):
        raise ValueError(f"n_samples ({n_samples}) must be at least 1, gamma ({gamma}) at least 0")
    loss = matrix.multiply(covariance).sum() - log_det(entries, "precision")
    price = math.log(n_samples) + 4 * gamma * math.log(len(covariance))
    return float(n_samples * loss + len(entries[2]) * price)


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


def _both(truth: MatrixLike, estimate: MatrixLike) -> tuple[Entries, Entries]:
    names = names_of(truth)
    if names and labels_of(estimate) is None and set(names) == set(range(len(names))):
        text = (
            "truth is labelled by column numbers in another order, and estimate, which has no "
            "labels, was taken to be in that order too; if it is not, pass "
            "truth.sort_index().sort_index(axis=1)"
        )
        warn([("data", text)])
    true, estimated = as_sparse(truth, "truth", names), as_sparse(estimate, "estimate", names)
    if (p := len(true[0])) != (other := len(estimated[0])):
        raise ValueError(f"truth has shape {p, p}, but estimate has {other, other}")
    return true, estimated


def _confusion(truth: MatrixLike, estimate: MatrixLike) -> tuple[int, int, int, int]:
    """True positives, false positives, false negatives and true negatives."""
    true, found = _both(truth, estimate)
    hits, n_true, n_found = (
        len(np.intersect1d(_keys(true), _keys(found))),
        len(true[2]),
        len(found[2]),
    )
    return hits, n_found - hits, n_true - hits, math.comb(len(true[0]), 2) - n_found - n_true + hits


def _keys(entries: Entries) -> Integers:
    return np.asarray(entries[1] @ [len(entries[0]), 1])
