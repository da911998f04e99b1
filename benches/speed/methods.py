"""The methods that run in Python: `methods.py METHOD FOLDER N P`.

Reads FOLDER/samples, writes the estimate's rows, columns and values to FOLDER/estimate, and prints
the time and the process's peak memory. Peers are given standardised input outside their time.
"""

import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

Run = Callable[[], Any]
MOST_REPEATS, ENOUGH_SECONDS = 9, 3


def l0precision(X: np.ndarray, n_threads: int | None = None) -> Run:
    from l0precision import GraphicalL0

    return lambda: GraphicalL0(n_threads=n_threads).fit(X).sparse_precision_


def l0precision_path(X: np.ndarray) -> Run:
    from l0precision import path

    S = np.cov(X, rowvar=False, bias=True)
    return lambda: path(S, n_samples=len(X)).best.sparse_precision


def l0precision_solve(X: np.ndarray) -> Run:
    from l0precision import solve

    S = np.cov(X, rowvar=False, bias=True)
    return lambda: solve(S, n_samples=len(X)).sparse_precision


def alpha(X: np.ndarray) -> float:
    return float(np.sqrt(np.log(X.shape[1]) / len(X)))


def huge(X: np.ndarray) -> Run:
    import pyhuge

    S = np.corrcoef(X, rowvar=False)
    return lambda: pyhuge.huge(S, lambda_=[alpha(X)], method="glasso", verbose=False).icov[0]


def sklearn(X: np.ndarray, cross_validate: bool) -> Run:
    from sklearn.covariance import GraphicalLasso, GraphicalLassoCV

    model = GraphicalLassoCV() if cross_validate else GraphicalLasso(alpha(X))
    standardised = (X - X.mean(0)) / X.std(0)
    return lambda: model.fit(standardised).precision_


def product(X: np.ndarray) -> Run:
    """`X.T @ X`; where that would not fit, its lower triangle in tiles that are thrown away."""
    p = X.shape[1]
    tile = p if p <= 10_000 else 2000

    def multiply() -> None:
        out = np.empty((tile, tile))
        for i in range(0, p, tile):
            for j in range(0, i + 1, tile):
                left, right = X[:, i : i + tile], X[:, j : j + tile]
                np.matmul(left.T, right, out=out[: left.shape[1], : right.shape[1]])

    return multiply


METHODS: dict[str, Callable[[np.ndarray], Run]] = {
    "l0precision": l0precision,
    "l0precision, one thread": partial(l0precision, n_threads=1),
    "l0precision solve": l0precision_solve,
    "l0precision path": l0precision_path,
    "X.T @ X": product,
    "pyhuge glasso": huge,
    "GraphicalLasso": partial(sklearn, cross_validate=False),
    "GraphicalLassoCV": partial(sklearn, cross_validate=True),
}


def peak_mebibytes() -> float | None:
    # getrusage would report the parent's peak, which a child inherits.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), None)


def main(method: str, folder: str, n: str, p: str) -> None:
    X = np.fromfile(Path(folder, "samples")).reshape(int(n), int(p))
    run = METHODS[method](X)
    times: list[float] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        while len(times) < MOST_REPEATS and sum(times) < ENOUGH_SECONDS:
            start = time.perf_counter()
            estimate = run()
            times.append(time.perf_counter() - start)
    note = ", ".join(sorted({warning.category.__name__ for warning in caught}))
    report = {"seconds": statistics.median(times), "mebibytes": peak_mebibytes(), "note": note}
    if estimate is not None:
        entries = sp.coo_array(estimate)
        scale = np.ones(int(p)) if method.startswith("l0precision") else X.std(0)
        values = entries.data / scale[entries.row] / scale[entries.col]
        np.concatenate([entries.row, entries.col, values]).tofile(Path(folder, "estimate"))
    print(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
