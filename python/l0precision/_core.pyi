from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "certify",
    "distances",
    "fit_graph",
    "inverse",
    "log_det",
    "main",
    "path",
    "solve",
    "solve_l1",
    "to_dense",
]

_Floats: TypeAlias = NDArray[np.float64]
_Pairs: TypeAlias = NDArray[np.int64]
# Dense, or the diagonal, the pairs above it and their values.
_Symmetric: TypeAlias = _Floats | tuple[_Floats, _Pairs, _Floats]
_Fields: TypeAlias = dict[str, Any]

VERSION: str

def solve(matrix: _Floats, is_samples: bool, options: _Fields) -> _Fields: ...
def path(matrix: _Floats, is_samples: bool, options: _Fields) -> list[_Fields]: ...
def fit_graph(covariance: _Floats, edges: _Pairs, options: _Fields) -> _Fields: ...
def solve_l1(
    covariance: _Floats, alpha: float, penalize_diagonal: bool, options: _Fields
) -> _Fields: ...
def certify(covariance: _Floats, precision: _Symmetric, options: _Fields) -> _Fields: ...
def to_dense(matrix: _Symmetric) -> _Floats: ...
def inverse(matrix: _Symmetric) -> _Floats: ...
def log_det(matrix: _Symmetric) -> float: ...
def distances(
    precision: _Symmetric, location: _Floats, samples: _Floats
) -> tuple[_Floats, _Floats]: ...
def main(arguments: Sequence[str]) -> int: ...
