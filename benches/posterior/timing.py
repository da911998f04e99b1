"""Time on the clock, with every core."""

import time
import timeit

import numpy as np
import pandas as pd
from problems import problem
from sklearn.metrics import f1_score
from truth import above

import l0precision as l0

PAPER_SWEEPS = 600


def least(work):
    return min(timeit.repeat(work, number=1, repeat=5))


def paper_sweep(x):
    """The time of a sweep, from the difference that more of them make."""
    few, many = (l0.GraphicalL0(method="paper", tol=0, max_iter=k, checks=False) for k in (2, 22))
    seconds = least(lambda: many.fit(x)) - least(lambda: few.fit(x))
    return seconds / (many.n_iter_ - few.n_iter_)


def small(folder):
    yield "Data", "Seconds", "Draws in a chain", f"Against {PAPER_SWEEPS} of the paper's sweeps"
    bfi = pd.read_csv(folder / "bfi.csv").select_dtypes("number")
    cases = [("bfi", l0.GraphPosterior(), bfi), ("bfi, auto", l0.GraphPosterior.auto(), bfi)]
    for p, n in [(200, 1000), (1000, 200)]:
        cases.append((f"random, {n:,} x {p:,}", l0.GraphPosterior(), problem("random", p, n)[0]))
    for name, model, x in cases:
        seconds = least(lambda model=model, x=x: model.fit(x))
        yield name, seconds, model.result_.n_draws, seconds / (PAPER_SWEEPS * paper_sweep(x))


def large():
    yield "Data", "Seconds", "Chains agree", "F1 of one fit", "F1 above 0.5", "Sum over true edges"
    for kind, p in [("random", 2000), ("chain", 5000), ("random", 5000)]:
        x, precision = problem(kind, p, 500)
        start, is_edge = time.perf_counter(), above(precision.toarray()) != 0
        result = l0.GraphPosterior().fit(x).result_
        seconds, probability = time.perf_counter() - start, above(result.probability)
        graphs = above(result.fit.partial_correlation) != 0, probability > 0.5
        scores = (f1_score(is_edge, graph) for graph in graphs)
        share = np.sum(probability) / is_edge.sum()
        yield f"{kind}, 500 x {p:,}", seconds, result.converged, *scores, share
