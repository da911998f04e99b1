"""Two tables of counts, thinned until they are as noisy as each other.

Counting noise weakens edges, and more so at a low depth or in a rare part. Keeping each count with
a chance for its row times one for its column only shifts the log ratios, and leaves their network.
"""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from .._inputs import Floats

# Of the logarithm of a column's chance, between this and 0.
_LEAST_LOG, _HALVINGS = -20.0, 14
# The share of the rows that may stay below a common level. Fewer would cost most of the counts.
_LEFT_SHALLOWER = 0.2


def equally_deep(
    parts: list[Floats], wholes: Sequence[Sequence[int]], rng: np.random.Generator
) -> list[Floats]:
    """Wholes that are not counts are left as they are."""
    parts = [part.copy() for part in parts]
    for whole in map(list, wholes):
        tables = [np.nan_to_num(part[:, whole]) for part in parts]
        if all((table % 1 == 0).all() and table.max() < 2**53 for table in tables):
            even = _thinned(tables, _chances_of_rows(tables), rng)
            tables = _thinned(even, _chances_of_columns(even), rng)
            tables = _thinned(tables, _chances_that_level(even, tables), rng)
            tables = _thinned(tables, _chances_of_columns(tables), rng)
            for part, table in zip(parts, tables, strict=True):
                part[:, whole] = np.where(np.isnan(part[:, whole]), np.nan, table)
    return parts


def _thinned(tables: list[Floats], chances: list[Floats], rng: np.random.Generator) -> list[Floats]:
    found = []
    for table, chance in zip(tables, chances, strict=True):
        own = rng.binomial(table.astype(np.int64), chance).astype(float)
        # No row or column is emptied.
        is_kept = own.any(axis=1, keepdims=True) & own.any(axis=0)
        found.append(np.where(is_kept, own, table))
    return found


def _chances_of_rows(tables: list[Floats]) -> list[Floats]:
    """A row gets the other group's depth at its own rank, if that is lower."""
    depths = [table.sum(axis=1).clip(1) for table in tables]
    return [
        (np.quantile(other, (rankdata(own) - 0.5) / len(own)) / own).clip(0, 1)[:, None]
        for own, other in (depths, depths[::-1])
    ]


def _chances_of_columns(tables: list[Floats]) -> list[Floats]:
    """A column gets the other group's noise, if that is higher."""
    wanted, chances = np.max([np.mean(1 / (1 + table), axis=0) for table in tables], axis=0), []
    for table in tables:
        logs = np.zeros(table.shape[1])
        for step in _LEAST_LOG / 2 ** np.arange(1, 1 + _HALVINGS):
            logs += step * (_noise(table, np.exp(logs + step)) < wanted)
        chances.append(np.exp(logs))
    return chances


def _chances_that_level(before: list[Floats], after: list[Floats]) -> list[Floats]:
    """Thinning the columns left each row a depth that depends on its parts, and on its group."""
    kept = [
        new.sum(axis=1).clip(1) / old.sum(axis=1).clip(1)
        for old, new in zip(before, after, strict=True)
    ]
    level = min(np.quantile(own, _LEFT_SHALLOWER) for own in kept)
    return [(level / own).clip(0, 1)[:, None] for own in kept]


def _noise(table: Floats, chance: Floats) -> Floats:
    """The mean of 1 / (1 + count) after thinning, which is about the variance of its logarithm."""
    each = -np.expm1((1 + table) * np.log1p(-chance)) / ((1 + table) * chance)
    return np.asarray(each.mean(axis=0))
