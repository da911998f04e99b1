"""The tables. Each function gives the header and then the rows."""

from collections.abc import Iterator

import data
import numpy as np
from methods import (
    LASSO,
    OURS,
    PEERS,
    SHRINKAGE_PEERS,
    TIMED_OUT,
    Bench,
    estimate,
    log_likelihood,
    summary,
)

from l0precision.datasets import make_precision, sample_gaussian
from l0precision.metrics import kl_divergence

Rows = Iterator[list[str]]

WINDOW, HOLDING, DAYS_IN_A_YEAR = 126, 63, 252
PORTFOLIOS = {"1-100": slice(100), "353-452": slice(352, None), "all 452": slice(None)}
# The kind of graph, p and n.
SPARSE_TRUTHS = [
    ("chain", 5, 500),
    ("random", 10, 200),
    ("random", 30, 2000),
    ("chain", 100, 500),
    ("random", 100, 500),
    ("hub", 100, 200),
    ("preferential", 200, 100),
]
# In the timed section the lasso is stopped at this multiple of our time.
MOST_TIMES_FASTER = 30


def likelihoods(sets: dict[str, data.Loader], bench: Bench) -> Rows:
    """The lead is over the best peer, for each variable, on the splits that the peer finished."""
    yield ["Data", "Training n x p", *PEERS, OURS, "Lead"]
    for name, load in sets.items():
        trains, tests = map(list, zip(*load(bench.folder), strict=True))
        scores, cells = {}, []
        for method in [*PEERS, OURS]:
            found = bench.fit_each(method, trains)
            scores[method] = np.array(
                [
                    np.nan if own.failure else log_likelihood(own.covariance, test)
                    for own, test in zip(found, tests, strict=True)
                ]
            )
            cells.append(summary(scores[method], found, 3))
        gaps = [scores[OURS] - scores[peer] for peer in PEERS]
        lead = min(np.nanmean(gap) for gap in gaps if not np.isnan(gap).all()) / trains[0].shape[1]
        yield [name, "{} x {}".format(*trains[0].shape), *cells, f"{lead:+.4f}"]


def development(bench: Bench) -> Rows:
    return likelihoods(data.DEVELOPMENT, bench)


def reserved(bench: Bench) -> Rows:
    return likelihoods(data.RESERVED, bench)


def portfolios(bench: Bench) -> Rows:
    """Yearly volatility in per cent. A peer has the better of raw and of standardised returns."""

    def volatility(method: str, returns: np.ndarray, standardises: bool) -> float:
        earned = []
        for day in range(WINDOW, len(returns) - HOLDING + 1, HOLDING):
            past = returns[day - WINDOW : day]
            scale = past.std(axis=0) if standardises else np.ones(past.shape[1])
            covariance = bench.fit(method, past / scale).covariance * np.outer(scale, scale)
            shares = np.linalg.solve(covariance, np.ones(len(scale)))
            earned.append(returns[day : day + HOLDING] @ shares / shares.sum())
        return 100 * np.std(earned) * np.sqrt(DAYS_IN_A_YEAR)

    yield ["Stocks", *SHRINKAGE_PEERS, OURS]
    for name, columns in PORTFOLIOS.items():
        returns = data.read(bench.folder, "stock_logreturns", columns)
        peers = [min(volatility(m, returns, way) for way in (False, True)) for m in SHRINKAGE_PEERS]
        yield [name, *(f"{value:.2f}" for value in [*peers, volatility(OURS, returns, False)])]


def sparse_problem(kind: str, p: int, n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Standardised samples, and their true precision matrix."""
    truth = make_precision(kind, p, diagonal="row_sum", random_state=seed)
    X = sample_gaussian(truth, n, random_state=seed)
    return data.standardised(X, X)[0], truth.toarray() * np.outer(X.std(axis=0), X.std(axis=0))


def synthetic(bench: Bench) -> Rows:
    """The KL divergence of `l0precision.metrics`, and ours as a multiple of GraphicalL0's."""
    yield ["Graph", "n x p", *PEERS, "GraphicalL0", OURS, "Ratio"]
    for kind, p, n in SPARSE_TRUTHS:
        problems = [sparse_problem(kind, p, n, seed) for seed in range(data.N_SPLITS)]
        losses, cells = {}, []
        for method in [*PEERS, "GraphicalL0", OURS]:
            found = bench.fit_each(method, [X for X, _ in problems])
            losses[method] = [
                np.nan if own.failure else kl_divergence(truth, np.linalg.inv(own.covariance))
                for own, (_, truth) in zip(found, problems, strict=True)
            ]
            cells.append(summary(np.array(losses[method]), found, 3))
        ratio = np.mean(losses[OURS]) / np.mean(losses["GraphicalL0"])
        yield [kind, f"{n} x {p}", *cells, f"{ratio:.2f}"]


def speed(bench: Bench) -> Rows:
    """Seconds of processor time for one fit. Nothing here is cached."""
    tables = {"random graph": sparse_problem("random", 100, 500, 0)[0]}
    if bench.folder:
        for name in ["fmri_subject1, first half", "amgut", "stocks 1-100"]:
            tables[name] = next(data.DEVELOPMENT[name](bench.folder))[0]
        tables["stocks 1-200"] = next(data.csv("stock_logreturns", slice(200))(bench.folder))[0]
    yield ["Data", "n x p", LASSO, OURS, "Times faster"]
    for name, X in tables.items():
        ours = np.median([bench.fit(OURS, X).seconds for _ in range(3)])
        peer = estimate(LASSO, X, MOST_TIMES_FASTER * ours)
        over = "over " if peer.failure == TIMED_OUT else ""
        times = [f"{over}{peer.seconds:.1f}", f"{ours:.2f}", f"{over}{peer.seconds / ours:.0f}"]
        yield [name, "{} x {}".format(*X.shape), *times]
