"""Permutation tests on EBIC-tuned graphical lasso fits, by R's glasso."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from l0precision._groups.permutation import p_values


def ebic_lasso(tables):
    """For each table, the partial correlations above the diagonal."""
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "in"), Path(folder, "out")
        with given.open("wb") as file:
            for table in tables:
                np.append(len(table), np.corrcoef(table.T)).tofile(file)
        p, script = table.shape[1], Path(__file__).with_name("ebic_lasso.R")
        subprocess.run(["Rscript", script, given, found, str(p)], check=True, timeout=1200)
        precisions = np.fromfile(found).reshape(-1, p, p)
    (i, j), diagonals = np.triu_indices(p, 1), precisions.diagonal(axis1=1, axis2=2)
    return -precisions[:, i, j] / np.sqrt(diagonals[:, i] * diagonals[:, j])


def lasso_p_values(data_sets, n_permutations, rng):
    """By the statistics of `compare`, and by the two of R's NetworkComparisonTest."""

    def tables():
        for A, B in data_sets:
            rows = np.vstack([A, B])
            yield from (rows, A, B)
            for _ in range(n_permutations):
                yield from np.split(rng.permutation(rows), [len(A)])

    for fits in np.split(ebic_lasso(tables()), len(data_sets)):
        pooled, a, b = fits[0], fits[1::2], fits[2::2]
        largest, strength = np.abs(a - b).max(axis=1), np.abs((np.abs(a) - np.abs(b)).sum(axis=1))
        same = p_values(
            (a - b)[0], [(a - b)[1:]].__iter__, np.sign(pooled), csr_array((len(pooled), 1))
        )
        yield {
            "lasso, same statistics": same.overall,
            "lasso, largest difference": np.mean(largest >= largest[0]),
            "lasso, global strength": np.mean(strength >= strength[0]),
        }
