"""Solves and square roots of a sparse precision matrix, for simulating and for judging."""

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from ._gaussian import sparse
from ._inputs import Floats, MatrixLike, Names, as_symmetric, in_order, is_sparse

# Dense work goes in blocks of about this many numbers.
BLOCK = 1 << 22


def as_sparse(matrix: MatrixLike, what: str, names: Names = None) -> csr_array:
    """A square, symmetric, finite matrix, dense or sparse, without stored zeros."""
    rows = csr_array(matrix if is_sparse(matrix) else in_order(matrix, names, what))
    if not np.isfinite(rows.data).all():
        raise ValueError(f"{what} holds NaN or infinity, but it must be finite")
    entries = as_symmetric(rows, what)
    assert isinstance(entries, tuple)
    symmetric = sparse(entries)
    symmetric.eliminate_zeros()
    return symmetric


class Factor:
    """A positive-definite matrix as `P' L D L' P`, where P is a permutation that keeps L sparse."""

    def __init__(self, matrix: csr_array, what: str) -> None:
        refusal = ValueError(f"{what} is not positive definite; its eigenvalues must be positive")
        try:
            # Pivoting on the diagonal alone makes SuperLU's U equal to D L'.
            self._lu = splu(
                csc_array(matrix), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}
            )
        except RuntimeError:
            raise refusal from None
        self._pivots = self._lu.U.diagonal()
        if (self._pivots <= 0).any() or (self._lu.perm_r != self._lu.perm_c).any():
            raise refusal
        self._lower = self._lu.L

    @property
    def log_det(self) -> float:
        return float(np.log(self._pivots).sum())

    def solve(self, columns: Floats) -> Floats:
        return np.asarray(self._lu.solve(columns))

    def colour(self, noise: Floats) -> Floats:
        """Turns columns of white noise into columns whose covariance is the matrix's inverse."""
        return self.solve((self._lower @ (np.sqrt(self._pivots)[:, None] * noise))[self._lu.perm_r])
