"""Graphs as sets of pairs, and how they compare."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

Rows: TypeAlias = Iterator[tuple[Any, ...]]
Pairs: TypeAlias = set[tuple[int, int]]


def pairs(precision: Any) -> Pairs:
    return {(i, j) for i, j in zip(*precision.nonzero(), strict=True) if i < j}


def found(model: Any, X: Any) -> Pairs:
    return pairs(model.fit(X).sparse_precision_)


def dice(first: Pairs, second: Pairs) -> float:
    """Against the true graph, this is F1."""
    return 2 * len(first & second) / (len(first) + len(second))


def shuffled(X: Any, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).permuted(np.asarray(X, float), axis=0)
