"""From the samples to the rows that may be drawn, split or permuted freely."""

import math
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._fit import Fit
from ._inputs import Floats, Integers
from ._options import Samples

# With fewer groups, drawing whole ones would give hardly any variety, so rows are drawn.
_LEAST_GROUPS = 10
# Innovations that are worth less than this share of their number are drawn in blocks, each this
# many times as long as what one independent row takes.
_MUCH_MEMORY = 0.8
_BLOCK_LENGTH = 3


class Outline(NamedTuple):
    """Covariates, groups' means, memory and a composition's whole are out of `samples` already."""

    samples: Floats
    # For fits to parts of those. "units" labels the rows that are drawn together.
    options: dict[str, Any]
    # The input row behind each.
    rows: Integers
    n_samples: float
    n_variables: int
    # The extended BIC's.
    lam: float


def outline(
    samples: Floats, options: dict[str, Any], fit: Fit | None = None, as_scored: bool = False
) -> Outline:
    """Bad input fails here, where errors can speak of all the rows. Parts keep `fit`'s choices."""
    fields = _core.prepare(Samples(samples), as_scored, options)
    is_treated = fields["treated"] is not None
    rows = fields["used"] if is_treated else np.arange(len(samples))
    share = fields["share"]
    own: dict[str, Any] = dict(options, checks=False, n_samples=None, treated_share=share)
    own.update(covariates=None, groups=None, ar_order=0, units=_units(options, rows, share))
    if own.get("sample_weight") is not None:
        own["sample_weight"] = own["sample_weight"][rows]
    if is_treated and not fields["is_polychoric"]:
        own.update(categorical=[], ordinal=None)
    if fit is not None:
        own["n_factors"] = fit.n_factors
        own["tails"] = "gaussian" if fit.degrees_of_freedom is None else "student"
        own["ordinal"] = (
            list(fit._ordinal) if fit.correlation == "polychoric" else own.get("ordinal")
        )
    sizes = fields["n_samples"], fields["n_variables"], fields["lam"]
    return Outline(fields["treated"] if is_treated else samples, own, rows, *sizes)


def _units(options: dict[str, Any], rows: Integers, share: float) -> Integers | None:
    groups = options.get("groups")
    if groups is not None and len(np.unique(groups[rows])) >= _LEAST_GROUPS:
        return np.asarray(np.unique(groups[rows], return_inverse=True)[1], np.int64)
    if options.get("ar_order", 0) != 0 and share < _MUCH_MEMORY:
        length = min(math.ceil(_BLOCK_LENGTH / share), max(1, len(rows) // _LEAST_GROUPS))
        return np.arange(len(rows), dtype=np.int64) // length
    return None
