"""Times, as ratios within one run."""

import io
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from problems import messy, problem
from real import read
from scores import Rows

from l0precision import GraphicalL0, _core

R_SECONDS = 300
R_PROGRAM = """
items <- read.csv(commandArgs(TRUE)[1])
if (commandArgs(TRUE)[2] == "mixed") items[1:5] <- items[1:5] + sin(seq_len(nrow(items)))
invisible(suppressMessages(qgraph::cor_auto(items[1:200, 6:9], verbose = FALSE)))
time <- system.time(R <- suppressWarnings(qgraph::cor_auto(items, verbose = FALSE)))[["elapsed"]]
write.table(rbind(time, R), col.names = FALSE, row.names = FALSE)
"""


def least_times(*works: Callable[[], Any], repeats: int = 7) -> list[float]:
    """Taken in turns, so that a noisy moment hits all alike."""
    times = np.empty((repeats, len(works)))
    for repeat, index in np.ndindex(times.shape):
        start = time.perf_counter()
        works[index]()
        times[repeat, index] = time.perf_counter() - start
    return list(times.min(axis=0))


def remedies() -> Rows:
    yield "Fit", "Against", "Ratio of times"
    clean, factors = (messy(flaw, 1000, 500)[0] for flaw in ("clean", "factors"))
    fits = [(GraphicalL0(), clean), (GraphicalL0(n_factors=5), factors)]
    fits += [(GraphicalL0.auto(), factors), (GraphicalL0.auto(), clean)]
    base, *times = least_times(*(partial(model.fit, X) for model, X in fits))
    for name, own in zip(["n_factors=5", "auto, five factors", "auto, clean"], times, strict=True):
        yield f"{name}, p = 1000, n = 500", "the plain fit of clean data", own / base
    for kind, p, n in [
        ("random", 30, 500),
        ("random", 200, 1000),
        ("chain", 1000, 500),
        ("random", 20, 100_000),
    ]:
        X = problem(kind, p, n)[0]
        on, off = least_times(
            *(partial(GraphicalL0(checks=c).fit, X) for c in (True, False)), repeats=25
        )
        yield f"With checks: {kind}, p = {p}, n = {n}", "without", on / off


def polychoric(folder: Path) -> Rows:
    """Against qgraph's `cor_auto`, which calls lavaan. Mixed adds a wave to five items."""
    yield "Table", "Largest difference", "Times faster than cor_auto"
    for name, kind in [("bfi", "items"), ("epi", "items"), ("bfi", "mixed"), ("epi", "mixed")]:
        X = read(folder, name).to_numpy(float, copy=True)
        X[:, :5] += (kind == "mixed") * np.sin(np.arange(1, len(X) + 1))[:, None]
        command = ["Rscript", "-e", R_PROGRAM, str(folder / f"{name}.csv"), kind]
        printed = subprocess.run(command, capture_output=True, timeout=R_SECONDS, check=True).stdout
        theirs = np.loadtxt(io.BytesIO(printed))
        S = GraphicalL0(9, correlation="polychoric").fit(X).result_.solved_covariance
        gap = np.abs(S / np.sqrt(np.outer(np.diag(S), np.diag(S))) - theirs[1:]).max()
        (ours,) = least_times(partial(_core.plan, X, {"correlation": "polychoric", "ridge": 1}))
        yield f"{name}, {kind}", f"{gap:.1e}", round(theirs[0, 0] / ours)
    models = (GraphicalL0(missing=missing) for missing in ("em", "pairwise"))
    em, plain = least_times(*(partial(model.fit, read(folder, "bfi")) for model in models))
    yield "bfi: a fit by EM, in plain fits", "", em / plain
