"""Inputs and independent checks that several test files use."""

from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[2]


def wine():
    return pd.read_csv(ROOT / "examples" / "wine_red.csv")


def chain(n=400, p=8, seed=0):
    """Samples whose graph joins each variable to the next."""
    samples = np.random.default_rng(seed).standard_normal((n, p))
    for column in range(1, p):
        samples[:, column] += 0.7 * samples[:, column - 1]
    return samples


def named(samples):
    return pd.DataFrame(samples, columns=[f"v{column}" for column in range(samples.shape[1])])


def chain_pairs(p=8):
    return {(column, column + 1) for column in range(p - 1)}


def pairs(edges):
    return {(edge.source, edge.target) for edge in edges}


def covariance(samples):
    return np.atleast_2d(np.cov(samples, rowvar=False, bias=True))


def objective(S, precision, lam):
    smooth = np.vdot(S, precision) - np.linalg.slogdet(precision)[1]
    return smooth + lam * np.count_nonzero(precision)


def assert_sound(fit, S=None):
    """Converged, finite, symmetric, positive definite, and equal to the ridged S on its graph."""
    assert fit.converged
    assert np.isfinite(fit.precision).all()
    assert np.isfinite(fit.objective)
    np.testing.assert_array_equal(fit.precision, fit.precision.T)
    scale = np.outer(*[np.sqrt(np.diag(fit.precision))] * 2)
    assert np.linalg.eigvalsh(fit.precision / scale)[0] > 0
    if S is not None:
        ridged = S + fit.ridge * np.diag(np.diag(S))
        gap = np.linalg.inv(fit.precision / scale) / scale - ridged
        gap /= np.outer(*[np.sqrt(np.diag(ridged))] * 2)
        assert np.abs(gap[fit.precision != 0]).max() < 1e-5


def true_pairs(precision):
    rows, columns = precision.nonzero()
    return {(i, j) for i, j in zip(rows.tolist(), columns.tolist(), strict=True) if i < j}


def f1(edges, precision):
    found, truth = pairs(edges), true_pairs(precision)
    return 2 * len(found & truth) / (len(found) + len(truth))


def shuffled(samples, seed=0):
    """Each column in an order of its own, so that no edge is true."""
    return np.random.default_rng(seed).permuted(np.asarray(samples, float), axis=0)


def correlation(S):
    return S / np.sqrt(np.outer(np.diag(S), np.diag(S)))
