"""Where the network's nodes go."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _core
from .._inputs import Floats, Integers, positions

Layout: TypeAlias = Mapping[Any, Sequence[float]] | Literal["circle", "groups"] | None


def place(
    layout: Layout,
    variables: list[Hashable],
    groups: list[Integers],
    pairs: Integers,
    partials: Floats,
) -> Floats:
    size, name = len(variables), layout if isinstance(layout, str) else None
    if layout is None:
        return _core.arrange(size, pairs, partials)
    if name not in ("circle", "groups"):
        return _given_points(layout, variables)
    if name == "groups" and not groups:
        raise ValueError("layout='groups' needs groups; give them, such as communities(fit)")
    points, groups = np.empty((size, 2)), sorted(groups, key=min) or [np.arange(size)]
    if name == "circle" or len(groups) == 1:
        points[np.concatenate(groups)] = _ring(np.ones(size))
        return points
    # Each group is a ring with nodes a unit apart, and the rings lie on a ring with room between.
    radii = np.array([0.5 / np.sin(np.pi / len(rows)) if len(rows) > 1 else 0 for rows in groups])
    centres, needed = _ring(radii + 1), radii[:, None] + radii + 1.5
    distances = np.linalg.norm(centres[:, None] - centres, axis=2) + np.diag(radii + np.inf)
    for rows, radius, centre in zip(
        groups, radii, centres * np.max(needed / distances), strict=True
    ):
        points[rows] = centre + radius * _ring(np.ones(len(rows)))
    return np.asarray(points / np.abs(points).max())


def _ring(widths: Floats) -> Floats:
    """Clockwise from the top of the unit circle."""
    angles = 2 * np.pi * (np.cumsum(widths) - (widths + widths[0]) / 2) / widths.sum()
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _given_points(layout: Any, variables: list[Hashable]) -> Floats:
    rule = "layout must map each variable's name to a finite (x, y), as NetworkX's layouts do"
    if not hasattr(layout, "keys"):
        raise ValueError(f"{rule}, or be 'circle', 'groups' or None; it is {layout!r:.40}")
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
