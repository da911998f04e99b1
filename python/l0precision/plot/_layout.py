"""Where the network's nodes and labels go."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from scipy.spatial import KDTree

from .._inputs import Floats, Integers
from .._results.fit import optional

# Up to this many nodes, each can have a name and room of its own.
SMALL = 60
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def arrange(size: int, pairs: Integers, strengths: Floats) -> Floats:
    """The linked nodes in about the unit disc, and the isolated ones in rows below it."""
    points = np.zeros((size, 2))
    linked = np.unique(pairs)
    if len(linked):
        points[linked] = _arrange_linked(len(linked), np.searchsorted(linked, pairs), strengths)
    isolated = np.setdiff1d(np.arange(size), linked)
    per_row = 7 if size <= SMALL else int(2 * np.sqrt(size))
    row, column = np.divmod(np.arange(len(isolated)), per_row)
    across = (column - column.max(initial=0) / 2) * 2 / (per_row - 1)
    points[isolated] = np.column_stack([across, points[:, 1].min() - 0.25 - row * 1.4 / per_row])
    return points


def _arrange_linked(size: int, pairs: Integers, strengths: Floats) -> Floats:
    networkx = optional("networkx")
    graph = networkx.empty_graph(size)
    weights = (strengths / np.quantile(strengths, 0.9)).clip(max=1) ** 2
    # Of a pair that comes from several graphs, the strongest is added last, and counts.
    order = np.argsort(strengths, kind="stable")
    ends = pairs[order].T.tolist()
    graph.add_weighted_edges_from(zip(*ends, weights[order].tolist(), strict=True))
    # A hidden hub keeps separate components from flying apart.
    graph.add_weighted_edges_from((size, node, 0.01) for node in range(size))
    found = networkx.spring_layout(graph, iterations=300 if size <= SMALL else 100, seed=0)
    points = np.array([found[node] for node in range(size)])
    points -= np.median(points, axis=0)
    # Evening out the distances from the centre lets the core fill the picture.
    radii = np.hypot(*points.T) + 1e-12
    points *= (np.sqrt((np.argsort(np.argsort(radii)) + 0.5) / size) / radii)[:, None]
    for _ in range(60):
        _part_nodes(points, gap=(1.6 if size <= SMALL else 0.8) / np.sqrt(size))
        if size <= SMALL:
            _part_nodes_from_edges(points, pairs, gap=0.4 / np.sqrt(size))
    return points


def _part_nodes(points: Floats, gap: float) -> None:
    i, j = KDTree(points).query_pairs(gap, output_type="ndarray").T
    push = _push(points[i] - points[j], gap)
    np.add.at(points, i, push)
    np.add.at(points, j, -push)


def _part_nodes_from_edges(points: Floats, pairs: Integers, gap: float) -> None:
    """An edge that runs under a node would seem to end there."""
    start, along = points[pairs[:, 0]], points[pairs[:, 1]] - points[pairs[:, 0]]
    offset = points[:, None] - start
    share = (offset * along).sum(axis=2) / ((along**2).sum(axis=1) + 1e-12)
    node, edge = np.nonzero((share > 0.05) & (share < 0.95))
    push = _push(offset[node, edge] - share[node, edge, None] * along[edge], gap)
    np.add.at(points, node, push)


def _push(apart: Floats, gap: float) -> Floats:
    shortfall = (gap / (np.hypot(*apart.T) + 1e-12) - 1).clip(0)
    return np.asarray(0.3 * apart * shortfall[:, None])


def write_labels(
    ax: Axes,
    points: Floats,
    labels: Sequence[tuple[int, str]],
    edges: tuple[Integers, Floats],
    radius: float,
    font_size: float,
) -> None:
    """Put each label on the side of its node where it hides least. Lengths are in points."""
    font = FontProperties(size=font_size)
    nodes = ax.transData.transform(points) * 72 / ax.figure.dpi
    # What a label should not hide, as boxes with a price for each square point.
    pairs, strengths = edges
    dots = np.linspace(nodes[pairs[:, 0]], nodes[pairs[:, 1]], 40 if len(points) <= SMALL else 0)
    dots = dots.reshape(-1, 2)
    boxes = np.vstack([np.hstack([at - r, at + r]) for at, r in ((nodes, radius), (dots, 2))])
    prices = np.concatenate([np.full(len(nodes), 3.0), np.resize(strengths, len(dots))])
    if legend := ax.get_legend():
        box = np.array(legend.get_window_extent().extents) * 72 / ax.figure.dpi
        boxes, prices = np.vstack([boxes, box]), np.append(prices, 100)
    room = np.array(ax.get_window_extent().extents) * 72 / ax.figure.dpi
    gaps = _DIRECTIONS / np.hypot(*_DIRECTIONS.T)[:, None] * (radius + 1.5)
    for node, text in labels:
        width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        half = np.array([width / 2 + 2, 0.65 * font_size])
        middles = nodes[node] + gaps + _DIRECTIONS * half
        low, high = middles - half, middles + half
        overlap = np.minimum(high[:, None], boxes[:, 2:]) - np.maximum(low[:, None], boxes[:, :2])
        inside = (np.minimum(high, room[2:]) - np.maximum(low, room[:2])).clip(0).prod(axis=1)
        outside = (4 * half.prod() - inside).round(6)
        side = np.argmin(overlap.clip(0).prod(axis=2) @ prices + 10 * outside)
        boxes, prices = np.vstack([boxes, [*low[side], *high[side]]]), np.append(prices, 100)
        ax.annotate(
            text,
            points[node],
            gaps[side],
            textcoords="offset points",
            ha=("center", "left", "right")[_DIRECTIONS[side, 0]],
            va=("center", "bottom", "top")[_DIRECTIONS[side, 1]],
            fontsize=font_size,
            path_effects=[withStroke(linewidth=3, foreground="white")],
            zorder=4,
        )
