"""From the samples to the rows that may be drawn, split or permuted freely."""

import math
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._inputs import Floats, Integers
from .._inputs.options import FOR_EACH_ROW

# With fewer groups, drawing whole ones would give hardly any variety, so rows are drawn.
_LEAST_GROUPS = 10
# Rows of which it takes more than this many to be worth one are drawn in blocks, each this many
# times as long as that.
_PERSISTENT = 1.25
_BLOCK_LENGTH = 3


class Outline(NamedTuple):
    """The rows after the plan's transforms."""

    samples: Floats
    # For fits to parts of those. "units" labels the rows that are drawn together.
    options: dict[str, Any]
    # The input row behind each.
    rows: Integers
    n_samples: float
    n_variables: int
    # The extended BIC's.
    lam: float
    ar_order: int
    is_pearson: bool
    is_student: bool


def planned(samples: Floats, options: dict[str, Any]) -> dict[str, Any]:
    """With every choice made. Bad input fails here, where errors can speak of all the rows."""
    return dict(options, plan=_core.plan(samples, options))


def outline(samples: Floats, options: dict[str, Any], as_scored: bool = False) -> Outline:
    """`options` hold a plan."""
    fields = _core.prepare(samples, options["plan"], as_scored, options)
    rows, weights = fields["rows"], options.get("sample_weight")
    own = (
        options | dict.fromkeys(FOR_EACH_ROW) | {"checks": False, "n_samples": None, "ar_order": 0}
    )
    own["plan"], own["units"] = fields.pop("plan"), _units(options, rows, fields.pop("persistence"))
    own["sample_weight"] = None if weights is None else weights[rows]
    return Outline(options=own, **fields)


def _units(options: dict[str, Any], rows: Integers, persistence: float) -> Integers | None:
    groups = options.get("groups")
    if groups is not None and len(np.unique(groups[rows])) >= _LEAST_GROUPS:
        return np.asarray(np.unique(groups[rows], return_inverse=True)[1], np.int64)
    if persistence > _PERSISTENT:
        length = min(math.ceil(_BLOCK_LENGTH * persistence), max(1, len(rows) // _LEAST_GROUPS))
        return np.arange(len(rows), dtype=np.int64) // length
    return None
