"""The estimators, and one fit under a limit on its processor time."""

import pickle
import signal
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np
from nonlinshrink import shrink_cov
from sklearn.covariance import GraphicalLassoCV, LedoitWolf

import l0precision as l0

OURS = "GraphShrinkage"
LASSO = "GraphicalLassoCV"
SHRINKAGE_PEERS = ["Ledoit-Wolf", "Nonlinear shrinkage"]
PEERS = [*SHRINKAGE_PEERS, LASSO]
TIMED_OUT = "timed out"

_COVARIANCES = {
    "Ledoit-Wolf": lambda X: LedoitWolf(store_precision=False).fit(X).covariance_,
    "Nonlinear shrinkage": shrink_cov,
    LASSO: lambda X: np.linalg.inv(GraphicalLassoCV().fit(X).precision_),
    "GraphicalL0": lambda X: l0.GraphicalL0(checks=False).fit(X).covariance_,
    OURS: lambda X: l0.GraphShrinkage(verbose=False).fit(X).covariance_,
}


class Estimate(NamedTuple):
    """`covariance` is None if there is a `failure`. A time-out still has its `seconds`."""

    covariance: np.ndarray | None
    seconds: float
    failure: str = ""


def estimate(method: str, X: np.ndarray, limit: float) -> Estimate:
    """A `limit` of 0 is none."""

    def stop(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGPROF, stop)
    start = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            signal.setitimer(signal.ITIMER_PROF, limit)
            covariance = _COVARIANCES[method](X)
        seconds = time.process_time() - start
        np.linalg.cholesky(np.asarray_chkfinite(covariance))
    except TimeoutError:
        return Estimate(None, limit, TIMED_OUT)
    except (ArithmeticError, AssertionError, ValueError):
        if method == OURS:
            raise
        return Estimate(None, np.nan, "failed")
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return Estimate(covariance, seconds)


@dataclass
class Bench:
    """`limit` applies to the peers, whose estimates are kept in `cache` if there is one."""

    folder: Path | None
    limit: float
    cache: Path | None

    def fit(self, method: str, X: np.ndarray) -> Estimate:
        if method not in PEERS:
            return estimate(method, X, limit=0)
        kept = self.cache and self.cache / joblib.hash((method, X))
        if kept and kept.exists():
            return Estimate(*pickle.loads(kept.read_bytes()))
        found = estimate(method, X, self.limit)
        if kept and found.failure != TIMED_OUT:
            kept.write_bytes(pickle.dumps(tuple(found)))
        return found

    def fit_each(self, method: str, tables: list[np.ndarray]) -> list[Estimate]:
        """After one time-out, the rest are not tried."""
        found: list[Estimate] = []
        for X in tables:
            is_hopeless = found and found[-1].failure == TIMED_OUT
            found.append(found[-1] if is_hopeless else self.fit(method, X))
        return found


def summary(values: np.ndarray, estimates: list[Estimate], digits: int) -> str:
    """The mean of the values, which are NaN where a fit gave nothing."""
    failures = [own.failure for own in estimates if own.failure]
    if len(failures) == len(estimates):
        return failures[0]
    note = f" ({failures[0]} in {len(failures)})" if failures else ""
    return f"{np.nanmean(values):.{digits}f}{note}"


def log_likelihood(covariance: np.ndarray, X: np.ndarray) -> float:
    """Of a held-out row, about the training mean, which is zero."""
    distance = np.mean(np.sum(X.T * np.linalg.solve(covariance, X.T), axis=0))
    return -(distance + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
