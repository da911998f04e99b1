"""How sparse the graph should be, and which of its edges are solid."""

import numpy as np
from matplotlib.axes import Axes

from .._bridge.arguments import check_count
from .._resampling.bootstrap import Bootstrap
from .._solvers.path import Path
from ._style import NEGATIVE, NEUTRAL, POSITIVE, axes, labels_of


def path(result: Path, *, ax: Axes | None = None) -> Axes:
    """The extended BIC along a path, above its lowest value, and the number of edges.

    A path made without `n_samples` has no extended BIC, and shows the number of edges instead.
    """
    if not isinstance(result, Path) or not result:
        raise TypeError("expected what path returned, with at least one fit")
    ax = axes(ax, 7, 4.5)
    lams, n_edges = result.lams, result.n_edges
    if lams.min() > 0:
        ax.set_xscale("log")
    ax.xaxis.set_inverted(True)
    ax.set_xlabel("penalty lam")
    ax.grid(color="#EEEEEE")
    if result[0].ebic is None:
        ax.plot(lams, n_edges, ".-", color=POSITIVE)
        ax.set_ylabel("edges")
        return ax

    best, excess = result.best, result.ebic - result.ebic.min()
    # The first fits are far worse than the rest, and on a linear scale they would hide the minimum.
    ax.set_yscale("symlog", linthresh=10)
    ax.plot(lams, excess, ".-", color=POSITIVE)
    text = f"lowest: lam = {best.lam:.3g}, {best.n_edges} edges"
    ax.plot(best.lam, 0, "o", color=NEGATIVE, markersize=9, label=text)
    ax.set_yticks([0, *10.0 ** np.arange(1, np.log10(max(excess.max(), 11)))])
    ax.set_ylabel("extended BIC above its lowest")
    ax.legend(loc="lower left")
    ticks = np.unique(np.linspace(0, len(lams) - 1, 8).round().astype(int))
    top = ax.secondary_xaxis("top")
    top.set_xticks(lams[ticks], [str(count) for count in n_edges[ticks]])
    top.minorticks_off()
    top.set_xlabel("edges")
    return ax


def stability(result: Bootstrap, *, ax: Axes | None = None, max_edges: int = 50) -> Axes:
    """The fit's edges, most frequent first, with their intervals and selection frequencies.

    Of more than `max_edges` edges, that many are shown, evenly spaced from the first to the last.
    """
    if not isinstance(result, Bootstrap):
        raise TypeError(f"expected what bootstrap returned, not {type(result).__name__}")
    edges = [edge for edge in result.edges if edge.partial_correlation != 0]
    count = min(len(edges), check_count("max_edges", max_edges, 1))
    shown = [edges[round(rank)] for rank in np.linspace(0, len(edges) - 1, count)]
    ax = axes(ax, 8, 1.6 + 0.2 * count)
    rows = np.arange(count)
    frequency, partial, lower, upper = np.reshape([edge[2:] for edge in shown], (count, 4)).T
    colours = np.where(partial > 0, POSITIVE, NEGATIVE).tolist()
    ax.axvline(0, color=NEUTRAL, linewidth=0.8)
    ax.hlines(rows, lower, upper, colours, linewidth=2.5, alpha=0.5)
    ax.scatter(partial, rows, s=22, c=colours, zorder=3)
    name = dict(zip(result.variables, labels_of(result.variables), strict=True))
    ax.set_yticks(rows, [f"{name[e.source]} \N{EN DASH} {name[e.target]}" for e in shown], size=8)
    ax.set_ylim(count, -1)
    ax.grid(axis="y", color="#EEEEEE")
    ax.set_axisbelow(True)
    ax.set_xlabel(f"partial correlation, and {100 * result.confidence:g}% of its resampled values")
    if count < len(edges):
        ax.set_title(f"{count} of {len(edges)} edges, evenly spaced by frequency", size=10)
    right = ax.secondary_yaxis("right")
    right.set_yticks(rows, [f"{share:.0%}" for share in frequency], size=8)
    right.set_ylabel("selection frequency")
    return ax
