"""Columns whose values say little of their variance: constant ones, and those with few values."""

import numpy as np

from .._bridge.warnings import Notice
from .._inputs import Floats, Integers, Names
from .blend import Blend
from .limits import label
from .standard import Weighted

_NAMES_IN_A_WARNING = 5
# With fewer values a variance is often off by half. That matters where others have many more.
_ENOUGH_VALUES = 20
_ENOUGH_SHARE = 0.25


def with_every_column(
    blend: Blend, table: Weighted, names: Names
) -> tuple[Floats, Floats, list[Notice]]:
    """The location and covariance of every column, since callers index them by position."""
    p, varying, counts = table.rows.shape[1], blend.graph.columns, table.counts()
    # Small beside every other variance, so that pooling several classes is not disturbed.
    least = blend.covariance.diagonal().min() / len(table.rows)
    location, covariance = np.fmax.reduce(table.rows), np.diag(np.full(p, least))
    location[varying], covariance[np.ix_(varying, varying)] = blend.location, blend.covariance

    notices, enough = [], min(_ENOUGH_VALUES, _ENOUGH_SHARE * counts.max())
    if len(short := np.flatnonzero(counts < enough)):
        # Too small a variance would draw a whole portfolio, and too large a one does little harm.
        typical = np.median(np.delete(covariance.diagonal(), short))
        own = covariance.diagonal()[short]
        covariance[short, short] += (1 - counts[short] / enough) * np.maximum(own, typical)
        text = (
            f"{_listed(short, p, names, f'have under {enough:.0f} values')}, too few to tell their "
            "risk; their variances were raised by up to that of a typical column. Leave them out "
            "if their units are unlike the others'"
        )
        notices.append(("data", text))
    if len(constant := np.setdiff1d(np.arange(p), np.union1d(varying, short))):
        text = (
            f"{_listed(constant, p, names, 'are constant')}; each was given no covariance and the "
            f"variance {least:.3g}, so another value there will look extreme"
        )
        notices.append(("data", text))
    return location, covariance, notices


def _listed(columns: Integers, p: int, names: Names, fault: str) -> str:
    listed = ", ".join(label(names, column) for column in columns[:_NAMES_IN_A_WARNING])
    more = ", ..." if len(columns) > _NAMES_IN_A_WARNING else ""
    return f"{len(columns)} of {p} columns {fault} ({listed}{more})"
