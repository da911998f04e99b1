"""l0 on real data: objectives, held-out likelihood against GraphicalLassoCV, and a known network.

FOLDER holds the CSV files that docs/study.md lists. The tables are printed as Markdown.
"""

import argparse
import multiprocessing
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.covariance import GraphicalLassoCV
from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import KFold
from tables import table

from l0precision import GraphicalL0, GraphicalL0CV, bootstrap, metrics

# The number of leading columns to use, where not all.
FOR_OBJECTIVES = dict.fromkeys(
    ["marks", "wine_red", "sachs", "bfi", "fmri_nitime", "isoprenoid", "breast_cancer"]
) | {"stock_logreturns": None, "riboflavin": 1000}
FOR_PREDICTION = dict.fromkeys(["wine_red", "sachs", "bfi", "fmri_nitime", "isoprenoid"]) | {
    "stock_logreturns": 100,
    "riboflavin": 100,
}
PREDICTORS = {
    "GraphicalL0": GraphicalL0().fit,
    "Bootstrap average": partial(
        bootstrap, n_resamples=20, subsample=0.5, ridge=0.05, random_state=0, verbose=False
    ),
    "GraphicalL0CV": GraphicalL0CV(verbose=False).fit,
    "GraphicalLassoCV": GraphicalLassoCV().fit,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--limit", type=float, default=300, help="seconds for a fit (300)")
    parser.add_argument("--only", choices=["objectives", "prediction", "network"])
    options = parser.parse_args()
    sections = {
        "objectives": (["Data", "n x p", "lam", "Paper's algorithm", "Search"], objectives),
        "prediction": (["Data", "n x p", *PREDICTORS, "Worst gap", "Times faster"], prediction),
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


def predict(fit: Callable[[Any], Any], train: Any, test: Any) -> tuple[float, int, float]:
    """The log-likelihood of a held-out sample, the edges, and the seconds that the fit took."""
    start = time.perf_counter()
    model = fit(standardised(train, train))
    seconds = time.perf_counter() - start
    precision = model.precision_ if hasattr(model, "precision_") else model.precision
    return model.score(standardised(test, train)), np.count_nonzero(np.triu(precision, 1)), seconds


def prediction(folder: Path, worker: Worker) -> Iterator[list[str]]:
    """Means over three folds. The last two columns set GraphicalL0CV against GraphicalLassoCV."""

    def by_fold(fit: Callable[[Any], Any], X: Any) -> Any:
        folds = KFold(3, shuffle=True, random_state=0).split(X)
        found = [worker.run(predict, fit, X[train], X[test]) for train, test in folds]
        return np.array([own or (np.nan,) * 3 for own in found]).T

    for name, n_columns in FOR_PREDICTION.items():
        X = load(folder, name, n_columns)
        *_, ours, peer = outcomes = [by_fold(fit, X) for fit in PREDICTORS.values()]
        means = [
            "timed out" if np.isnan(scores).any() else f"{scores.mean():.2f} ({edges.mean():.0f})"
            for scores, edges, _ in outcomes
        ]
        gap, speed = np.min(ours[0] - peer[0]), peer[2].sum() / ours[2].sum()
        yield [name, "{} x {}".format(*X.shape), *means, f"{gap:.2f}", f"{speed:.1f}"]


def network(folder: Path, worker: Worker) -> Iterator[list[str]]:
    """Sachs et al.'s consensus edges: among all that are found, and among as many as there are."""
    frame = pd.read_csv(folder / "sachs.csv")
    truth = np.zeros((frame.shape[1],) * 2, bool)
    for ends in pd.read_csv(folder / "sachs_consensus_edges.csv").to_numpy():
        i, j = map(frame.columns.get_loc, ends)
        truth[i, j] = truth[j, i] = True
    upper = np.triu_indices(len(truth), 1)
    is_true = truth[upper]
    for values, X in {"raw": frame.to_numpy(), "log": np.log(frame.to_numpy())}.items():
        for estimator in (
            GraphicalL0(),
            GraphicalL0(correlation="nonparanormal"),
            GraphicalLassoCV(),
        ):
            model = worker.run(estimator.fit, standardised(X, X))
            if model is None:
                yield [values, repr(estimator), "timed out", "", "", ""]
                continue
            scale = np.sqrt(np.diag(model.precision_))
            strength = np.abs(model.precision_ / np.outer(scale, scale))[upper]
            found, strongest = strength > 0, np.argsort(-strength)[: is_true.sum()]
            counts = found.sum(), is_true[found].sum()
            f1, hits = metrics.f1_score(truth, model.precision_), (is_true & found)[strongest].sum()
            yield [
                values,
                repr(estimator),
                *map(str, counts),
                f"{f1:.2f}",
                f"{hits} of {is_true.sum()}",
            ]


if __name__ == "__main__":
    main()
