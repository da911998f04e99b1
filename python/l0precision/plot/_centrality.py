"""Which variables are central, and how far to trust that."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .._bridge.arguments import check_count
from .._centrality.measures import MEASURES, Measures, check_measures
from .._centrality.measures import centrality as centrality_of
from .._resampling.bootstrap import Bootstrap
from .._resampling.case_dropping import CaseDropping
from .._results.fit import Fitted
from .._results.posterior import Posterior, posterior_of
from ._style import NEUTRAL, POSITIVE, axes, check_panels, group_styles, labels_of


def centrality(
    result: Fitted,
    measures: Measures = MEASURES,
    *,
    axes: Sequence[Axes] | None = None,
    max_variables: int = 50,
) -> list[Axes]:
    """A panel for each measure, with the variables in order of the first.

    A posterior or a bootstrap gets its intervals too. Only the first `max_variables` are shown.
    """
    measures, most = check_measures(measures), check_count("max_variables", max_variables, 1)
    result = posterior_of(result) or result
    has_intervals = isinstance(result, Bootstrap | Posterior)
    table = result.centrality(measures) if has_intervals else centrality_of(result, measures)
    shown = table.sort_values(measures[0], ascending=False, kind="stable").head(most)
    if axes is None:
        from matplotlib import pyplot

        size = (2 + 2 * len(measures), 1.4 + 0.2 * len(shown))
        axes = pyplot.subplots(1, len(measures), figsize=size, layout="constrained")[1]
    panels, rows = check_panels(axes, len(measures)), np.arange(len(shown))
    for ax, name in zip(panels, measures, strict=True):
        if has_intervals:
            bounds = shown[f"{name}_lower"], shown[f"{name}_upper"]
            ax.hlines(rows, *bounds, POSITIVE, linewidth=2.5, alpha=0.4)
        ax.scatter(shown[name], rows, s=22, color=POSITIVE, zorder=3)
        ax.set_yticks(rows, labels_of(shown.index), size=8)
        ax.tick_params(axis="y", labelleft=ax is panels[0], length=0)
        ax.set_ylim(len(shown), -1)
        ax.xaxis.set_major_locator(MaxNLocator(3))
        ax.set_xlabel(name.replace("_", " "))
        ax.grid(axis="y", color="#EEEEEE")
        ax.set_axisbelow(True)
    if len(shown) < len(table):
        panels[0].set_title(f"the first {len(shown)} of {len(table)}", size=10)
    return panels


def case_dropping(result: CaseDropping, *, ax: Axes | None = None) -> Axes:
    """Each measure's mean correlation with the full fit as rows are dropped, and its middle 95%."""
    if not isinstance(result, CaseDropping):
        raise TypeError(f"expected what case_dropping returned, not {type(result).__name__}")
    ax, lowest = axes(ax, 7, 4.5), 0.0
    for (name, values), style in zip(result.correlations.items(), group_styles(), strict=False):
        colour, marker = style
        lower, upper = np.quantile(values, [0.025, 0.975], axis=1)
        text = f"{name.replace('_', ' ')}: {result.coefficients[name]:.2f}"
        ax.plot(result.dropped, values.mean(axis=1), color=colour, marker=marker, ms=4, label=text)
        ax.fill_between(result.dropped, lower, upper, color=colour, alpha=0.12, linewidth=0)
        lowest = min(lowest, lower.min())
    ax.axhline(result.threshold, color=NEUTRAL, linewidth=0.8, linestyle="--")
    ax.set_ylim(lowest - 0.03, 1.03)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("rows dropped")
    ax.set_ylabel("correlation with the fit to all rows")
    ax.legend(loc="lower left", title="stability coefficient", fontsize=9)
    return ax
