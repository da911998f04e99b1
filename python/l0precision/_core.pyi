from collections.abc import Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "SolvedFor",
    "arrange",
    "autocorrelations",
    "certify",
    "common_plan",
    "complete",
    "defaults",
    "findings",
    "fit_graph",
    "inverse",
    "kept_variance",
    "log_det",
    "main",
    "pair_chance",
    "path",
    "plan",
    "posterior",
    "prepare",
    "require_memory",
    "score",
    "select",
    "selected_inverse",
    "solve",
    "solve_l1",
    "to_dense",
    "to_html",
]

_Floats: TypeAlias = NDArray[np.float64]
_Pairs: TypeAlias = NDArray[np.int64]
# Dense, or the diagonal, the pairs above it and their values.
_Symmetric: TypeAlias = _Floats | tuple[_Floats, _Pairs, _Floats]
# `Samples`, `Summary` or `Covariance`.
_Data: TypeAlias = tuple[Any, ...]
_Fields: TypeAlias = dict[str, Any]

VERSION: str

@final
class SolvedFor:
    def __deepcopy__(self, memo: Any) -> SolvedFor: ...
    def covariance(self) -> _Floats: ...
    def penalty_weights(self) -> _Floats: ...

def defaults(auto: bool = False) -> _Fields: ...
def plan(samples: _Floats, options: _Fields) -> str: ...
def findings(samples: _Floats, options: _Fields) -> list[tuple[str, str, list[int]]]: ...
def common_plan(tables: Sequence[tuple[_Floats, _Fields]]) -> str: ...
def prepare(samples: _Floats, plan: str, as_scored: bool, options: _Fields) -> _Fields: ...
def solve(input: _Data, options: _Fields) -> _Fields: ...
def path(input: _Data, options: _Fields) -> list[_Fields]: ...
def posterior(input: _Data, options: _Fields) -> _Fields: ...
def select(
    matrices: Sequence[_Floats],
    graphs: Sequence[tuple[_Pairs, _Floats]],
    n_graphs: int,
    fdr: float,
    at_least: float,
    options: _Fields,
) -> _Fields: ...
def fit_graph(covariance: _Floats, edges: _Pairs, options: _Fields) -> _Fields: ...
def solve_l1(
    covariance: _Floats, alpha: float, penalize_diagonal: bool, options: _Fields
) -> _Fields: ...
def certify(covariance: _Floats, precision: _Symmetric, options: _Fields) -> _Fields: ...
def to_html(
    texts: tuple[str, str, Sequence[str]],
    nodes: tuple[Sequence[str], Sequence[str]],
    precision: _Symmetric,
    loadings: _Floats,
    expected_false_edges: float | None,
    verdicts: tuple[Sequence[_Floats], NDArray[np.int8]] | None,
) -> str: ...
def arrange(size: int, ends: _Pairs, partials: _Floats) -> _Floats: ...
def to_dense(matrix: _Symmetric) -> _Floats: ...
def inverse(matrix: _Symmetric) -> _Floats: ...
def log_det(matrix: _Symmetric) -> float: ...
def selected_inverse(diagonal: _Floats, ends: _Pairs, values: _Floats) -> _Floats: ...
def score(fit: object, samples: _Floats) -> list[_Floats]: ...
def complete(
    rows: _Floats, precision: _Floats, weights: _Floats
) -> tuple[_Floats, _Floats, _Floats]: ...
def autocorrelations(series: _Floats) -> _Floats: ...
def kept_variance(counts: Sequence[float]) -> float: ...
def pair_chance(lam: float, n_samples: float) -> float: ...
def require_memory(what: str, numbers: float) -> None: ...
def main(arguments: Sequence[str]) -> int: ...
