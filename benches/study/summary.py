"""Means and intervals over replicates, for the tables and the figures."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from design import Cell
from scipy import stats

Runs: TypeAlias = list[dict[str, Any]]
Results: TypeAlias = dict[Cell, Runs]


def chosen(runs: Runs, method: str, by: str, field: str = "kl") -> Any:
    """In each replicate, `field` at the penalty with the lowest `by`: "kl" (oracle) or "ebic"."""
    return np.array([min(run[method]["curve"], key=lambda at: at[by])[field] for run in runs])


def half_width(values: Any) -> float:
    """Of the 95% interval for the mean."""
    if len(values) < 2:
        return np.nan
    return float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))


def ratio(above: Any, below: Any) -> tuple[float, float, float]:
    """The ratio of two paired means, and how far its 95% interval reaches down and up."""
    value = above.mean() / below.mean()
    # The delta method, on the logarithm.
    factor = np.exp(half_width(above / above.mean() - below / below.mean()))
    return value, value - value / factor, value * factor - value


def groups(cells: Iterable[Cell], **varying: float) -> dict[Cell, list[Cell]]:
    """The cells that differ only in the given fields, under a cell that has the given values."""
    grouped = defaultdict(list)
    for cell in cells:
        grouped[replace(cell, **varying)].append(cell)
    return grouped
