"""Graphs as nodes and lines, alone or side by side."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._inputs import positions
from .._inputs.node_groups import Groups
from .._results.fit import Fitted
from .._results.gaussian import Gaussian
from ._drawing import Drawing, Labels
from ._edges import Edges, edges_of, result_of
from ._layout import Layout, place
from ._legend import add_legend, fit_legend
from ._style import axes, check_panels, labels_of, members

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
    edge_labels: bool = False,
) -> Axes:
    """The graph, with a partial correlation's sign as colour and its strength as width.

    Of a posterior, opacity shows each pair's probability. Present pairs are solid, inconclusive
    ones dashed, and absent ones have no line.

    Parameters
    ----------
    result : Fit, Posterior or fitted estimator
    groups : mapping or sequence, optional
        Each variable's group, by name or in the order of the columns.
    labels : bool or collection of names, optional
        Which nodes to name. By default all of up to 60, or else the 25 with the most edges.
    threshold : float
        Leave out edges whose absolute partial correlation is below this.
    layout : "circle", "groups" or mapping, optional
        One ring, a ring for each group, or an (x, y) for each variable, such as a NetworkX layout.
        By default strong edges are short.
    edge_labels : bool
        Write each edge's partial correlation on it.
    """
    drawing, edges = _plan([result_of(result)], groups, threshold, layout)
    drawing = drawing if ax is None else _shrunk(drawing, ax)
    ax = axes(ax, _side(drawing) + _LEGEND_WIDTH, _side(drawing))
    _draw(drawing, [ax], edges, (labels, edge_labels), has_legend=False)
    return ax


def networks(
    results: Mapping[Any, Fitted] | Iterable[Fitted],
    *,
    axes: Sequence[Axes] | None = None,
    groups: Groups = None,
    labels: Labels = None,
    threshold: float = 0.0,
    layout: Layout = None,
    edge_labels: bool = False,
) -> list[Axes]:
    """Several graphs side by side, with one layout, one scale of widths and one legend.

    Parameters
    ----------
    results : mapping or sequence of fits or fitted estimators, or the result of `compare`
        A mapping's keys are the titles. Variables are matched by name.
    axes : sequence of Axes, optional
        One for each graph.
    groups, labels, threshold, layout, edge_labels
        As for `network`.
    """
    results = getattr(results, "fits", results)
    given = results.values() if isinstance(results, Mapping) else results
    if not isinstance(given, Iterable) or not (fits := [result_of(own) for own in given]):
        raise TypeError("expected a mapping or a sequence with at least one fit")
    drawing, edges = _plan(fits, groups, threshold, layout)
    panels = _new_panels(drawing, edges) if axes is None else check_panels(axes, len(fits))
    drawing = drawing if axes is None else _shrunk(drawing, panels[0])
    if isinstance(results, Mapping):
        for ax, title in zip(panels, labels_of(results), strict=True):
            ax.set_title(title)
    _draw(drawing, panels, edges, (labels, edge_labels), has_legend=axes is None)
    return panels


def _plan(
    results: list[Gaussian], groups: Groups, threshold: float, layout: Layout
) -> tuple[Drawing, list[Edges]]:
    variables = list(dict.fromkeys(name for own in results for name in own.variables))
    edges = []
    for result in results:
        rows, own = (
            np.array(positions(result.variables, variables, "the fit")),
            edges_of(result, threshold),
        )
        edges.append(own._replace(pairs=rows[own.pairs]))
    pairs, partials = (np.concatenate([own[k] for own in edges]) for k in range(2))
    grouped = members(results, groups)
    points = place(layout, variables, list(grouped.values()), pairs, partials)
    return Drawing(variables, points, grouped, np.abs(partials).max(initial=0)), edges


def _side(drawing: Drawing) -> float:
    return float(np.clip(4.5 + 0.35 * np.sqrt(len(drawing.points)), 5.5, 10))


def _shrunk(drawing: Drawing, ax: Axes) -> Drawing:
    """For a panel of the user's own, in which full-sized nodes would hide the edges."""
    side = np.sqrt(np.prod(ax.get_window_extent().size)) / ax.figure.dpi
    return replace(drawing, scale=float(np.clip(side / _side(drawing), _LEAST_SCALE, 1)))


def _new_panels(drawing: Drawing, edges: list[Edges]) -> list[Axes]:
    from matplotlib import pyplot

    count = len(edges)
    n_rows = -(-count // max(_PANELS_IN_A_ROW, int(np.sqrt(count))))
    n_columns, side = -(-count // n_rows), 0.85 * _side(drawing)
    size = (n_columns * side + _LEGEND_WIDTH, n_rows * side)
    figure = pyplot.figure(figsize=size, layout="constrained")
    if keys := drawing.keys(edges):
        # A line of the legend takes a little over a fifth of an inch.
        add_legend(figure, keys, "outside right upper", n_columns=int(len(keys) / 4 / size[1]) + 1)
    return [figure.add_subplot(n_rows, n_columns, index + 1) for index in range(count)]


def _draw(
    drawing: Drawing,
    panels: list[Axes],
    edges: list[Edges],
    labels: tuple[Labels, bool],
    has_legend: bool,
) -> None:
    named = drawing.rows_to_name(np.concatenate([own.pairs for own in edges]), labels[0])
    for ax, own in zip(panels, edges, strict=True):
        drawing.draw(ax, own)
    # The legend and the labels are placed by their size on the page, so the axes must have settled.
    figure = panels[0].figure.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    if not has_legend and (keys := drawing.keys(edges)):
        (left, right), taken = panels[-1].get_xlim(), fit_legend(panels[-1], keys)
        for ax in panels:
            ax.set_xlim(left, left + (right - left) / (1 - taken))
    for ax, own in zip(panels, edges, strict=True):
        drawing.fit_nodes(ax)
        drawing.name_nodes(ax, own, named)
        if labels[1]:
            drawing.name_edges(ax, own)
