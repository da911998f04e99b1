"""The objectives of both methods on real data, and a known network.

FOLDER holds the CSV files that docs/results.md lists. The tables are printed as Markdown.
"""

import argparse
import multiprocessing
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.covariance import GraphicalLassoCV
from sklearn.datasets import load_breast_cancer
from tables import table

from l0precision import GraphicalL0, metrics

# The number of leading columns to use, where not all.
FOR_OBJECTIVES = dict.fromkeys(
    ["marks", "wine_red", "sachs", "bfi", "fmri_nitime", "isoprenoid", "breast_cancer"]
) | {"stock_logreturns": None, "riboflavin": 1000}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--limit", type=float, default=300, help="seconds for a fit (300)")
    parser.add_argument("--only", choices=["objectives", "network"])
    options = parser.parse_args()
    sections = {
        "objectives": (["Data", "n x p", "lam", "Paper's algorithm", "Search"], objectives),
        "network": (["Values", "Method", "Edges", "True", "F1", "True among strongest"], network),
    }
    with Worker(options.limit) as worker:
        for name, (header, rows) in sections.items():
            if options.only in (None, name):
                print(f"## {name}\n\n{table(header, rows(options.folder, worker))}", flush=True)


class Worker:
    """Fits in another process, which can be stopped at the time limit."""

    def __init__(self, limit: float) -> None:
        self.limit = limit

    def __enter__(self) -> "Worker":
        self.pool = multiprocessing.get_context("spawn").Pool(1, warnings.simplefilter, ["ignore"])
        return self

    def __exit__(self, *_: object) -> None:
        self.pool.terminate()

    def run(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """The result, or None if time ran out."""
        try:
            return self.pool.apply_async(work, arguments).get(self.limit)
        except multiprocessing.TimeoutError:
            self.__exit__()
            self.__enter__()
            return None


def load(folder: Path, name: str, n_columns: int | None = None) -> Any:
    if name == "breast_cancer":
        return load_breast_cancer().data
    return pd.read_csv(folder / f"{name}.csv").iloc[:, :n_columns].dropna().to_numpy(float)


def standardised(X: Any, like: Any) -> Any:
    return (X - like.mean(axis=0)) / like.std(axis=0)


def objectives(folder: Path, worker: Worker) -> Iterator[list[str]]:
    """L on the correlation matrix at the default penalty, and the edges."""

    def cell(model: Any) -> str:
        if model is None:
            return "timed out"
        ridge = f", ridge {model.ridge_:g}" if model.ridge_ else ""
        status = "" if model.converged_ else f", unconverged after {model.n_iter_}"
        return f"{model.objective_:.4f} ({len(model.edges_)}{ridge}){status}"

    for name, n_columns in FOR_OBJECTIVES.items():
        X = load(folder, name, n_columns)
        paper = GraphicalL0(method="paper", max_iter=1000 if X.shape[1] < 1000 else 60)
        models = [worker.run(model.fit, standardised(X, X)) for model in (paper, GraphicalL0())]
        lam = f"{models[1].lam_:.6f}" if models[1] else ""
        yield [name, "{} x {}".format(*X.shape), lam, *map(cell, models)]


def network(folder: Path, worker: Worker) -> Iterator[list[str]]:
    """Sachs et al.'s consensus edges: among all that are found, and among as many as there are."""
    frame = pd.read_csv(folder / "sachs.csv")
    truth = np.zeros((frame.shape[1],) * 2, bool)
    for ends in pd.read_csv(folder / "sachs_consensus_edges.csv").to_numpy():
        i, j = map(frame.columns.get_loc, ends)
        truth[i, j] = truth[j, i] = True
    upper = np.triu_indices(len(truth), 1)
    is_true = truth[upper]
    estimators = {
        "GraphicalL0()": GraphicalL0(),
        "GraphicalL0.auto()": GraphicalL0.auto(),
        "GraphicalLassoCV()": GraphicalLassoCV(),
    }
    for values, X in {"raw": frame.to_numpy(), "log": np.log(frame.to_numpy())}.items():
        for name, estimator in estimators.items():
            model = worker.run(estimator.fit, standardised(X, X))
            if model is None:
                yield [values, name, "timed out", "", "", ""]
                continue
            scale = np.sqrt(np.diag(model.precision_))
            strength = np.abs(model.precision_ / np.outer(scale, scale))[upper]
            found, strongest = strength > 0, np.argsort(-strength)[: is_true.sum()]
            counts = found.sum(), is_true[found].sum()
            f1, hits = metrics.f1_score(truth, model.precision_), (is_true & found)[strongest].sum()
            yield [
                values,
                name,
                *map(str, counts),
                f"{f1:.2f}",
                f"{hits} of {is_true.sum()}",
            ]


if __name__ == "__main__":
    main()
