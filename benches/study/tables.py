"""The study's results as Markdown."""

from collections.abc import Iterable, Iterator

import numpy as np
from design import Cell, Design
from replicate import METHODS
from summary import Results, chosen, groups, half_width

RULES = {"kl": "oracle", "ebic": "EBIC"}


def report(design: Design, results: Results) -> str:
    methods, cell = list(METHODS.values()), ["Graph", "Diagonal", "n", "alpha"]
    starts = ["L: paper - search", "L: from truth - search", "KL: search", "KL: from truth"]
    checks = ["Method", "Fits", "At the grid's end", "With a ridge", "Unconverged"]
    sections = {
        "Ensemble: mean KL over the draws, with its 95% interval": table(
            [*cell, "Penalty", "True graph", *methods], ensemble(design, results)
        ),
        "Ensemble: edges found / false edges": table(
            [*cell, "Penalty", "True edges", *methods], supports(design, results)
        ),
        "Sweep: mean KL by oracle (by EBIC)": table(
            [*cell, "True graph", *methods], sweep(design, results)
        ),
        "Local minima, at the search's oracle penalty": table(
            [*cell, *starts], local_minima(design, results)
        ),
        f"Checks on the {len(results) * design.replicates} oracle fits": table(
            checks, diagnostics(results)
        ),
    }
    return f"{design}\n" + "".join(f"\n## {title}\n\n{text}" for title, text in sections.items())


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def label(cell: Cell) -> list[str]:
    return [cell.kind, cell.diagonal, str(cell.n), f"{cell.alpha:g}"]


def ensemble(design: Design, results: Results) -> Iterator[list[str]]:
    for by, rule in RULES.items():
        for key, cells in groups(design.ensemble(), draw=0).items():
            floors = [np.mean([run["floor"] for run in results[cell]]) for cell in cells]
            kls = [[chosen(results[cell], m, by).mean() for cell in cells] for m in METHODS]
            means = [f"{np.mean(draws):.2f} ± {half_width(draws):.2f}" for draws in (floors, *kls)]
            yield [*label(key), rule, *means]


def supports(design: Design, results: Results) -> Iterator[list[str]]:
    for by, rule in RULES.items():
        for key, cells in groups(design.ensemble(), draw=0).items():
            runs = [run for cell in cells for run in results[cell]]
            n_true, counts = np.count_nonzero(np.triu(key.truth(), 1)), []
            for method in METHODS:
                found = n_true * chosen(runs, method, by, "tpr").mean()
                false = abs(chosen(runs, method, by, "edges").mean() - found)
                counts.append(f"{found:.1f} / {false:.1f}")
            yield [*label(key), rule, str(n_true), *counts]


def sweep(design: Design, results: Results) -> Iterator[list[str]]:
    for cell in design.sweep():
        runs = results[cell]
        kls = [[chosen(runs, method, by).mean() for by in RULES] for method in METHODS]
        floor = np.mean([run["floor"] for run in runs])
        yield [*label(cell), f"{floor:.2f}", *(f"{best:.2f} ({ebic:.2f})" for best, ebic in kls)]


def local_minima(design: Design, results: Results) -> Iterator[list[str]]:
    for cell in design.sweep():
        starts = [run["starts"] for run in results[cell]]
        paper, search, truth = (
            np.mean([[own[start]["objective"], own[start]["kl"]] for own in starts], axis=0)
            for start in ("paper", "search", "truth")
        )
        values = paper[0] - search[0], truth[0] - search[0], search[1], truth[1]
        yield [*label(cell), *(f"{value:.2f}" for value in values)]


def diagnostics(results: Results) -> Iterator[list[str]]:
    runs = [run for own in results.values() for run in own]
    for method, name in METHODS.items():
        curves = [[point["kl"] for point in run[method]["curve"]] for run in runs]
        counts = (
            sum(map(len, curves)),
            sum(min(curve) < min(curve[1:-1], default=np.inf) for curve in curves),
            np.count_nonzero(chosen(runs, method, "kl", "ridge")),
            np.count_nonzero(~chosen(runs, method, "kl", "converged")),
        )
        yield [name, *map(str, counts)]
