"""BDgraph's samplers on BDgraph's generator. It needs R with that package."""

import itertools
import subprocess
import time
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score
from truth import above

from l0precision import GraphPosterior

SIZES = [(50, 50), (50, 500), (100, 100), (100, 700)]
# The exact sampler is run for BDgraph's default length, and is affordable at 50 variables only.
EXACT_ITERATIONS, EXACT_SIZE = 5000, 50
TIME_LIMIT = 2000


def peer(folder, case, sampler, iterations):
    """Its AUC and seconds, or NaN past the time limit. The folder keeps them for the next run."""
    folder = folder / "_".join(map(str, (*case, iterations)))
    if not (folder / "samples").exists():
        folder.mkdir(parents=True, exist_ok=True)
        command = ["Rscript", Path(__file__).with_suffix(".R"), folder, *case, sampler, iterations]
        limited = ["prlimit", f"--cpu={TIME_LIMIT}", *command]
        subprocess.run(list(map(str, limited)), stdout=subprocess.DEVNULL)
    files = {file.name: np.loadtxt(file) for file in folder.iterdir()}
    area = auc(files["truth"], files[sampler]) if sampler in files else np.nan
    return area, float(files.get(f"{sampler}_seconds", np.nan)), files


def auc(truth, probability):
    return roc_auc_score(above(truth), above(probability))


def compare(folder, iterations):
    yield "Graph", "Ours, AUC", "s", "mpl, AUC", "s", "Exact, AUC", "s"
    for (p, n), graph in itertools.product(SIZES, ["random", "cluster", "scale-free"]):
        *mpl, files = peer(folder, (graph, p, n), "mpl", iterations)
        exact = ["", ""]
        if p <= EXACT_SIZE:
            exact = peer(folder, (graph, p, n), "exact", EXACT_ITERATIONS)[:2]
        start = time.perf_counter()
        probability = GraphPosterior(n_threads=1).fit(files["samples"]).probability_
        seconds = time.perf_counter() - start
        yield f"{graph}, {n} x {p}", auc(files["truth"], probability), seconds, *mpl, *exact
