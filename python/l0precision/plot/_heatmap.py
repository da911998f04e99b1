"""The partial correlations as a matrix."""

from itertools import pairwise
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from .._inputs import Floats, Integers
from .._inputs.node_groups import Groups
from .._results.fit import Fitted, fit_of
from ._style import NEGATIVE, NEUTRAL, POSITIVE, axes, labels_of, members

_COLOURS = LinearSegmentedColormap.from_list(
    "partial_correlation", ["#6B2F00", NEGATIVE, "white", POSITIVE, "#003959"], N=255
).with_extremes(bad="#DDDDDD")
_MOST_LABELLED = 70


def heatmap(
    result: Fitted,
    *,
    ax: Axes | None = None,
    order: Literal["input", "cluster"] = "input",
    groups: Groups = None,
) -> Axes:
    """The matrix of partial correlations. White is no edge, and the diagonal is grey.

    Parameters
    ----------
    result : Fit or fitted estimator
    order : {"input", "cluster"}
        With "cluster", strongly linked variables are put next to each other.
    groups : mapping or sequence, optional
        As for `network`. Each group's variables are kept together, and outlined.
    """
    if order not in ("input", "cluster"):
        raise ValueError(f"order is {order!r}, but it must be 'input' or 'cluster'")
    fit = fit_of(result)
    matrix, size, grouped = fit.partial_correlation, len(fit.columns), members([fit], groups)
    blocks = list(grouped.values()) or [np.arange(size)]
    if order == "cluster":
        blocks = [block[_cluster_order(matrix[np.ix_(block, block)])] for block in blocks]
    rows = np.concatenate(blocks)
    shown = matrix[np.ix_(rows, rows)]
    np.fill_diagonal(shown, np.nan)

    is_labelled = size <= _MOST_LABELLED
    side = float(np.clip(4.5 + 0.1 * size, 5, 9.5))
    ax = axes(ax, side + 1.2, side)
    # Cells of a pixel or two show only in full colour, so the strongest edges share the darkest.
    limit = np.quantile(np.abs(fit._partials), 1 if is_labelled else 0.85) if fit.n_edges else 1
    image = ax.imshow(shown, _COLOURS, vmin=-limit, vmax=limit, interpolation="none")
    extend: Literal["neither", "both"] = "neither" if is_labelled else "both"
    ax.figure.colorbar(image, ax=ax, label="partial correlation", shrink=0.7, extend=extend)

    starts = np.cumsum([0, *map(len, blocks)]) - 0.5
    for low, high in pairwise(starts) if grouped else ():
        ax.plot([low, high, high, low, low], [low, low, high, high, low], NEUTRAL, linewidth=0.6)
    names = labels_of(fit.variables)
    if is_labelled:
        _name_ticks(ax, np.arange(size, dtype=float), [names[row] for row in rows])
    elif grouped:
        _name_ticks(ax, (starts[:-1] + starts[1:]) / 2, list(grouped))
    else:
        ticks = np.linspace(0, size - 1, 30).round()
        _name_ticks(ax, ticks, [names[rows[int(tick)]] for tick in ticks])
    return ax


def _cluster_order(partials: Floats) -> Integers:
    if len(partials) < 3:
        return np.arange(len(partials))
    distances = squareform(1 - np.abs(partials), checks=False)
    tree = linkage(distances, "average", optimal_ordering=len(partials) <= 500)
    return np.asarray(leaves_list(tree))


def _name_ticks(ax: Axes, ticks: Floats, names: list[str]) -> None:
    size = 10 if len(names) <= 20 else 8
    ax.set_xticks(ticks, names, rotation=90, fontsize=size)
    ax.set_yticks(ticks, names, fontsize=size)
