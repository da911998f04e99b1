"""What the pictures share. The colour-blind-safe colours are Okabe and Ito's and Paul Tol's."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._inputs import Integers
from .._inputs.node_groups import Groups
from .._results.gaussian import Gaussian

POSITIVE, NEGATIVE, NEUTRAL = "#0072B2", "#D55E00", "#555555"
_GROUP_COLOURS = (
    *("#332288", "#DDCC77", "#117733", "#CC6677", "#88CCEE"),
    *("#882255", "#44AA99", "#999933", "#AA4499", "#BBBBBB"),
)
# Ten colours alone are too many to tell apart on small marks.
_GROUP_MARKERS = "os^D"
_LONGEST_LABEL = 28


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="compressed")[1]


def check_panels(axes: Any, count: int) -> list[Axes]:
    panels = list(np.ravel(axes))
    if len(panels) != count or not all(isinstance(ax, Axes) for ax in panels):
        raise ValueError(f"axes must hold {count} matplotlib Axes, one for each panel")
    return panels


def labels_of(names: Iterable[Hashable]) -> list[str]:
    """Long names lose their middle, unless that is what tells them apart."""
    # A spreadsheet's headings may have line breaks, and labels are measured as one line.
    texts = [re.sub(r"[\t\r\n]+", " ", str(name)) for name in names]
    counts = Counter(map(_shortened, set(texts)))
    kept = [_shortened(text) if counts[_shortened(text)] == 1 else text for text in texts]
    # matplotlib reads text between two dollar signs as mathematics.
    return [text.replace("$", r"\$") for text in kept]


def _shortened(text: str) -> str:
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def members(fits: Sequence[Gaussian], groups: Groups) -> dict[str, Integers]:
    """Each group's places among the variables of the fits, largest group first."""
    if groups is None:
        return {}
    own = dict(
        pair for fit in fits for pair in zip(fit.variables, fit._groups(groups), strict=True)
    )
    names, codes, sizes = np.unique(list(own.values()), return_inverse=True, return_counts=True)
    texts = labels_of(names)
    return {texts[g]: np.flatnonzero(codes == g) for g in np.argsort(-sizes, kind="stable")}


def group_styles() -> Iterator[tuple[str, str]]:
    return zip(cycle(_GROUP_COLOURS), cycle(_GROUP_MARKERS))
