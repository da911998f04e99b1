"""How well the weights from disjoint samples agree, and predict each other's rows."""

import numpy as np
import pandas as pd
from scipy.io import loadmat
from truth import above, ebic_lasso, standardized

import l0precision as l0

N_SPLITS = 8


def splits(folder):
    rng = np.random.default_rng(0)
    for name, n in [("bfi", 300), ("bfi", 1000), ("csws", 340)]:
        x = pd.read_csv(folder / f"{name}.csv").select_dtypes("number").dropna().to_numpy(float)
        yield f"{name}, {n:,} rows", [rng.permutation(x)[: 2 * n] for _ in range(N_SPLITS)]
    for subject in (1, 2):
        file = loadmat(folder / f"fmri_subject{subject}.mat")
        x = next(value for key, value in file.items() if key[0] != "_").T
        yield f"fMRI subject {subject}, halves", [x[: len(x) // 2 * 2]]


def scores(method, table):
    halves = [standardized(half) for half in np.split(table, 2)]
    fits = [method(half) for half in halves]
    weights = [fit.partial_correlation for fit in fits]
    held_out = [
        (np.linalg.slogdet(fit.precision)[1] - np.vdot(np.cov(z.T, bias=True), fit.precision)) / 2
        for fit, z in zip(fits, halves[::-1], strict=True)
    ]
    strengths = [np.abs(own).sum(axis=0) for own in weights]
    return np.corrcoef(*map(above, weights))[0, 1], np.corrcoef(*strengths)[0, 1], np.mean(held_out)


def halves(folder):
    methods = {
        "One fit": lambda x: l0.GraphicalL0().fit(x).result_,
        "Posterior": lambda x: l0.GraphPosterior().fit(x).result_,
        "Lasso, EBIC": ebic_lasso,
    }
    yield "Data", "Method", "Weights", "Strength", "Held-out log-likelihood"
    for name, tables in splits(folder):
        for label, method in methods.items():
            yield name, label, *np.mean([scores(method, table) for table in tables], axis=0)
