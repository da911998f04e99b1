"""The graph as nodes and lines."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from .._fit import Fit
from .._inputs import Floats, positions
from ._layout import SMALL, arrange, write_labels
from ._style import (
    NEGATIVE,
    NEUTRAL,
    POSITIVE,
    Fitted,
    Groups,
    axes,
    fit_of,
    group_styles,
    label,
    members,
)

_HUBS_LABELLED = 25
_MOST_ARRANGED = 5000


def network(
    result: Fitted,
    *,
    ax: Axes | None = None,
    groups: Groups = None,
    labels: bool | Collection[Hashable] | None = None,
    threshold: float = 0.0,
    layout: Mapping[Any, Sequence[float]] | None = None,
) -> Axes:
    """The graph, with a partial correlation's sign as colour and its strength as width.

    Parameters
    ----------
    result : Fit or fitted estimator
    groups : mapping or sequence, optional
        Each variable's group, by name or in the order of the columns.
    labels : bool or collection of names, optional
        Which nodes to name. By default all of up to 60, or else the 25 with the most edges.
    threshold : float
        Leave out edges whose absolute partial correlation is below this.
    layout : mapping, optional
        An (x, y) for each variable, such as a NetworkX layout.
    """
    fit = fit_of(result)
    size, grouped = len(fit.columns), members(fit, groups)
    shown = np.abs(fit._partials) >= threshold
    # Weakest first, so that the strong edges lie on top.
    pairs, partials = fit._pairs[shown][::-1], fit._partials[shown][::-1]
    if layout is not None:
        points = np.array(list(layout.values()))[positions(fit.variables, list(layout), "layout")]
    elif size <= _MOST_ARRANGED:
        points = arrange(size, pairs, np.abs(partials))
    else:
        raise ValueError(
            f"{size} variables are too many to arrange (the limit is {_MOST_ARRANGED}); "
            "give a layout, or draw a part of to_networkx()"
        )

    side = float(np.clip(4.5 + 0.35 * np.sqrt(size), 5.5, 10))
    ax = axes(ax, side + 2.5, side)
    radius = float(np.clip(55 / np.sqrt(size), 1, 6)) + 0.8
    keys = _draw_edges(ax, points[pairs], partials, widest=radius)
    style: dict[str, Any] = {"s": 4 * radius**2, "edgecolors": "white", "linewidths": 0.5}
    if not grouped:
        ax.scatter(*points.T, color=NEUTRAL, zorder=3, **style)
    for (name, rows), (colour, marker) in zip(grouped.items(), group_styles(), strict=False):
        ax.scatter(*points[rows].T, color=colour, marker=marker, zorder=3, **style)
        keys.append(Line2D([], [], color=colour, marker=marker, linestyle="", label=name))
    if keys:
        ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.margins(*((0.16, 0.07) if size <= SMALL else (0.03, 0.03)))
    ax.autoscale_view()
    ax.set_axis_off()
    # Labels are placed by their size on the page, which needs the axes to have settled.
    if engine := ax.figure.figure.get_layout_engine():
        engine.execute(ax.figure.figure)
    named = [(row, label(fit.variables[row])) for row in _rows_to_name(fit, labels)]
    write_labels(ax, points, named, (pairs, np.abs(partials)), radius)
    return ax


def _draw_edges(ax: Axes, segments: Any, partials: Floats, widest: float) -> list[Line2D]:
    """Draw the edges, and return the legend's entries for them."""
    if len(partials) == 0:
        return []
    strongest = np.abs(partials).max()

    def style(values: Floats) -> tuple[Floats, Floats]:
        share = np.abs(values) / strongest
        colours = to_rgba_array([POSITIVE, NEGATIVE])[(values < 0).astype(int)]
        colours[:, 3] = 0.2 + 0.75 * np.sqrt(share)
        return colours, 0.2 + widest * share

    colours, widths = style(partials)
    if len(partials) > 300:
        # In a crowd, the long edges would hide the structure that the short ones show.
        lengths = np.hypot(*(segments[:, 0] - segments[:, 1]).T) + 1e-12
        colours[:, 3] *= (np.median(lengths) / lengths).clip(0.3, 1)
    ax.add_collection(LineCollection(segments, colors=colours, linewidths=widths, zorder=1))
    examples = np.array([float(f"{strongest * share:.1g}") for share in (0.9, 0.2, -0.2, -0.9)])
    return [Line2D([], [], linestyle="", label="partial correlation")] + [
        Line2D([], [], color=colour, linewidth=width, label=f"{value:+g}")
        for value, colour, width in zip(examples, *style(examples), strict=True)
    ]


def _rows_to_name(fit: Fit, labels: bool | Collection[Hashable] | None) -> list[int]:
    if labels is not None and not isinstance(labels, bool):
        return positions(list(labels), fit.variables, "the fit")
    degrees = np.bincount(fit._pairs.ravel(), minlength=len(fit.columns))
    rows: list[int] = np.argsort(-degrees, kind="stable").tolist()
    if labels is None:
        return rows if len(rows) <= SMALL else rows[:_HUBS_LABELLED]
    return rows if labels else []
