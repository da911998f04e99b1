"""Closeness and betweenness, as SciPy's shortest paths and two triangular solves."""

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import splu

from .._inputs import Floats, Integers

# Paths whose lengths agree this closely are tied: a fit's weights are no more exact.
_TIE = 1e-7
# Sources times edges that are held at one time, which bounds the memory at about 100 MB.
_STEPS_AT_ONCE = 1 << 19


def closeness_and_betweenness(size: int, pairs: Integers, lengths: Floats) -> tuple[Floats, Floats]:
    """Closeness is NaN outside the largest component, since sums over others do not compare."""
    tails, heads = np.concatenate([pairs, pairs[:, ::-1]]).astype(np.int32).T
    lengths = np.tile(lengths, 2)
    graph = csr_array((lengths, (tails, heads)), (size, size))
    closeness, betweenness = np.full(size, np.nan), np.zeros(size)
    linked = np.unique(tails)
    per_block = max(1, _STEPS_AT_ONCE // (size + len(tails)))
    for start in range(0, len(linked), per_block):
        sources = linked[start : start + per_block]
        distances = dijkstra(graph, indices=sources)
        distances[np.isinf(distances)] = np.nan
        closeness[sources] = 1 / np.nansum(distances, axis=1)
        betweenness += _dependencies(distances, tails, heads, lengths).sum(axis=0)
    component = connected_components(graph, directed=False)[1]
    sizes = np.bincount(component)
    closeness[sizes[component] < sizes.max()] = np.nan
    # Each pair was counted from both of its ends.
    return closeness, betweenness / 2


def is_connected(size: int, pairs: Integers) -> bool:
    graph = csr_array((np.ones(len(pairs)), tuple(pairs.astype(np.int32).T)), (size, size))
    return bool(connected_components(graph, directed=False)[0] == 1)


def _dependencies(distances: Floats, tails: Integers, heads: Integers, lengths: Floats) -> Floats:
    """For each source (a row), how many of its shortest paths pass through each node.

    These are Brandes's two recursions. With each source's nodes in order of distance, the steps
    that lie on shortest paths form a triangular matrix, and each recursion is a solve with it.
    """
    before, after = distances[:, tails], distances[:, heads]
    source, step = np.nonzero((before + lengths <= after * (1 + _TIE)) & (before < after))
    order = np.argsort(distances, axis=1) + distances.shape[1] * np.arange(len(distances))[:, None]
    nodes = np.arange(distances.size, dtype=np.int32)
    place = np.empty(distances.shape, np.int32)
    place.ravel()[order.ravel()] = nodes
    later, earlier = place[source, heads[step]], place[source, tails[step]]
    values = np.concatenate([np.ones(len(nodes)), -np.ones(len(step))])
    system = csc_array((values, (np.append(nodes, later), np.append(nodes, earlier))))
    solve = splu(system, "NATURAL", 0.0, relax=1, panel_size=1).solve

    is_source = distances.ravel()[order.ravel()] == 0
    n_paths = solve(is_source.astype(float))
    own_share = np.divide(1, n_paths, out=np.zeros(len(nodes)), where=n_paths > 0)
    through = n_paths * (solve(own_share, "T") - own_share)
    return np.asarray(np.where(is_source, 0, through)[place])
