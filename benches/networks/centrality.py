"""Centralities beside qgraph's, and how often their intervals hold the truth."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import l0precision as l0

QGRAPH = """
graph <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE))
dimnames(graph) <- NULL
found <- qgraph::centrality_auto(graph)$node.centrality
found$R2 <- qgraph::centrality(graph, R2 = TRUE)$R2
columns <- c("Strength", "ExpectedInfluence", "Closeness", "Betweenness", "R2")
write.csv(found[columns], commandArgs(TRUE)[2], row.names = FALSE)
"""


def qgraph(fit):
    with tempfile.TemporaryDirectory() as folder:
        script, given, found = (Path(folder, name) for name in ("run.R", "in.csv", "out.csv"))
        script.write_text(QGRAPH)
        np.savetxt(given, fit.partial_correlation - np.eye(len(fit.columns)), delimiter=",")
        subprocess.run(["Rscript", script, given, found], check=True, timeout=300)
        return pd.read_csv(found).to_numpy()


def agreement(tables):
    rows = {}
    for name, table in tables.items():
        fit = l0.GraphicalL0().fit(table).result_
        ours, theirs = l0.centrality(fit), qgraph(fit)
        rows[name] = (ours - theirs).abs().max() / ours.abs().max()
        rows[name]["same NaN"] = np.array_equal(ours.isna(), np.isnan(theirs))
    return pd.DataFrame(rows).T


def coverage(n_sets, p=10, n=400):
    held = []
    for seed in range(n_sets):
        precision = l0.datasets.make_precision("random", p, n_edges=15, random_state=seed)
        true = l0.centrality(l0.fit_graph(np.linalg.inv(precision.toarray()), precision))
        samples = l0.datasets.sample_gaussian(precision, n, random_state=seed)
        table = l0.bootstrap(samples, 100, random_state=seed, verbose=False).centrality()
        lower, upper = (table[true.columns + end].to_numpy() for end in ("_lower", "_upper"))
        shares = ((lower - 1e-9 <= true) & (true <= upper + 1e-9)).where(true.notna()).mean()
        held.append({**shares, "closeness from 0": (table.closeness_lower == 0).any()})
    return pd.DataFrame(held).astype(float).agg(["mean", "sem"]).T
