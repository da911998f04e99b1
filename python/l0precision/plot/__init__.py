"""Pictures of results. Each function draws on a matplotlib `Axes`, a new one by default, and
returns it; those with several panels take and return a list. They need the `plot` extra.
"""

from .._results.fit import optional

optional("matplotlib")

from ._centrality import case_dropping, centrality  # noqa: E402
from ._heatmap import heatmap  # noqa: E402
from ._network import network, networks  # noqa: E402
from ._selection import path, stability  # noqa: E402

__all__ = ["case_dropping", "centrality", "heatmap", "network", "networks", "path", "stability"]
