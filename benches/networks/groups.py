"""`fit_groups` beside separate fits, one pooled fit, and GGLasso's group graphical lasso."""

import contextlib
import io
import time

import numpy as np
import pandas as pd
from designs import f1, related_groups

import l0precision as l0

P = 50
# The kind of relation, the number of groups, and the rows in each.
DESIGNS = [
    ("same", 8, 50),
    ("weights", 8, 50),
    ("signs", 8, 50),
    ("private", 8, 50),
    ("unrelated", 8, 50),
    ("private", 2, 80),
    ("private", 4, 300),
]


def jointly(tables):
    return [fit.precision for fit in l0.fit_groups(tables, verbose=False).values()]


def separately(tables):
    return [l0.GraphicalL0().fit(table).precision_ for table in tables]


def pooled(tables):
    rows = np.vstack([(table - table.mean(axis=0)) / table.std(axis=0) for table in tables])
    return separately([rows]) * len(tables)


def group_lasso(tables):
    """GGLasso's own choice by its extended BIC, and every fit on its grid."""
    from gglasso.helper.model_selection import grid_search
    from gglasso.solver.admm_solver import ADMM_MGL

    fits = []

    def solver(**arguments):
        result = ADMM_MGL(**arguments)
        fits.append(result[0]["Theta"].copy())
        return result

    correlations = np.array([np.corrcoef(table.T) for table in tables])
    sizes = np.array([len(table) for table in tables])
    # The group penalty must exceed the noise of a pair over all groups, which grows as this root.
    l1, l2 = np.array([0.1, 0.03, 0.01]), np.geomspace(2.5, 1, 6) * np.sqrt(len(sizes) / sizes[0])
    with contextlib.redirect_stdout(io.StringIO()):
        best = grid_search(
            solver, correlations, sizes, P, "GGL", l1, l2, gamma=0.1, tol=1e-5, rtol=1e-4
        )[2]
    return best["Theta"], fits


def scores(found, true):
    pairs = list(zip(found, true, strict=True))
    false = [np.count_nonzero((own != 0) & (matrix == 0)) / 2 for own, matrix in pairs]
    return {"F1": np.mean([f1(*pair) for pair in pairs]), "false edges": np.mean(false)}


def timed(method, tables):
    start = time.process_time()
    return method(tables), {"CPU seconds": time.process_time() - start}


def accuracy(n_sets, designs=DESIGNS, with_lasso=False):
    if with_lasso:
        # Numba's compiling is not timed.
        group_lasso(related_groups("same", 2, 200, P, 0)[0])
    rows = []
    for design in designs:
        # The method's constants were chosen on seeds below 100.
        for seed in range(100, 100 + n_sets):
            tables, true = related_groups(*design, P, seed)
            results = {
                "fit_groups": timed(jointly, tables),
                "separate": timed(separately, tables),
                "pooled": timed(pooled, tables),
            }
            if with_lasso:
                (chosen, grid), seconds = timed(group_lasso, tables)
                results["GGLasso, eBIC"] = chosen, seconds
                best = max(grid, key=lambda fit, true=true: scores(fit, true)["F1"])
                results["GGLasso, best F1"] = best, seconds
            label = "{}, {} x {}".format(*design)
            for method, (found, seconds) in results.items():
                rows.append({"design": label, "method": method} | scores(found, true) | seconds)
    return pd.DataFrame(rows).groupby(["design", "method"], sort=False).agg(["mean", "sem"])
