"""The types that cross the boundary."""

from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
# None stands for the column numbers.
Names: TypeAlias = list[Hashable] | None
# The diagonal, the pairs above it (one in each row), and their values.
Entries: TypeAlias = tuple[Floats, Integers, Floats]
# An array, nested lists or a data frame; in places also a SciPy sparse matrix.
MatrixLike: TypeAlias = Any
