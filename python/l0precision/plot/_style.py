"""What the pictures share. The colour-blind-safe colours are Okabe and Ito's and Paul Tol's."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from .._fit import Fit
from .._inputs import Integers

POSITIVE, NEGATIVE, NEUTRAL = "#0072B2", "#D55E00", "#555555"
_GROUP_COLOURS = (
    *("#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE"),
    *("#882255", "#44AA99", "#999933", "#AA4499", "#BBBBBB"),
)
# Ten colours alone are too many to tell apart on small marks.
_GROUP_MARKERS = "os^D"
_LONGEST_LABEL = 28

# A Fit, a fitted estimator, or the result of `stars` or `bootstrap`.
Fitted: TypeAlias = Any
Groups: TypeAlias = Mapping[Any, Hashable] | Sequence[Hashable] | None


def fit_of(result: Fitted) -> Fit:
    fit = result._fitted() if hasattr(result, "_fitted") else getattr(result, "fit", result)
    if not isinstance(fit, Fit):
        raise TypeError(f"expected a Fit or a fitted estimator, not {type(result).__name__}")
    return fit


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="compressed")[1]


def label(name: Hashable) -> str:
    text = str(name)
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL // 2]}…{text[1 - _LONGEST_LABEL // 2 :]}"
    # matplotlib reads text between two dollar signs as mathematics.
    return text.replace("$", r"\$")


def members(fit: Fit, groups: Groups) -> dict[str, Integers]:
    """Each group's rows of the precision matrix, largest group first."""
    if groups is None:
        return {}
    if hasattr(groups, "keys") and any(name in groups for name in fit.variables):
        named: Any = groups
        own = [named.get(name, "other") for name in fit.variables]
    elif (
        not isinstance(groups, Mapping)
        and len(groups) > fit.columns[-1]
        and (len(groups) == len(fit._names or groups))
    ):
        by_column = list(groups)
        own = [by_column[column] for column in fit.columns]
    else:
        raise ValueError("groups must map the variables' names to groups, or list one per column")
    names, codes, sizes = np.unique([str(g) for g in own], return_inverse=True, return_counts=True)
    return {label(names[g]): np.flatnonzero(codes == g) for g in np.argsort(-sizes, kind="stable")}


def group_styles() -> Iterator[tuple[str, str]]:
    return zip(cycle(_GROUP_COLOURS), cycle(_GROUP_MARKERS))
