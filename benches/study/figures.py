"""The paper's four kinds of figure, for each way of making the diagonal."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from design import Cell, Design
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from replicate import METHODS
from summary import Results, Runs, chosen, groups, ratio
from tables import RULES

# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = dict(zip(METHODS, ["#56B4E9", "#0072B2", "#E69F00", "#D55E00"], strict=True))
PAIRS = [
    ("l1_paper", "paper"),
    ("l1_paper", "search"),
    ("l1_usual", "paper"),
    ("l1_usual", "search"),
]


def draw_all(design: Design, results: Results, folder: Path) -> None:
    sweep = design.sweep()
    lines = groups(sweep, alpha=1.0)
    sparsest = [cells[-1] for key, cells in lines.items() if key.n == min(design.samples)]
    drawn = {f"ratio-{rule.lower()}": ratios(lines, results, by) for by, rule in RULES.items()}
    drawn["roc"] = roc(sparsest, results)
    drawn["amplitudes"] = amplitudes(sparsest, results)
    for diagonal in {cell.diagonal for cell in sparsest}:
        cells = [cell for cell in sparsest if cell.diagonal == diagonal]
        drawn[f"support-{diagonal}"] = supports(cells, results)
    for name, figure in drawn.items():
        figure.savefig(folder / f"{name}.png", dpi=100)


def ratios(lines: dict[Cell, list[Cell]], results: Results, by: str) -> Figure:
    figure, axes = _panels(len(lines), sharex=True, sharey=True)
    for ax, (key, cells) in zip(axes, lines.items(), strict=True):
        for l1, l0 in PAIRS:
            points = [ratio(*(chosen(results[c], m, by) for m in (l1, l0))) for c in cells]
            style = {"color": COLOURS[l1], "linestyle": "-" if l0 == "search" else ":"}
            name = f"{METHODS[l1]} / {METHODS[l0]}"
            values, *reach = np.transpose(points)
            ax.errorbar([c.alpha for c in cells], values, reach, marker=".", label=name, **style)
        ax.axhline(1, color="black", linewidth=0.8)
        ax.set(title=_title(key), yscale="log", xlabel="alpha (1 is sparsest)", ylabel="KL ratio")
    low, high = axes[0].get_ylim()
    ticks = [tick for tick in (0.25, 0.5, 1, 2, 4, 8, 16, 32) if low <= tick <= high]
    axes[0].set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes[0].yaxis.set_minor_locator(NullLocator())
    return _finish(figure, axes, f"Penalty by {RULES[by]}: l0 wins above 1", columns=2)


def roc(cells: list[Cell], results: Results) -> Figure:
    """Rates averaged at each penalty that at least half of the data sets reached."""
    figure, axes = _panels(len(cells), sharex=True, sharey=True)
    draws = groups(results, draw=0)
    for ax, cell in zip(axes, cells, strict=True):
        for method, name in METHODS.items():
            curves = [run[method]["curve"] for own in draws[cell] for run in results[own]]
            reached = int(np.median([len(curve) for curve in curves]))
            rates = [
                np.mean([[c[k]["fpr"], c[k]["tpr"]] for c in curves if k < len(c)], axis=0)
                for k in range(reached)
            ]
            ax.plot(*np.transpose(rates), color=COLOURS[method], label=name)
        ax.set_xscale("symlog", linthresh=1e-4, linscale=0.5)
        ax.set(title=_title(cell), xlabel="false positive rate", ylabel="true positive rate")
        ax.set(xlim=(0, 0.3), ylim=(0, 1))
    return _finish(figure, axes, "Edges found as the penalty falls")


def amplitudes(cells: list[Cell], results: Results) -> Figure:
    figure, axes = _panels(len(cells), sharex=True, sharey=True)
    for ax, cell in zip(axes, cells, strict=True):
        truth = np.triu(cell.truth(), 1)
        for (method, name), marker in zip(METHODS.items(), "o.+x", strict=True):
            mean = _oracles(results[cell], method, cell.p).mean(axis=0)
            ax.plot(
                truth[truth != 0],
                mean[truth != 0],
                marker,
                color=COLOURS[method],
                label=name,
                markersize=4,
            )
        ax.axline((0, 0), slope=1, color="black", linewidth=0.8)
        ax.set(title=_title(cell), xlabel="true entry", ylabel="mean estimate")
    return _finish(figure, axes, "The true edges' entries, penalty by oracle")


def supports(cells: list[Cell], results: Results) -> Figure:
    figure = Figure((10, 2 * len(cells) + 0.3), layout="constrained")
    for row, cell in zip(figure.subplots(len(cells), 5, squeeze=False), cells, strict=True):
        shares = [(_oracles(results[cell], m, cell.p) != 0).mean(axis=0) for m in METHODS]
        maps = [np.triu(cell.truth(), 1) != 0, *shares]
        for ax, upper, name in zip(row, maps, ["truth", *METHODS.values()], strict=True):
            image = ax.imshow(upper + upper.T, cmap="Greys", vmin=0, vmax=1, interpolation="none")
            ax.set(xticks=[], yticks=[])
            ax.set_title(name, fontsize=10)
        row[0].set_ylabel(_title(cell), fontsize=9)
    figure.colorbar(image, ax=figure.axes, label="share of oracle fits", shrink=0.8)
    return figure


def _oracles(runs: Runs, method: str, p: int) -> Any:
    """The upper triangle of each replicate's oracle estimate."""
    matrices = np.zeros((len(runs), p, p))
    for matrix, run in zip(matrices, runs, strict=True):
        i, j, values = run[method]["entries"]
        matrix[i, j] = values
    return matrices


def _title(cell: Cell) -> str:
    return f"{Path(cell.kind).stem}, {cell.diagonal}\nn = {cell.n}"


def _panels(count: int, **options: Any) -> tuple[Figure, list[Any]]:
    columns = next(width for width in (4, 3, 2, 1) if count % width == 0)
    size = max(7, 2.5 * columns), 2.2 * count / columns + 1
    figure = Figure(size, layout="constrained")
    return figure, list(figure.subplots(count // columns, columns, squeeze=False, **options).flat)


def _finish(figure: Figure, axes: Iterable[Any], title: str, columns: int = 4) -> Figure:
    for ax in axes:
        ax.label_outer()
        ax.title.set_fontsize(10)
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=columns, frameon=False)
    figure.suptitle(title)
    return figure
