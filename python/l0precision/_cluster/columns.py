"""From all the columns to those that vary, and back."""

from typing import Any

import numpy as np

from .._inputs import Floats, Integers
from .._warnings import Found

Fields = dict[str, Any]


def restricted(options: Fields, kept: Integers, n_columns: int) -> Fields:
    """The options for the kept columns alone. A matrix of another size is the core's to judge."""
    names = options.get("names") or [str(column) for column in range(n_columns)]
    own: Fields = dict(options, names=[names[column] for column in kept])
    if getattr(own.get("penalty_weights"), "shape", None) == (n_columns, n_columns):
        own["penalty_weights"] = own["penalty_weights"][np.ix_(kept, kept)]
    own["announce"] = lambda found: options["announce"](_among(kept, found))
    # Only a warm start, which saves time and no more.
    own.pop("init", None)
    return own


def restored(fields: Fields, kept: Integers) -> Fields:
    """A fit to the kept columns, with each known by its place in the input."""
    return dict(fields, columns=kept, _findings=[_among(kept, own) for own in fields["_findings"]])


def isolated(fields: Fields, means: Floats, variances: Floats) -> Fields:
    """A restored fit with the other columns back in their places, with no edges.

    As in the core, each gets the least variance that the factors leave to any kept column.
    """
    kept, p = fields["columns"], len(means)
    whole = dict(fields, columns=np.arange(p), location=means)
    if (loadings := fields["_loadings"]) is not None:
        whole["_loadings"] = np.zeros((p, loadings.shape[1]))
        whole["_loadings"][kept] = loadings
        variances = variances - np.square(loadings).sum(axis=1)
    whole["_diagonal"] = np.full(p, 1 / (variances.min() * (1 + fields["ridge"])))
    whole["_diagonal"][kept] = fields["_diagonal"]
    # The matrix that the core holds lacks their rows.
    return dict(whole, _pairs=kept[fields["_pairs"]], _solved_for=None)


def _among(kept: Integers, found: Found) -> Found:
    kind, message, variables = found
    return kind, message, kept[variables].tolist()
