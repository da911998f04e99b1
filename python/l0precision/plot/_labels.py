"""Where the names of a network's nodes go."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from .._inputs import Floats, Integers

# Up to this many nodes, each can have a name and room of its own.
SMALL = 60
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def write_inside(
    ax: Axes, points: Floats, labels: Sequence[tuple[int, str]], radius: float
) -> None:
    """In the largest font in which every name fits its node."""
    font, measure = FontProperties(size=1), text_to_path.get_text_width_height_descent
    widest = max([1.5, *(measure(text, font, ismath=False)[0] for _, text in labels)])
    size = min(1.6 * radius / widest, 0.75 * radius)
    for node, text in labels:
        ax.annotate(text, points[node], ha="center", va="center_baseline", fontsize=size, zorder=4)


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
