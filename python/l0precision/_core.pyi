from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "SolvedFor",
    "certify",
    "defaults",
    "distances",
    "fit_graph",
    "innovations",
    "inverse",
    "kept_variance",
    "log_det",
    "log_ratios",
    "main",
    "pair_chance",
    "path",
    "prepare",
    "require_memory",
    "solve",
    "solve_l1",
    "to_dense",
    "to_html",
]

_Floats: TypeAlias = NDArray[np.float64]
_Pairs: TypeAlias = NDArray[np.int64]
# Dense, or the diagonal, the pairs above it and their values.
_Symmetric: TypeAlias = _Floats | tuple[_Floats, _Pairs, _Floats]
# `Samples` or `Covariance`.
_Data: TypeAlias = tuple[_Floats]
_Fields: TypeAlias = dict[str, Any]

VERSION: str

@final
class SolvedFor:
    def covariance(self) -> _Floats: ...
    def penalty_weights(self) -> _Floats: ...

def defaults() -> _Fields: ...
def prepare(input: _Data, as_scored: bool, options: _Fields) -> _Fields: ...
def solve(input: _Data, options: _Fields) -> _Fields: ...
def path(input: _Data, options: _Fields) -> list[_Fields]: ...
def fit_graph(covariance: _Floats, edges: _Pairs, options: _Fields) -> _Fields: ...
def solve_l1(
    covariance: _Floats, alpha: float, penalize_diagonal: bool, options: _Fields
) -> _Fields: ...
def certify(covariance: _Floats, precision: _Symmetric, options: _Fields) -> _Fields: ...
def to_html(
    title: str,
    names: Sequence[str],
    edges: Sequence[tuple[int, int, float]],
    cautions: Sequence[str],
    expected_false_edges: float | None,
    method: str,
) -> str: ...
def to_dense(matrix: _Symmetric) -> _Floats: ...
def inverse(matrix: _Symmetric) -> _Floats: ...
def log_det(matrix: _Symmetric) -> float: ...
def distances(
    precision: _Symmetric, loadings: _Floats, has_offset: bool, location: _Floats, samples: _Floats
) -> tuple[_Floats, _Floats]: ...
def log_ratios(amounts: _Floats) -> _Floats: ...
def innovations(series: _Floats, coefficients: _Floats) -> _Floats: ...
def kept_variance(counts: Sequence[float]) -> float: ...
def pair_chance(lam: float, n_samples: float) -> float: ...
def require_memory(what: str, numbers: float) -> None: ...
def main(arguments: Sequence[str]) -> int: ...
