"""Every kind of column crossed with every complication, since the faults lie where remedies meet.

`crossed(kind, complication, p, n)` returns the samples, the keywords for `fit` and the true graph.
With `graph=None` the columns are independent, so every edge is false. The command prints
the cells that `GraphicalL0.auto()` gets wrong.
"""

import argparse
import logging
import warnings

import numpy as np
from problems import problem
from scipy.stats import norm, poisson

import l0precision as l0

KINDS = {
    "gaussian": lambda z: z,
    "skewed": lambda z: np.exp(1.2 * z),
    "items": lambda z: np.digitize(z, [0, 0.7, 1.4]) * 1.0,
    "ratings": lambda z: np.digitize(z, np.linspace(-0.3, 2.2, 10)) * 1.0,
    "binary": lambda z: (z > 0.4) * 1.0,
    "counts": lambda z: poisson.ppf(norm.cdf(np.clip(z, -6, 6)), 1.5),
    "half_zero": lambda z: np.maximum(z, 0) ** 2,
}
COMPLICATIONS = (
    "none",
    "idle_covariate",
    "covariate",
    "idle_batches",
    "batches",
    "subjects",
    "weights",
    "missing",
    "missing_and_covariate",
    "autocorrelation",
)


def crossed(
    kind: str, complication: str, p: int, n: int, seed: int = 0, graph: str | None = "chain"
):
    rng = np.random.default_rng([seed, 2])
    if graph:
        z, precision = problem(graph, p, n, seed)
        z, truth = z / z.std(0), precision.toarray() != 0
    else:
        z, truth = rng.normal(size=(n, p)), np.eye(p, dtype=bool)
    keywords = {}
    if "covariate" in complication:
        keywords["covariates"] = age = rng.normal(size=n)
        z = z + ("idle" not in complication) * np.outer(age, rng.uniform(0.2, 0.7, p))
    if "batches" in complication or complication == "subjects":
        keywords["groups"] = labels = np.arange(n) // (5 if complication == "subjects" else n // 4)
        z = z + ("idle" not in complication) * 0.6 * rng.normal(size=(n, p))[labels]
    if complication == "weights":
        keywords["sample_weight"] = rng.gamma(4, size=n)
    if complication == "autocorrelation":
        for t in range(1, n):
            z[t] = 0.6 * z[t - 1] + 0.8 * z[t]
    x = KINDS[kind](z)
    if "missing" in complication:
        x[rng.random(x.shape) < 0.1] = np.nan
    return x, keywords, truth


def wrong_cells(shapes=((30, 800), (150, 100)), seed=0, graph="chain"):
    """A null may have 3 edges more than twice what chance gives the plain fit of Gaussian noise.

    A signal may lose 0.1 of the F1 that normal scores reach without the complication; 0.2 on a wide
    table, and 0.15 more where the complication leaves fewer effective rows.
    """
    for p, n in shapes:
        chance = (
            l0.GraphicalL0()
            .fit(crossed("gaussian", "none", p, n, seed, None)[0])
            .result_.expected_false_edges
        )
        for kind in KINDS:
            x, _, truth = crossed(kind, "none", p, n, seed, graph)
            easy = l0.metrics.f1_score(
                truth, l0.GraphicalL0(correlation="nonparanormal").fit(x).sparse_precision_
            )
            for complication in COMPLICATIONS:
                x, keywords, _ = crossed(kind, complication, p, n, seed, None)
                false = len(l0.GraphicalL0.auto().fit(x, **keywords).edges_)
                x, keywords, truth = crossed(kind, complication, p, n, seed, graph)
                score = l0.metrics.f1_score(
                    truth, l0.GraphicalL0.auto().fit(x, **keywords).sparse_precision_
                )
                is_costly = complication not in ("none", "idle_covariate", "idle_batches")
                if (
                    false > 3 + 2 * chance
                    or score < easy - (0.2 if p > n else 0.1) - 0.15 * is_costly
                ):
                    cell = f"{n} x {p}, {kind}, {complication}"
                    yield f"{cell}: {false} edges on the null; F1 {score:.2f} against {easy:.2f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="for each of the three kinds of graph")
    parser.add_argument("--shape", type=int, nargs=2, action="append", metavar=("P", "N"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable()
    shapes = arguments.shape or [(30, 800), (150, 100)]
    for graph in ("chain", "random", "scale_free"):
        for seed in range(arguments.seeds):
            wrong = list(wrong_cells(shapes, seed, graph))
            total = len(shapes) * len(KINDS) * len(COMPLICATIONS)
            print(f"{graph}, seed {seed}: {len(wrong)} of {total} wrong", *wrong, sep="\n  ")
