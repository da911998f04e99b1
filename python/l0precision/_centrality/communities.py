"""Sets of variables that are tied more to each other than to the rest."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .._inputs import Floats, Integers
from .._results.fit import Fitted, fit_of, optional

if TYPE_CHECKING:
    import pandas

# The search is greedy, so it is repeated as often as this many edges in all allow.
_EDGES_SEARCHED, _MOST_SEARCHES = 3000, 10


def communities(fit: Fitted) -> pandas.Series:
    """Each variable's community, numbered from 0 by falling size.

    They maximise modularity by NetworkX's Louvain method, with the absolute partial correlations as
    weights. An isolated variable is a community of its own. The method divides any graph, so
    communities are no evidence that there are modules.
    """
    fit, pandas = fit_of(fit), optional("pandas")
    index = pandas.Index(fit.variables, name="variable", tupleize_cols=False)
    return pandas.Series(_partition(len(index), fit._pairs, fit._partials), index, name="community")


def _partition(size: int, pairs: Integers, partials: Floats) -> Integers:
    networkx, weights = optional("networkx"), np.abs(partials)
    # Nodes are numbered by their strength, so that the order of the columns does not matter.
    nodes = np.argsort(-np.bincount(pairs.ravel(), weights.repeat(2), size), kind="stable")
    graph, ends = networkx.empty_graph(size), np.sort(np.argsort(nodes)[pairs])
    graph.add_weighted_edges_from(sorted(zip(*ends.T.tolist(), weights.tolist(), strict=True)))
    found = [{node} for node in graph]
    if weights.any():
        seeds = range(np.clip(_EDGES_SEARCHED // len(pairs), 1, _MOST_SEARCHES))
        tried = (networkx.community.louvain_communities(graph, seed=seed) for seed in seeds)
        found = max(tried, key=partial(networkx.community.modularity, graph))
    labels = np.empty(size, np.int64)
    for label, members in enumerate(sorted(found, key=lambda own: (-len(own), min(own)))):
        labels[nodes[list(members)]] = label
    return labels
