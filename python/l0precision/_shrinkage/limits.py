"""Input that cannot be fitted, refused before any work."""

import numpy as np

from .._core import require_memory
from .._inputs import Floats, Names
from .standard import Standard

# Dense p x p matrices: each fold's targets, and what one step works in.
_MATRICES_IN_A_FOLD = 4
_MATRICES_AT_WORK = 14
# Beyond this, or below its inverse, a variance or a precision may leave the range of a float.
_LARGEST_SCALE = 1e140


def label(names: Names, column: int) -> str:
    return repr(names[column]) if names else str(column)


def check_values(samples: Floats, names: Names) -> None:
    for row, column in np.argwhere(np.isinf(samples))[:1]:
        raise ValueError(
            f"X is infinite in row {row}, column {label(names, column)}; correct it or make it NaN"
        )
    for column in np.flatnonzero(np.isnan(samples).all(axis=0))[:1]:
        raise ValueError(f"column {label(names, column)} of X has no values, only NaN; drop it")


def check_scales(whole: Standard, names: Names) -> None:
    if not len(whole.columns):
        raise ValueError("every column of X is constant, so there is no covariance to estimate")
    is_extreme = (whole.scale > _LARGEST_SCALE) | (whole.scale < 1 / _LARGEST_SCALE)
    for at in np.flatnonzero(is_extreme)[:1]:
        raise ValueError(
            f"column {label(names, whole.columns[at])} of X varies by about {whole.scale[at]:.0e}, "
            "which is too extreme to square; change its unit"
        )


def check_memory(p: int, n_splits: int) -> None:
    numbers = p**2 * (_MATRICES_IN_A_FOLD * n_splits + _MATRICES_AT_WORK)
    try:
        require_memory(f"GraphShrinkage of {p} variables in {n_splits} splits", numbers)
    except MemoryError as error:
        raise MemoryError(f"{error} (it is dense; GraphicalL0CV is sparse)") from None
