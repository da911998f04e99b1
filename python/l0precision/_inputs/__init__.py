"""From what users hold to what the core takes. The values themselves are checked in Rust."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._threads import thread_count
from .aliases import Entries, Floats, Integers, MatrixLike, Names
from .columns import ordinal_columns, ordinal_levels
from .kinds import (
    as_known_frame,
    is_dask_frame,
    is_distributed,
    is_frame,
    is_sparse,
    labels_of,
    unwrapped,
)
from .names import comparable, names_of, positions
from .rows import row_arguments
from .samples import aligned_samples, as_samples, sample_values, warn_if_covariance
from .square import as_symmetric, in_order
from .values import as_floats

__all__ = [
    "Entries",
    "Floats",
    "Integers",
    "MatrixLike",
    "Names",
    "aligned_samples",
    "as_floats",
    "as_known_frame",
    "as_samples",
    "as_symmetric",
    "comparable",
    "in_order",
    "is_dask_frame",
    "is_distributed",
    "is_frame",
    "is_sparse",
    "labels_of",
    "names_of",
    "ordinal_columns",
    "ordinal_levels",
    "positions",
    "row_arguments",
    "sample_values",
    "unwrapped",
    "warn_if_covariance",
]

TOL = 1e-8
MAX_ITER = 1000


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
    core["n_threads"] = thread_count(core.get("n_threads"))
    return core
