"""Tables of samples, one in each row."""

import os

import numpy as np

from .._warnings import warn
from .aliases import Floats, MatrixLike, Names
from .kinds import is_a, is_distributed, is_sparse, unwrapped
from .names import comparable, positions
from .values import as_floats


def as_samples(X: MatrixLike) -> Floats:
    samples = sample_values(X)
    warn_if_covariance(samples)
    return samples


def sample_values(X: MatrixLike, what: str = "X") -> Floats:
    """As `as_floats`, and sparse matrices and AnnData too. An entry that is not stored is 0."""
    if is_distributed(X):
        raise ValueError(
            f"this needs the rows of {what}, which Dask holds; call .compute() on as many as fit "
            "in memory, or use GraphicalL0 or path_samples, which need only moments"
        )
    X = unwrapped(X)
    if is_a(X, "dask.array", "Array"):
        X = X.compute()
    elif is_a(X, "anndata.abc", "CSRDataset", "CSCDataset"):
        X = X.to_memory()
    if is_sparse(X):
        _require_room(X.shape, what)
        X = X.astype(np.result_type(X.dtype, float), copy=False).toarray()
    return as_floats(X, what)


def aligned_samples(X: MatrixLike, names: Names, what: str = "X") -> Floats:
    """Samples of variables that are known already. If both have labels, they are matched."""
    samples, labels = sample_values(X, what), comparable(X, names)
    if labels is None or labels[0] == labels[1]:
        return samples
    own, wanted = labels
    return samples[:, positions(wanted, own, what)]


def warn_if_covariance(samples: Floats) -> None:
    n, p = samples.shape
    if n != p or p < 2:
        return
    with np.errstate(all="ignore"):
        # The first row settles it for nearly all real samples, at no cost.
        if np.allclose(samples[0], samples[:, 0], 1e-4, 0) and np.allclose(
            samples, samples.T, 1e-4, 1e-12 * np.abs(samples[0, 0])
        ):
            text = (
                f"X is square and symmetric, and its {n} rows were taken as samples; "
                "for a covariance or correlation matrix use l0precision.solve(S, n_samples=n)"
            )
            warn([("data", text)])


def _require_room(shape: tuple[int, ...], what: str) -> None:
    """Unix grants more memory than it has, and kills the process that then fills it."""
    if not hasattr(os, "sysconf"):
        return
    # The dense table, and the core's standardised copy.
    needed = 2 * 8 * np.prod(shape, dtype=float)
    if needed > (held := os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")):
        raise MemoryError(
            f"{what} is sparse with shape {shape}, and working on it densely needs "
            f"{needed / 2**30:.1f} GiB of this machine's {held / 2**30:.1f}; keep fewer columns, "
            "or pass dask.array.from_array(X, chunks=(10_000, -1)), which is read block by block"
        )
