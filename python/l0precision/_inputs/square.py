"""Matrices with a row and a column for each variable."""

from collections.abc import Hashable

import numpy as np

from .. import _core
from .aliases import Entries, Floats, Integers, MatrixLike, Names
from .kinds import is_frame, is_sparse, labels_of
from .names import comparable, distinct, positions, respelled
from .values import as_floats

# Mirror entries may differ by this much, relatively. The core sees only one triangle of a sparse
# matrix, so its rule for dense ones is applied here; a test holds the two together.
_ROUNDING = 1e-5


def in_order(matrix: MatrixLike, names: Names, what: str) -> Floats:
    """A matrix over the variables. If both it and the data have labels, they are matched."""
    values = as_floats(matrix, what)
    if values.shape[0] != values.shape[1]:
        return values
    values = _rows_as_columns(values, matrix)
    if (labels := comparable(matrix, names)) is None:
        return values
    own, wanted = labels
    if len(own) != len(wanted):
        # It may cover only the columns that vary. Any other size is refused later.
        present = set(own)
        wanted = [name for name in wanted if name in present]
    if own == wanted or len(own) != len(wanted):
        return values
    order = positions(wanted, own, what)
    return values[np.ix_(order, order)]


def _rows_as_columns(values: Floats, frame: MatrixLike) -> Floats:
    """Rows follow the columns unless they carry the same labels themselves."""
    if not (is_frame(frame) and hasattr(frame, "index")):
        return values
    columns: list[Hashable] = distinct(labels_of(frame) or [])
    rows = respelled(distinct(list(frame.index)), columns)
    if rows is None or rows == columns:
        return values
    moved = values[positions(columns, rows, "the index")]
    # Every pandas frame has row numbers, whether or not anyone meant them as labels.
    is_unlabelled = list(frame.index) == list(range(len(rows)))
    return values if is_unlabelled and _is_symmetric(values) and not _is_symmetric(moved) else moved


def _is_symmetric(values: Floats) -> bool:
    return bool(np.allclose(values, values.T, atol=0, equal_nan=True))


def as_symmetric(matrix: MatrixLike, what: str, names: Names = None) -> Floats | Entries:
    """A dense or SciPy sparse symmetric matrix, in a form that the core takes."""
    if not is_sparse(matrix):
        return in_order(matrix, names, what)
    if matrix.shape[0] != matrix.shape[-1] or matrix.ndim != 2:
        raise ValueError(f"{what} must be square, but its shape is {matrix.shape}")
    rows = matrix.tocsr().astype(float)
    diagonal = rows.diagonal()
    for i, j in _asymmetric_pairs(rows, diagonal)[:1]:
        raise ValueError(
            f"{what} is not symmetric: entry ({i}, {j}) is {rows[i, j]} "
            f"and entry ({j}, {i}) is {rows[j, i]}"
        )
    mean = (rows / 2 + rows.T / 2).tocoo()
    upper = mean.row < mean.col
    pairs = np.column_stack([mean.row[upper], mean.col[upper]]).astype(np.int64)
    return diagonal, pairs, mean.data[upper]


def _asymmetric_pairs(rows: MatrixLike, diagonal: Floats) -> Integers:
    gaps = (rows - rows.T).tocoo()
    if not gaps.nnz:
        return np.empty((0, 2), np.int64)
    i, j, roots = gaps.row, gaps.col, np.sqrt(np.abs(diagonal))
    smaller = np.minimum(*(np.abs(np.ravel(rows[a, b])) for a, b in [(i, j), (j, i)]))
    is_apart = np.abs(gaps.data) > _ROUNDING * np.maximum(roots[i] * roots[j], smaller)
    return np.column_stack([i[is_apart], j[is_apart]])


def as_sparse(matrix: MatrixLike, what: str, names: Names = None) -> Entries:
    """A square, symmetric, finite matrix, dense or sparse, without stored zeros."""
    from scipy.sparse import csr_array

    rows = csr_array(matrix if is_sparse(matrix) else in_order(matrix, names, what))
    if not np.isfinite(rows.data).all():
        raise ValueError(f"{what} holds NaN or infinity, but it must be finite")
    diagonal, pairs, values = as_symmetric(rows, what)
    return diagonal, pairs[values != 0], values[values != 0]


def log_det(entries: Entries, what: str) -> float:
    try:
        return _core.log_det(entries)
    except ValueError:
        raise ValueError(
            f"{what} is not positive definite; its eigenvalues must be positive"
        ) from None
