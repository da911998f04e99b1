"""One data set, fitted by every method at falling penalties."""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from design import Cell

import l0precision as l0
from l0precision import metrics

METHODS = {
    "paper": "l0, paper's algorithm",
    "search": "l0, search",
    "l1_paper": "l1, paper's form",
    "l1_usual": "l1, usual form",
}
# The range of 2 n lam, which is the likelihood-ratio statistic that an edge must reach.
THRESHOLDS = (50.0, 0.7)
# The range of the l1 penalty, as shares of the one at which the first edge enters.
SHARES = (1.0, 0.003)
# A method stops once its KL has been this many times its lowest over a twentieth of the grid.
PAST_THE_BEST = 1.25


class Estimate(NamedTuple):
    penalty: float
    precision: Any
    fit: l0.Fit


def run(cell: Cell, replicate: int, n_penalties: int) -> dict[str, Any]:
    """For each method its `curve` over the penalties, and the entries of its oracle estimate."""
    warnings.simplefilter("ignore", l0.ConvergenceWarning)
    warnings.simplefilter("ignore", l0.RidgeWarning)
    warnings.simplefilter("ignore", l0.AssumptionWarning)
    truth, S = cell.truth(), cell.covariance(replicate)
    true_covariance = np.linalg.inv(truth)
    result: dict[str, Any] = {}
    for method in METHODS:
        curve: list[dict[str, float]] = []
        for estimate in _estimates(method, S, cell.n, n_penalties):
            curve.append(_judge(estimate, truth, true_covariance))
            kls = np.array([point["kl"] for point in curve])
            if kls[-1] == kls.min():
                oracle = estimate
            if (kls[-max(2, n_penalties // 20) :] > PAST_THE_BEST * kls.min()).all():
                break
        i, j = np.nonzero(np.triu(oracle.precision, 1))
        entries = [i.tolist(), j.tolist(), oracle.precision[i, j].round(5).tolist()]
        result[method] = {"curve": curve, "entries": entries}
        if method == "search":
            result["starts"] = _other_starts(oracle, truth, S, cell.n)
    known = l0.fit_graph(S, truth, n_samples=cell.n, n_threads=1)
    return result | {"floor": metrics.kl_divergence(truth, known.precision)}


def _estimates(method: str, S: Any, n: int, count: int) -> Iterator[Estimate]:
    """Every l0 fit starts afresh, as a single fit does. The l1 optimum is unique."""
    options: dict[str, Any] = {"n_samples": n, "n_threads": 1}
    if method in ("paper", "search"):
        for lam in np.geomspace(*THRESHOLDS, count) / (2 * n):
            fit = l0.solve(S, lam, method=method, **options)
            yield Estimate(lam, fit.precision, fit)
        return
    deviations = np.sqrt(np.diag(S)) if method == "l1_usual" else np.ones(len(S))
    units = np.outer(deviations, deviations)
    options |= {"penalize_diagonal": method == "l1_paper", "tol": 1e-5}
    for alpha in np.geomspace(*SHARES, count) * np.abs(np.triu(S / units, 1)).max():
        fit = l0.solve_l1(S / units, alpha, **options)
        options["init"] = fit.precision
        yield Estimate(alpha, fit.precision / units, fit)


def _judge(estimate: Estimate, truth: Any, true_covariance: Any) -> dict[str, Any]:
    """`metrics` in dense form: its checks and sparse factors cost more than most of these fits."""
    penalty, precision, fit = estimate
    product, pairs = true_covariance @ precision, np.triu_indices(len(truth), 1)
    found, is_true = precision[pairs] != 0, truth[pairs] != 0
    return {
        "penalty": penalty,
        "kl": np.trace(product) - np.linalg.slogdet(product)[1] - len(truth),
        "ebic": fit.ebic,
        "tpr": found[is_true].sum() / max(1, is_true.sum()),
        "fpr": found[~is_true].sum() / max(1, (~is_true).sum()),
        "edges": fit.n_edges,
        "ridge": fit.ridge,
        "converged": fit.converged,
    }


def _other_starts(oracle: Estimate, truth: Any, S: Any, n: int) -> dict[str, Any]:
    """At the search's best penalty and its ridge: are local minima what holds l0 back?"""
    options = {"n_samples": n, "ridge": "auto" if oracle.fit.ridge == 0 else oracle.fit.ridge}
    fits = {
        "search": oracle.fit,
        "paper": l0.solve(S, oracle.penalty, method="paper", n_threads=1, **options),
        "truth": l0.solve(S, oracle.penalty, init=truth, n_threads=1, **options),
    }
    return {
        name: {"objective": fit.objective, "kl": metrics.kl_divergence(truth, fit.precision)}
        for name, fit in fits.items()
    }
