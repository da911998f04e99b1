"""From what users hold to what the core takes. The values themselves are checked in Rust."""

import os
import sys
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._warnings import warn

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Names: TypeAlias = list[Hashable] | None
# The diagonal, the pairs above it (one in each row), and their values.
Entries: TypeAlias = tuple[Floats, Integers, Floats]
# An array, nested lists or a data frame; in places also a SciPy sparse matrix.
MatrixLike: TypeAlias = Any

TOL = 1e-8
MAX_ITER = 1000


def is_frame(matrix: MatrixLike) -> bool:
    return all(hasattr(matrix, name) for name in ("shape", "columns", "dtypes"))


def is_sparse(matrix: MatrixLike) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(matrix))


def names_of(matrix: MatrixLike) -> Names:
    """A data frame's column labels. Repeats are told apart as pandas does it: a, a.1, a.2."""
    if not is_frame(matrix):
        return None
    names = list(matrix.columns)
    taken, seen = set(names), Counter[Hashable]()
    if len(taken) < len(names):
        for column, name in enumerate(list(names)):
            while seen[name] and names[column] in taken:
                names[column] = f"{name}.{seen[name]}"
                seen[name] += names[column] in taken
            taken.add(names[column])
            seen[name] += 1
    return None if names == list(range(len(names))) else names


def as_floats(matrix: MatrixLike, what: str) -> Floats:
    """A 2-D array of float64 in any layout, copied only if need be, with NaN where missing."""
    if is_sparse(matrix):
        raise TypeError(f"{what} is sparse, but a dense matrix is needed; use .toarray()")
    if is_frame(matrix):
        matrix = _frame_values(matrix, what)
    array = np.asanyarray(matrix)
    if array.dtype.kind in "cmM":
        raise ValueError(f"{what} holds {array.dtype}, but it must hold real numbers")
    if array.ndim != 2:
        raise ValueError(f"{what} must have 2 dimensions, but its shape is {array.shape}")
    try:
        array = array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} must hold numbers only: {error}") from None
    if hasattr(array, "mask"):
        array = np.ma.filled(array, np.nan)
    return np.require(array, float, ["ALIGNED", "ENSUREARRAY"])


def _frame_values(frame: Any, what: str) -> Any:
    dtypes = list(frame.dtypes)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(dtypes)):
        return frame.to_numpy(float)
    if hasattr(frame, "to_series") and all(dtype.is_numeric() for dtype in set(dtypes)):
        return frame.to_numpy()
    values = np.empty(frame.shape, order="F")
    for column, (name, dtype) in enumerate(zip(frame.columns, dtypes, strict=True)):
        try:
            values[:, column] = _column_values(frame, column, dtype)
        except (TypeError, ValueError):
            raise ValueError(
                f"column {name!r} of {what} holds {dtype}, not real numbers; drop it or convert it"
            ) from None
    return values


def _column_values(frame: Any, column: int, dtype: Any) -> Any:
    if hasattr(frame, "iloc") and dtype.kind not in "cmM":
        series = frame.iloc[:, column]
        return series.to_numpy(object if dtype.kind == "O" else float, na_value=np.nan)
    if hasattr(frame, "to_series") and (dtype.is_numeric() or dtype.to_python() is bool):
        return frame.to_series(column).cast(float).to_numpy()
    raise TypeError


def as_samples(X: MatrixLike) -> Floats:
    samples = as_floats(X, "X")
    warn_if_covariance(samples)
    return samples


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


def in_order(matrix: MatrixLike, names: Names, what: str) -> Floats:
    """A matrix over the variables. If both it and the data have names, they are matched."""
    values, own = as_floats(matrix, what), names_of(matrix)
    if own is None or names is None or values.shape != (len(names), len(names)):
        return values
    # Rows follow the columns unless they carry the same names themselves.
    rows = list(getattr(matrix, "index", ()))
    rows = rows if set(rows) == set(own) else own
    if rows == own == names:
        return values
    return values[np.ix_(positions(names, rows, what), positions(names, own, what))]


def positions(wanted: list[Hashable], names: list[Hashable], what: str) -> list[int]:
    place = {name: position for position, name in enumerate(names)}
    try:
        return [place[name] for name in wanted]
    except KeyError as error:
        raise ValueError(f"{what} has no variable named {error.args[0]!r}") from None


def as_symmetric(matrix: MatrixLike, what: str, names: Names = None) -> Floats | Entries:
    """A dense or SciPy sparse symmetric matrix, in a form that the core takes."""
    if not is_sparse(matrix):
        return in_order(matrix, names, what)
    if matrix.shape[0] != matrix.shape[-1] or matrix.ndim != 2:
        raise ValueError(f"{what} must be square, but its shape is {matrix.shape}")
    rows = matrix.tocsr().astype(float)
    diagonal = rows.diagonal()
    gaps, scale = (rows - rows.T).tocoo(), np.sqrt(np.abs(diagonal))
    for at in np.flatnonzero(np.abs(gaps.data) > 1e-6 * scale[gaps.row] * scale[gaps.col])[:1]:
        i, j = gaps.row[at], gaps.col[at]
        raise ValueError(
            f"{what} is not symmetric: entry ({i}, {j}) is {rows[i, j]} "
            f"and entry ({j}, {i}) is {rows[j, i]}"
        )
    mean = (rows / 2 + rows.T / 2).tocoo()
    upper = mean.row < mean.col
    pairs = np.column_stack([mean.row[upper], mean.col[upper]]).astype(np.int64)
    return diagonal, pairs, mean.data[upper]


def core_options(names: Names, options: Mapping[str, Any]) -> dict[str, Any]:
    """The user's keywords, with matrices converted and the variables' names added."""
    core: dict[str, Any] = dict(options, names=names and [str(name) for name in names])
    if core.get("penalty_weights") is not None:
        core["penalty_weights"] = in_order(core["penalty_weights"], names, "penalty_weights")
    if core.get("init") is not None:
        core["init"] = as_symmetric(core["init"], "init", names)
    if isinstance(core.get("lams"), np.ndarray):
        core["lams"] = core["lams"].tolist()
    if isinstance(core.get("n_samples"), float) and core["n_samples"].is_integer():
        core["n_samples"] = int(core["n_samples"])
    core["n_threads"] = _threads(core.get("n_threads"))
    return core


def _threads(n_threads: int | None) -> int | None:
    if n_threads is not None:
        return None if n_threads == -1 else n_threads
    # This is how joblib, Dask and batch schedulers tell a worker its share of the cores.
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if limit.isdecimal() and int(limit) > 0 else None
