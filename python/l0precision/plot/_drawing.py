"""One graph on one axes, given where its nodes go and what the widest line stands for."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from .._inputs import Floats, Integers, positions
from ._layout import SMALL, write_labels
from ._style import NEGATIVE, NEUTRAL, POSITIVE, group_styles, labels_of

Labels: TypeAlias = bool | Collection[Hashable] | None
# Pairs of nodes, and their partial correlations.
Edges: TypeAlias = tuple[Integers, Floats]

_HUBS_LABELLED = 25
_CROWD = 300
_SMALLEST_FONT = 6


@dataclass(frozen=True)
class Drawing:
    """What the panels of a figure share."""

    variables: list[Hashable]
    points: Floats
    groups: dict[str, Integers]
    # The partial correlation that gets the widest line.
    strongest: float
    # Of nodes, lines and names. It is below 1 in a panel that is smaller than they were made for.
    scale: float = 1

    @property
    def radius(self) -> float:
        """Of a node, in points."""
        return self.scale * (float(np.clip(55 / np.sqrt(len(self.points)), 1, 6)) + 0.8)

    def draw(self, ax: Axes, edges: Edges) -> None:
        pairs, partials = edges
        if len(partials):
            segments: Any = self.points[pairs]
            colours, widths = self._edge_style(partials)
            if len(partials) > _CROWD:
                # The long edges would hide the structure that the short ones show.
                lengths = np.hypot(*(segments[:, 0] - segments[:, 1]).T) + 1e-12
                colours[:, 3] *= (np.median(lengths) / lengths).clip(0.3, 1)
            ax.add_collection(LineCollection(segments, colors=colours, linewidths=widths, zorder=1))
        style: dict[str, Any] = {"s": 4 * self.radius**2, "edgecolors": "white", "linewidths": 0.5}
        if not self.groups:
            ax.scatter(*self.points.T, color=NEUTRAL, zorder=3, **style)
        for rows, (colour, marker) in zip(self.groups.values(), group_styles(), strict=False):
            ax.scatter(*self.points[rows].T, color=colour, marker=marker, zorder=3, **style)
        ax.margins(*((0.16, 0.07) if len(self.points) <= SMALL else (0.03, 0.03)))
        ax.autoscale_view()
        ax.set_axis_off()

    def name_nodes(self, ax: Axes, edges: Edges, rows: list[int]) -> None:
        texts = labels_of(self.variables)
        named = [(row, texts[row]) for row in rows]
        size = max(_SMALLEST_FONT, self.scale * (10 if len(self.points) <= 20 else 8.5))
        write_labels(ax, self.points, named, (edges[0], np.abs(edges[1])), self.radius, size)

    def rows_to_name(self, pairs: Integers, labels: Labels) -> list[int]:
        if labels is not None and not isinstance(labels, bool):
            names: list[Hashable] = [labels] if isinstance(labels, str) else list(labels)
            return positions(names, self.variables, "the fit")
        degrees = np.bincount(pairs.ravel(), minlength=len(self.variables))
        rows: list[int] = np.argsort(-degrees, kind="stable").tolist()
        if labels is None:
            return rows if len(rows) <= SMALL else rows[:_HUBS_LABELLED]
        return rows if labels else []

    def keys(self) -> list[Line2D]:
        """The legend's entries."""
        keys = []
        if self.strongest > 0:
            shares = (0.9, 0.2, -0.2, -0.9)
            examples = np.array([float(f"{self.strongest * share:.1g}") for share in shares])
            keys.append(Line2D([], [], linestyle="", label="partial correlation"))
            for value, colour, width in zip(examples, *self._edge_style(examples), strict=True):
                keys.append(Line2D([], [], color=colour, linewidth=width, label=f"{value:+g}"))
        for name, (colour, marker) in zip(self.groups, group_styles(), strict=False):
            keys.append(Line2D([], [], color=colour, marker=marker, linestyle="", label=name))
        return keys

    def _edge_style(self, partials: Floats) -> tuple[Floats, Floats]:
        share = np.abs(partials) / self.strongest
        colours = to_rgba_array([POSITIVE, NEGATIVE])[(partials < 0).astype(int)]
        colours[:, 3] = 0.2 + 0.75 * np.sqrt(share.clip(max=1))
        return colours, 0.2 + self.radius * share
