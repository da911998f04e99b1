"""The methods that run in Python: `methods.py METHOD FOLDER N P ALPHA`.

Reads FOLDER/samples, writes the estimate's rows, columns and values to FOLDER/estimate, and prints
the time and the process's peak memory. Lassos are given standardised input outside their time.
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
MOST_REPEATS, ENOUGH_SECONDS = 9, 1


def l0precision(X: np.ndarray, n_threads: int | None = None) -> Run:
    from l0precision import GraphicalL0

    return lambda: GraphicalL0(n_threads=n_threads).fit(X).sparse_precision_


def l0precision_auto(X: np.ndarray) -> Run:
    from l0precision import GraphicalL0

    return lambda: GraphicalL0.auto().fit(X).sparse_precision_


def l0precision_path(X: np.ndarray) -> Run:
    from l0precision import path

    S = np.cov(X, rowvar=False, bias=True)
    return lambda: path(S, n_samples=len(X)).best.sparse_precision


def l0precision_solve(X: np.ndarray, n_threads: int | None = None) -> Run:
    from l0precision import solve

    S = np.cov(X, rowvar=False, bias=True)
    return lambda: solve(S, n_samples=len(X), n_threads=n_threads).sparse_precision


def own_lasso(X: np.ndarray, alpha: float) -> Run:
    from l0precision import solve_l1

    S = np.corrcoef(X, rowvar=False)
    return lambda: solve_l1(S, alpha).sparse_precision


def own_lasso_by_ebic(X: np.ndarray) -> Run:
    from lasso import by_ebic

    S = np.corrcoef(X, rowvar=False)
    return lambda: by_ebic(S, len(X)).sparse_precision


def huge(X: np.ndarray, alpha: float) -> Run:
    import pyhuge

    S = np.corrcoef(X, rowvar=False)
    return lambda: pyhuge.huge(S, lambda_=[alpha], method="glasso", verbose=False).icov[0]


def huge_by_ebic(X: np.ndarray) -> Run:
    import pyhuge

    # From samples: given a matrix, its EBIC takes p for n.
    path = partial(pyhuge.huge, X, method="glasso", verbose=False)
    return lambda: pyhuge.huge_select(path(), criterion="ebic", verbose=False).opt_icov


def sklearn(X: np.ndarray, alpha: float | None = None) -> Run:
    from sklearn.covariance import GraphicalLasso, GraphicalLassoCV

    model = GraphicalLassoCV() if alpha is None else GraphicalLasso(alpha)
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
    "l0precision auto": l0precision_auto,
    "l0precision solve": l0precision_solve,
    "l0precision solve, one thread": partial(l0precision_solve, n_threads=1),
    "l0precision path": l0precision_path,
    "X.T @ X": product,
    "solve_l1, EBIC": own_lasso_by_ebic,
    "pyhuge, EBIC": huge_by_ebic,
    "GraphicalLassoCV": sklearn,
}
GIVEN_ALPHA: dict[str, Callable[[np.ndarray, float], Run]] = {
    "solve_l1, our edge count": own_lasso,
    "pyhuge, our edge count": huge,
    "GraphicalLasso, our edge count": sklearn,
}


def peak_mebibytes() -> float | None:
    # getrusage would report the parent's peak, which a child inherits.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), None)


def main(method: str, folder: str, n: str, p: str, alpha: str) -> None:
    X = np.fromfile(Path(folder, "samples")).reshape(int(n), int(p))
    run = GIVEN_ALPHA[method](X, float(alpha)) if method in GIVEN_ALPHA else METHODS[method](X)
    times: list[float] = []
    cpu_start = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        while len(times) < MOST_REPEATS and sum(times) < ENOUGH_SECONDS:
            start = time.perf_counter()
            estimate = run()
            times.append(time.perf_counter() - start)
    note = ", ".join(sorted({warning.category.__name__ for warning in caught}))
    report = {"seconds": statistics.median(times), "mebibytes": peak_mebibytes(), "note": note}
    report["cpu_seconds"] = (time.process_time() - cpu_start) / len(times)
    if estimate is not None:
        entries = sp.coo_array(estimate)
        scale = np.ones(int(p)) if method.startswith("l0precision") else X.std(0)
        values = entries.data / scale[entries.row] / scale[entries.col]
        np.concatenate([entries.row, entries.col, values]).tofile(Path(folder, "estimate"))
    print(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
