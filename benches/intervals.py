"""How often the bootstrap's intervals hold the true partial correlation."""

import argparse

import numpy as np
import pandas as pd

import l0precision as l0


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
    parser.add_argument("--problems", type=int, default=20, help="synthetic problems for each n")
    print(coverage(parser.parse_args().problems).round(3).to_string())


if __name__ == "__main__":
    main()
