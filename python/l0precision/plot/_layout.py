"""Where the network's nodes and labels go."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from scipy.spatial import KDTree

from .._fit import optional
from .._inputs import Floats, Integers

_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def arrange(size: int, pairs: Integers, strengths: Floats) -> Floats:
    """Points in about the unit disc: strong edges short, and no two nodes close together."""
    networkx = optional("networkx")
    graph = networkx.empty_graph(size)
    weights = (strengths / strengths.max(initial=1e-300)) ** 1.5
    graph.add_weighted_edges_from(zip(*pairs.T.tolist(), weights.tolist(), strict=True))
    # A hidden hub keeps separate components from flying apart.
    graph.add_weighted_edges_from((size, node, 0.01) for node in range(size))
    found = networkx.spring_layout(graph, iterations=300 if size < 500 else 60, seed=0)
    points = np.array([found[node] for node in range(size)])
    points -= points.mean(axis=0)
    # Evening out the distances from the centre lets the core fill the picture.
    radii = np.hypot(*points.T) + 1e-12
    points *= (np.sqrt((np.argsort(np.argsort(radii)) + 0.5) / size) / radii)[:, None]
    return _spread(points, gap=(1.7 if size <= 60 else 1.1) / np.sqrt(size))


def _spread(points: Floats, gap: float) -> Floats:
    for _ in range(60):
        i, j = KDTree(points).query_pairs(gap, output_type="ndarray").T
        apart = points[i] - points[j]
        push = 0.3 * apart * (gap / (np.hypot(*apart.T) + 1e-12) - 1)[:, None]
        np.add.at(points, i, push)
        np.add.at(points, j, -push)
    return points


def write_labels(
    ax: Axes, points: Floats, labels: Sequence[tuple[int, str]], radius: float, font_size: float
) -> None:
    """Put each label on the side of its node where it covers least. Lengths are in points."""
    ax.apply_aspect()
    nodes = ax.transData.transform(points) * 72 / ax.figure.dpi
    centre = nodes.mean(axis=0)
    boxes = np.hstack([nodes - radius, nodes + radius])
    directions = np.array(_DIRECTIONS)
    for node, text in labels:
        half = np.array([0.3 * len(text), 0.6]) * font_size
        gaps = directions / np.hypot(*directions.T)[:, None] * (radius + 1.5)
        middles = nodes[node] + gaps + directions * half
        low, high = middles - half, middles + half
        overlap = np.minimum(high[:, None], boxes[:, 2:]) - np.maximum(low[:, None], boxes[:, :2])
        # Names weigh more than nodes, and among equals the outer side has fewer edges.
        weight = np.where(np.arange(len(boxes)) < len(nodes), 1, 10)
        outward = np.abs(gaps + nodes[node] - centre).sum(axis=1)
        side = np.argmin(overlap.clip(0).prod(axis=2) @ weight - 0.01 * outward)
        boxes = np.vstack([boxes, [*low[side], *high[side]]])
        ax.annotate(
            text,
            points[node],
            gaps[side],
            textcoords="offset points",
            ha=("center", "left", "right")[directions[side, 0]],
            va=("center", "bottom", "top")[directions[side, 1]],
            fontsize=font_size,
            path_effects=[withStroke(linewidth=3, foreground="white")],
            zorder=4,
        )
