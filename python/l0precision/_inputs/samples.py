"""Tables of samples, one in each row."""

from typing import Any

import numpy as np

from .. import _core
from .._bridge.warnings import warn
from .aliases import Floats, MatrixLike, Names
from .kinds import is_a, is_dask_frame, is_distributed, is_sparse, unwrapped
from .names import comparable, positions
from .values import as_floats


def as_samples(X: MatrixLike) -> Floats:
    samples = sample_values(X)
    warn_if_covariance(samples)
    return samples


def sample_values(X: MatrixLike, what: str = "X") -> Floats:
    """As `as_floats`, and sparse matrices and AnnData too. An entry that is not stored is 0."""
    X = unwrapped(X)
    if is_distributed(X):
        X = _collected(X, what)
    elif is_a(X, "dask.array", "Array"):
        X = X.compute()
    elif is_a(X, "anndata.abc", "CSRDataset", "CSCDataset"):
        X = X.to_memory()
    if is_sparse(X):
        cure = "or pass dask.array.from_array(X, chunks=(10_000, -1)), which is read block by block"
        _require_room(
            X.shape, f"{what} is sparse with shape {X.shape}, and working on it densely", cure
        )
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


def _collected(X: Any, what: str) -> Any:
    if not is_dask_frame(X) and np.isnan(X.shape).any():
        X = X.copy().compute_chunk_sizes()
    shape = len(X), X.shape[1]
    cure = "only plain fits and paths of complete rows do without them"
    _require_room(shape, f"this needs the rows of {what} from Dask, which", cure)
    warn(
        [
            (
                "data",
                f"collected all {shape[0]} rows of {what} from Dask, since {cure}",
            )
        ]
    )
    return X.compute()


def _require_room(shape: tuple[int, ...], what: str, cure: str) -> None:
    try:
        # The dense table, and the core's standardised copy.
        _core.require_memory(what, 2 * float(np.prod(shape, dtype=float)))
    except MemoryError as error:
        raise MemoryError(f"{error}; {cure}") from None
