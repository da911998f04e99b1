"""One graph on one axes, given where its nodes go and what the widest line stands for."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from scipy.spatial.distance import pdist

from .._inputs import Floats, Integers, positions
from ._edges import Edges
from ._labels import SMALL, write_inside, write_labels
from ._style import NEGATIVE, NEUTRAL, POSITIVE, group_styles, labels_of

Labels: TypeAlias = bool | Collection[Hashable] | None

_HUBS_LABELLED = 25
_CROWD = 300
_SMALLEST_FONT = 6
# The letters of a name that fits inside a node.
_SHORT_NAME = 5
_DASHES = (0, (3, 2))
_NODES = "nodes"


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

    @cached_property
    def holds_names(self) -> bool:
        is_short = all(len(str(name)) <= _SHORT_NAME for name in self.variables)
        return is_short and len(self.points) <= SMALL

    def draw(self, ax: Axes, edges: Edges) -> None:
        if len(edges.partials):
            segments: Any = self.points[edges.pairs]
            (colours, widths), styles = self._edge_style(edges.partials), ["solid"]
            if verdicts := edges.verdicts:
                colours[:, 3] = _opacity(verdicts.probabilities)
                styles = [("solid" if own else _DASHES) for own in verdicts.is_present]  # type: ignore[misc]
            if len(self.points) > SMALL and len(widths) > _CROWD:
                # The long edges would hide the structure that the short ones show.
                lengths = np.hypot(*(segments[:, 0] - segments[:, 1]).T) + 1e-12
                faintest = 3 / np.sqrt(len(lengths))
                colours[:, 3] *= (2 * np.median(lengths) / lengths).clip(faintest, 1)
            ax.add_collection(
                LineCollection(
                    segments, colors=colours, linewidths=widths, linestyles=styles, zorder=1
                )
            )
        if not self.groups:
            self._nodes(ax, np.arange(len(self.points)), NEUTRAL, "o")
        for rows, (colour, marker) in zip(self.groups.values(), group_styles(), strict=False):
            self._nodes(ax, rows, colour, marker)
        is_named_beside = len(self.points) <= SMALL and not self.holds_names
        ax.margins(*((0.16, 0.07) if is_named_beside else (0.06, 0.06)))
        ax.autoscale_view()
        ax.set_axis_off()

    def name_nodes(self, ax: Axes, edges: Edges, rows: list[int]) -> None:
        texts = labels_of(self.variables)
        named = [(row, texts[row]) for row in rows]
        if self.holds_names:
            return write_inside(ax, self.points, named, self._room(ax))
        size = max(_SMALLEST_FONT, self.scale * (10 if len(self.points) <= 20 else 8.5))
        write_labels(
            ax, self.points, named, (edges.pairs, np.abs(edges.partials)), self.radius, size
        )

    def name_edges(self, ax: Axes, edges: Edges) -> None:
        """Of a posterior, those that are present."""
        shown = edges.verdicts.is_present if edges.verdicts else slice(None)
        box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.8}
        style: dict[str, Any] = {"ha": "center", "va": "center", "bbox": box, "zorder": 2}
        for ends, partial in zip(edges.pairs[shown], edges.partials[shown], strict=True):
            size = max(_SMALLEST_FONT, 7.5 * self.scale)
            ax.annotate(f"{partial:.2f}", self.points[ends].mean(axis=0), fontsize=size, **style)

    def rows_to_name(self, pairs: Integers, labels: Labels) -> list[int]:
        if labels is not None and not isinstance(labels, bool):
            names: list[Hashable] = [labels] if isinstance(labels, str) else list(labels)
            return positions(names, self.variables, "the fit")
        degrees = np.bincount(pairs.ravel(), minlength=len(self.variables))
        rows: list[int] = np.argsort(-degrees, kind="stable").tolist()
        if labels is None:
            return rows if len(rows) <= SMALL else rows[:_HUBS_LABELLED]
        return rows if labels else []

    def keys(self, edges: list[Edges]) -> list[Line2D]:
        """The legend's entries."""
        keys, verdicts = [], [own.verdicts for own in edges if own.verdicts]
        if self.strongest > 0:
            shares = (0.9, 0.2, -0.2, -0.9)
            examples = np.array([float(f"{self.strongest * share:.1g}") for share in shares])
            keys.append(_key("partial correlation", linestyle=""))
            for value, colour, width in zip(examples, *self._edge_style(examples), strict=True):
                keys.append(
                    _key(f"{value:+g}", color=colour[: 3 if verdicts else 4], linewidth=width)
                )
        if verdicts:
            counts = [f" ({count:,})" if len(edges) == 1 else "" for count in verdicts[0].counts]
            keys.append(_key(f"present{counts[2]}", color=NEUTRAL))
            keys.append(_key(f"inconclusive{counts[1]}", color=NEUTRAL, linestyle=_DASHES))
            keys += [
                _key(f"absent{counts[0]}: no line", linestyle=""),
                _key("probability", linestyle=""),
            ]
            keys += [_key(f"{own}", color=NEUTRAL, alpha=_opacity(own)) for own in (0.9, 0.5, 0.1)]
        for name, (colour, marker) in zip(self.groups, group_styles(), strict=False):
            keys.append(_key(name, linestyle="", **self._marks(colour, marker)))
        return keys

    def fit_nodes(self, ax: Axes) -> None:
        """Nodes that hold names are as large as the settled axes allow."""
        for nodes in ax.collections if self.holds_names else ():
            if isinstance(nodes, PathCollection) and nodes.get_gid() == _NODES:
                nodes.set_sizes([4 * self._room(ax) ** 2])

    def _room(self, ax: Axes) -> float:
        """The radius, in points, that leaves some of an edge to be seen between two nodes."""
        distances = pdist(ax.transData.transform(self.points)) * 72 / ax.figure.dpi
        return float(np.clip(0.37 * distances.min(initial=np.inf), self.radius, 18 * self.scale))

    def _nodes(self, ax: Axes, rows: Integers, colour: str, marker: str) -> None:
        marks, size = self._marks(colour, marker), 4 * self.radius**2
        style = {"color": marks["mfc"], "edgecolors": marks["mec"], "marker": marks["marker"]}
        width = 1.2 * self.scale if self.holds_names else 0.08 * self.radius
        x, y = self.points[rows].T
        ax.scatter(x, y, s=size, linewidths=width, zorder=3, gid=_NODES, **style)

    def _marks(self, colour: str, marker: str) -> dict[str, Any]:
        if not self.holds_names:
            return {"mfc": colour, "mec": "white", "marker": marker, "markersize": 8}
        # Pale enough for black letters.
        tint = 1 - (0.45 if self.groups else 0.08) * (1 - to_rgba_array(colour)[0, :3])
        return {"mfc": tuple(tint), "mec": colour, "marker": "o", "markersize": 9}

    def _edge_style(self, partials: Floats) -> tuple[Floats, Floats]:
        share = np.abs(partials) / self.strongest
        colours = to_rgba_array([POSITIVE, NEGATIVE])[(partials < 0).astype(int)]
        colours[:, 3] = (0.06 + (1.5 * share) ** 1.3).clip(max=1)
        return colours, 0.2 + 1.2 * self.radius * share


def _opacity(probability: Any) -> Any:
    return 0.15 + 0.85 * probability


def _key(label: str, **style: Any) -> Line2D:
    return Line2D([], [], label=label, **style)
