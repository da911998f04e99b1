"""Graphs as nodes and lines, alone or side by side."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from .._inputs import Floats, positions
from .._results.fit import Fit, Fitted, fit_of
from ._drawing import Drawing, Edges, Labels
from ._layout import arrange
from ._legend import add_legend, fit_legend
from ._style import Groups, axes, check_panels, labels_of, members

Layout: TypeAlias = Mapping[Any, Sequence[float]] | None

_MOST_ARRANGED = 5000
_PANELS_IN_A_ROW = 4
_LEAST_SCALE = 0.4
# In inches.
_LEGEND_WIDTH = 2.5


def network(
    result: Fitted,
    *,
    ax: Axes | None = None,
    groups: Groups = None,
    labels: Labels = None,
    threshold: float = 0.0,
    layout: Layout = None,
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
    drawing, edges = _plan([fit_of(result)], groups, threshold, layout)
    drawing = drawing if ax is None else _shrunk(drawing, ax)
    ax = axes(ax, _side(drawing) + _LEGEND_WIDTH, _side(drawing))
    _draw(drawing, [ax], edges, labels, has_legend=False)
    return ax


def networks(
    results: Mapping[Any, Fitted] | Iterable[Fitted],
    *,
    axes: Sequence[Axes] | None = None,
    groups: Groups = None,
    labels: Labels = None,
    threshold: float = 0.0,
    layout: Layout = None,
) -> list[Axes]:
    """Several graphs side by side, with one layout, one scale of widths and one legend.

    Parameters
    ----------
    results : mapping or sequence of fits or fitted estimators, or the result of `compare`
        A mapping's keys are the titles. Variables are matched by name.
    axes : sequence of Axes, optional
        One for each graph.
    groups, labels, threshold, layout
        As for `network`.
    """
    results = getattr(results, "fits", results)
    given = results.values() if isinstance(results, Mapping) else results
    if not isinstance(given, Iterable) or not (fits := [fit_of(own) for own in given]):
        raise TypeError("expected a mapping or a sequence with at least one fit")
    drawing, edges = _plan(fits, groups, threshold, layout)
    panels = _new_panels(drawing, len(fits)) if axes is None else check_panels(axes, len(fits))
    drawing = drawing if axes is None else _shrunk(drawing, panels[0])
    if isinstance(results, Mapping):
        for ax, title in zip(panels, labels_of(results), strict=True):
            ax.set_title(title)
    _draw(drawing, panels, edges, labels, has_legend=axes is None)
    return panels


def _plan(
    fits: list[Fit], groups: Groups, threshold: float, layout: Layout
) -> tuple[Drawing, list[Edges]]:
    variables = list(dict.fromkeys(name for fit in fits for name in fit.variables))
    edges: list[Edges] = []
    for fit in fits:
        rows = np.array(positions(fit.variables, variables, "the fit"))
        # Weakest first, so that the strong edges lie on top.
        shown = np.flatnonzero(np.abs(fit._partials) >= threshold)[::-1]
        edges.append((rows[fit._pairs[shown]], fit._partials[shown]))
    pairs, partials = (np.concatenate(parts) for parts in zip(*edges, strict=True))
    if layout is not None:
        points = _given_points(layout, variables)
    elif len(variables) <= _MOST_ARRANGED:
        points = arrange(len(variables), pairs, np.abs(partials))
    else:
        raise ValueError(
            f"{len(variables)} variables are too many to arrange (the limit is {_MOST_ARRANGED}); "
            "give a layout, or look at a part with to_html()"
        )
    return Drawing(variables, points, members(fits, groups), np.abs(partials).max(initial=0)), edges


def _given_points(layout: Any, variables: list[Hashable]) -> Floats:
    rule = "layout must map each variable's name to a finite (x, y), as NetworkX's layouts do"
    if not hasattr(layout, "keys"):
        raise ValueError(f"{rule}, but it is {layout!r:.40}; leave it out for the default layout")
    places = [place for _, place in layout.items()]
    points = np.empty((len(variables), 2))
    for row, at in enumerate(positions(variables, list(layout.keys()), "layout")):
        try:
            points[row] = np.reshape(places[at], 2)
        except (TypeError, ValueError):
            points[row] = np.nan
        if not np.isfinite(points[row]).all():
            raise ValueError(f"{rule}, but it gives {places[at]!r:.40} for {variables[row]!r}")
    return points


def _side(drawing: Drawing) -> float:
    return float(np.clip(4.5 + 0.35 * np.sqrt(len(drawing.points)), 5.5, 10))


def _shrunk(drawing: Drawing, ax: Axes) -> Drawing:
    """For a panel of the user's own, in which full-sized nodes would hide the edges."""
    side = np.sqrt(np.prod(ax.get_window_extent().size)) / ax.figure.dpi
    return replace(drawing, scale=float(np.clip(side / _side(drawing), _LEAST_SCALE, 1)))


def _new_panels(drawing: Drawing, count: int) -> list[Axes]:
    from matplotlib import pyplot

    n_rows = -(-count // max(_PANELS_IN_A_ROW, int(np.sqrt(count))))
    n_columns, side = -(-count // n_rows), 0.85 * _side(drawing)
    size = (n_columns * side + _LEGEND_WIDTH, n_rows * side)
    figure = pyplot.figure(figsize=size, layout="constrained")
    if keys := drawing.keys():
        # A line of the legend takes a little over a fifth of an inch.
        add_legend(figure, keys, "outside right upper", n_columns=int(len(keys) / 4 / size[1]) + 1)
    return [figure.add_subplot(n_rows, n_columns, index + 1) for index in range(count)]


def _draw(
    drawing: Drawing, panels: list[Axes], edges: list[Edges], labels: Labels, has_legend: bool
) -> None:
    named = drawing.rows_to_name(np.concatenate([pairs for pairs, _ in edges]), labels)
    for ax, own in zip(panels, edges, strict=True):
        drawing.draw(ax, own)
    # The legend and the labels are placed by their size on the page, so the axes must have settled.
    figure = panels[0].figure.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    if not has_legend and (keys := drawing.keys()):
        (left, right), taken = panels[-1].get_xlim(), fit_legend(panels[-1], keys)
        for ax in panels:
            ax.set_xlim(left, left + (right - left) / (1 - taken))
    for ax, own in zip(panels, edges, strict=True):
        drawing.name_nodes(ax, own, named)
