"""Pictures of results. Each function draws on a matplotlib `Axes`, a new one by default, and
returns it. They need the `plot` extra.
"""

from .._fit import optional

optional("matplotlib")

from ._heatmap import heatmap  # noqa: E402
from ._network import network  # noqa: E402
from ._selection import path, stability  # noqa: E402

__all__ = ["heatmap", "network", "path", "stability"]
