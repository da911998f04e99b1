"""From what users hold to what the core takes. The values themselves are checked in Rust."""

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
from .rows import in_row_order, row_arguments, row_weights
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
    "in_row_order",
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
    "row_weights",
    "sample_values",
    "unwrapped",
    "warn_if_covariance",
]
