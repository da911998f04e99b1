"""Held-out likelihood against GraphicalLassoCV, and the coverage of the bootstrap's intervals.

    python benches/selection.py SHARED [--only likelihood|coverage]

SHARED holds `data/` with isoprenoid.csv, fmri_nitime.csv and bfi.csv.
"""

import argparse
import multiprocessing
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.covariance import GraphicalLassoCV

import l0precision as l0

DATA = ("isoprenoid", "fmri_nitime", "bfi")
SECONDS_FOR_A_FIT = 120
ESTIMATORS = {
    "GraphicalLassoCV": lambda train: GraphicalLassoCV().fit(train),
    "GraphicalL0CV": lambda train: l0.GraphicalL0CV(verbose=False).fit(train),
    "GraphicalL0": lambda train: l0.GraphicalL0().fit(train),
    "bootstrap average": lambda train: l0.bootstrap(
        train, 20, subsample=0.5, ridge=0.05, random_state=0, verbose=False
    ),
}


def split(samples: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Two thirds and one third at random, standardised by the first, as the lasso needs."""
    train, test = np.split(
        np.random.default_rng(seed).permutation(samples), [2 * len(samples) // 3]
    )
    mean, deviation = train.mean(axis=0), train.std(axis=0)
    return (train - mean) / deviation, (test - mean) / deviation


def measure(name: str, train: np.ndarray, test: np.ndarray) -> dict[str, float]:
    warnings.simplefilter("ignore")
    # A tiny fit first, so that imports are not timed.
    ESTIMATORS[name](train[:, :2])
    start = time.perf_counter()
    model = ESTIMATORS[name](train)
    seconds = time.perf_counter() - start
    precision = model.precision_ if hasattr(model, "precision_") else model.precision
    edges = np.count_nonzero(np.triu(precision, 1))
    return {"log-likelihood": model.score(test), "edges": edges, "seconds": seconds}


def likelihood(folder: Path, n_splits: int) -> pd.DataFrame:
    """Means over the splits. `worst gap` is the least gain on GraphicalLassoCV in any split."""
    rows = []
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for data in DATA:
            samples = pd.read_csv(folder / f"{data}.csv").dropna().to_numpy(float)
            for seed, name in ((seed, name) for seed in range(n_splits) for name in ESTIMATORS):
                job = pool.apply_async(measure, (name, *split(samples, seed)))
                try:
                    found = job.get(SECONDS_FOR_A_FIT)
                except multiprocessing.TimeoutError:
                    raise SystemExit(f"{name} took over {SECONDS_FOR_A_FIT} s on {data}") from None
                rows.append({"data": data, "seed": seed, "estimator": name, **found})
    table = pd.DataFrame(rows)
    peer = table.groupby(["data", "seed"])[["log-likelihood", "seconds"]].transform("first")
    table["worst gap"] = table["log-likelihood"] - peer["log-likelihood"]
    table["times faster"] = peer["seconds"] / table["seconds"]
    means = dict.fromkeys(["log-likelihood", "edges", "seconds"], "mean")
    summary = {**means, "worst gap": "min", "times faster": "median"}
    return table.groupby(["data", "estimator"], sort=False).agg(summary)


def intervals(n: int, seed: int, p: int = 20) -> pd.DataFrame:
    """Every pair of one synthetic problem, with its true partial correlation."""
    rng = np.random.default_rng(seed)
    truth = l0.datasets.make_precision("random", p, n_edges=30, random_state=rng)
    samples = l0.datasets.sample_gaussian(truth, n, random_state=rng)
    table = l0.bootstrap(samples, 200, random_state=rng, n_jobs=-1, verbose=False).to_frame()
    i, j = np.triu_indices(p, 1)
    root = np.sqrt(truth.diagonal())
    true = -truth.toarray()[i, j] / (root[i] * root[j])
    pairs = pd.DataFrame({"source": i, "target": j, "true": true})
    return pairs.merge(table, how="left").fillna(0)


def coverage(n_problems: int) -> pd.DataFrame:
    """How often the 95% interval holds the true partial correlation, by kind of pair."""
    rows = []
    for n in (100, 500):
        pairs = pd.concat([intervals(n, seed) for seed in range(n_problems)])
        covered = (pairs.lower <= pairs.true) & (pairs.true <= pairs.upper)
        signal, selected = pairs.true.abs() * np.sqrt(n), pairs.partial_correlation != 0
        kinds = {
            "no true edge": signal == 0,
            "true edge below 2 / sqrt(n)": (signal > 0) & (signal < 2),
            "true edge of 2 to 5 / sqrt(n)": (signal >= 2) & (signal < 5),
            "true edge above 5 / sqrt(n)": signal >= 5,
            "selected by the fit": selected,
            "frequency of 0.9 or more": pairs.frequency >= 0.9,
        }
        for kind, chosen in kinds.items():
            true = (pairs.true[chosen] != 0).mean()
            rows.append((n, kind, chosen.sum(), true, covered[chosen].mean()))
    columns = ["n", "pairs", "count", "true edges", "coverage"]
    return pd.DataFrame(rows, columns=columns).set_index(["n", "pairs"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--only", choices=["likelihood", "coverage"])
    parser.add_argument("--splits", type=int, default=5, help="splits of each data set")
    parser.add_argument("--problems", type=int, default=20, help="synthetic problems for each n")
    arguments = parser.parse_args()
    if arguments.only != "coverage":
        print(likelihood(arguments.shared / "data", arguments.splits).round(3).to_string())
    if arguments.only != "likelihood":
        print(coverage(arguments.problems).round(3).to_string())


if __name__ == "__main__":
    main()
