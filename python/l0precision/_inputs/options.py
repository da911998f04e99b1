"""The settings, and the data, as the core takes them. Their ranges are checked in Rust."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, TypeGuard

import numpy as np

from .. import _core
from .._bridge.threads import thread_count
from .._bridge.warnings import announce
from .aliases import Floats, MatrixLike, Names
from .columns import ordinal_columns
from .names import names_of, positions
from .rows import in_row_order, row_arguments
from .square import as_symmetric, in_order

Method: TypeAlias = Literal["search", "paper"]
Ridge: TypeAlias = float | Literal["auto"]
Correlation: TypeAlias = Literal[
    "pearson", "spearman", "kendall", "nonparanormal", "polychoric", "auto"
]
Missing: TypeAlias = Literal["pairwise", "drop", "error", "em", "auto"]
Tails: TypeAlias = Literal["gaussian", "student", "auto"]
Count: TypeAlias = int | Literal["auto"]
DropConstant: TypeAlias = bool | Literal["isolate"]
Ordinal: TypeAlias = Sequence[Hashable] | None
Compositional: TypeAlias = bool | Sequence[Sequence[Hashable]]
Lams: TypeAlias = Sequence[float] | Floats | None

TOL: float = _core.defaults()["tol"]
MAX_ITER: int = _core.defaults()["max_iter"]
AUTO = dict(sorted(_core.defaults(auto=True).items() - _core.defaults().items()))
FOR_EACH_ROW = ("sample_weight", "covariates", "groups", "time")


class Samples(NamedTuple):
    samples: Floats


class Covariance(NamedTuple):
    covariance: Floats


class Summary(NamedTuple):
    """Of complete rows that are held elsewhere."""

    covariance: Floats
    n: int
    means: Floats
    least: Floats
    most: Floats


class SampleOptions(TypedDict, total=False):
    """The settings of `GraphicalL0` and of its `fit` that functions of samples pass on."""

    # Whether to start from the settings of `GraphicalL0.auto()`.
    auto: bool
    gamma: float
    fdr: float | None
    n_samples: float | None
    n_factors: Count
    tails: Tails
    ar_order: Count
    correlation: Correlation
    ordinal: Ordinal
    missing: Missing
    compositional: Compositional
    checks: bool
    method: Method
    ridge: Ridge
    penalty_weights: MatrixLike
    assume_centered: bool
    drop_constant: DropConstant
    tol: float
    max_iter: int
    n_threads: int | None
    sample_weight: Any
    covariates: Any
    groups: Any
    time: Any


def core_options(names: Names, options: Mapping[str, Any]) -> dict[str, Any]:
    """The user's keywords, with matrices converted and the variables' names added."""
    core: dict[str, Any] = dict(options, names=names and [str(name) for name in names])
    if core.get("penalty_weights") is not None:
        core["penalty_weights"] = in_order(core["penalty_weights"], names, "penalty_weights")
    if core.get("init") is not None:
        core["init"] = as_symmetric(core["init"], "init", names)
    if core.get("ordinal") is not None:
        core["ordinal"] = _columns(core["ordinal"], names, "ordinal")
    if _is_list(wholes := core.get("compositional")):
        core["compositional"] = [_columns(own, names, "a whole in compositional") for own in wholes]
    if isinstance(core.get("lams"), np.ndarray):
        core["lams"] = core["lams"].tolist()
    core["n_threads"] = thread_count(core.get("n_threads"))
    core["announce"] = partial(announce, names)
    return core


def sample_options(names: Names, options: Mapping[str, Any], **others: Any) -> dict[str, Any]:
    for name in options.keys() - SampleOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword {name!r}")
    own = {**(AUTO if options.get("auto") else {}), **options, **others}
    own.pop("auto", None)
    return core_options(names, own)


def table_options(
    X: MatrixLike, n_rows: int, options: Mapping[str, Any], **others: Any
) -> dict[str, Any]:
    """`sample_options`, with what comes with each row of X and what its columns' types say."""
    core = sample_options(names_of(X), options, **others)
    rows = row_arguments(n_rows, *(in_row_order(core.get(k), X, k) for k in FOR_EACH_ROW))
    return dict(core, **rows, categorical=ordinal_columns(X))


def _is_list(given: Any) -> TypeGuard[Iterable[Any]]:
    return isinstance(given, Iterable) and not isinstance(given, str)


def _columns(given: Any, names: Names, what: str) -> list[Any]:
    if not _is_list(given):
        raise ValueError(f"{what} is {given!r}, but it must be a list of columns")
    columns = list(given)
    if any(isinstance(column, bool | np.bool_) for column in columns):
        raise ValueError(f"{what} holds True or False, but it must list the columns themselves")
    is_by_position = all(isinstance(column, int | np.integer) for column in columns)
    if names is None or (is_by_position and not set(columns) <= set(names)):
        return columns
    return positions(columns, names, "X")
