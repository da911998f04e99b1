"""Whether the probabilities mean what they say."""

import numpy as np
import pandas as pd
from problems import messy
from truth import above

from l0precision import GraphPosterior

CASES = [
    ("clean", 30, 100),
    ("clean", 200, 150),
    ("clean", 100, 2000),
    ("ordinal", 30, 600),
    ("ordinal", 30, 5000),
    ("binary", 30, 600),
    ("binary", 30, 5000),
    ("binary", 60, 1500),
    ("mixed", 30, 1000),
    ("skipped", 30, 1000),
    ("late_columns", 30, 1000),
    ("factors", 100, 500),
    ("autocorrelated", 50, 500),
    ("band_passed", 60, 800),
    ("heavy_tails", 50, 500),
    ("all_three", 100, 800),
    ("counts", 50, 1000),
]
KINDS, N_SEEDS = ("chain", "random", "scale_free"), 3


def synthetic():
    yield (
        "Data",
        "True, of pairs above 0.9",
        "Sum over true edges",
        "Least",
        "Most",
        "Intervals cover",
    )
    for flaw, p, n in CASES:
        n_sure = n_right = 0
        sums, covered = [], []
        for kind, seed in ((kind, seed) for kind in KINDS for seed in range(N_SEEDS)):
            x, precision = messy(flaw, p, n, seed, kind)
            model = GraphPosterior.auto(compositional=flaw == "counts").fit(x)
            probability, is_edge = above(model.probability_), above(precision.toarray()) != 0
            n_sure += (probability > 0.9).sum()
            n_right += is_edge[probability > 0.9].sum()
            sums.append(probability.sum() / is_edge.sum())
            table, root = model.to_frame(), np.sqrt(precision.diagonal())
            truth = -(precision.toarray() / np.outer(root, root))[table.source, table.target]
            covered.extend(((table.lower <= truth) & (truth <= table.upper))[truth != 0])
        cells = n_right / n_sure, np.mean(sums), min(sums), max(sums), np.mean(covered)
        yield f"{flaw}, {n:,} x {p}", *cells


def shuffled(folder):
    yield "Table, shuffled five times", "Most pairs above 0.9", "Mean sum of the probabilities"
    for name in ("bfi", "csws", "epi", "amgut", "wine_red", "stock_logreturns", "riboflavin"):
        x = pd.read_csv(folder / f"{name}.csv").select_dtypes("number").to_numpy(float)[:, :200]
        tables = (np.random.default_rng(seed).permuted(x, axis=0) for seed in range(5))
        found = np.array([above(GraphPosterior.auto().fit(own).probability_) for own in tables])
        yield name, (found > 0.9).sum(axis=1).max(), found.sum(axis=1).mean()
