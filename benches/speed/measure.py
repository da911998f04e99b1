"""Run one method on one problem, in a process of its own and under a time limit."""

import json
import runpy
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

from l0precision import metrics

HERE = Path(__file__).parent
R_METHODS = {"R glasso": "glasso", "qgraph ggmModSelect": "qgraph"}
START_UP_SECONDS = 5
MOST_VARIABLES_FOR_KL = 2000


@dataclass
class Problem:
    name: str
    shape: tuple[int, int]
    truth: sp.csc_array | None


@dataclass
class Result:
    """`seconds` is the time limit if `failure` is a time-out."""

    seconds: float
    failure: str = ""
    note: str = ""
    mebibytes: float | None = None
    edges: int | None = None
    f1: float | None = None
    kl: float | None = None


@dataclass
class Bench:
    folder: Path
    scratch: Path
    patience: float

    def synthetic(self, kind: str, p: int, n: int = 500) -> Problem:
        generate = runpy.run_path(str(self.folder / "reference" / "problems.py"))["problem"]
        return self._load(f"{kind}, {n} x {p}", *generate(kind, p, n))

    def real(self, name: str) -> Problem:
        samples = pd.read_csv(self.folder / "data" / f"{name}.csv").to_numpy(float)
        return self._load(f"{name}, {len(samples)} x {samples.shape[1]}", samples, None)

    def _load(self, name: str, samples: np.ndarray, truth: sp.csc_array | None) -> Problem:
        """Makes these the samples that the next runs read."""
        samples.tofile(self.scratch / "samples")
        return Problem(name, samples.shape, truth)

    def run(self, method: str, problem: Problem, limit: float) -> Result:
        limit *= self.patience
        if method not in R_METHODS:
            command = [sys.executable, HERE / "methods.py", method]
        elif shutil.which("Rscript"):
            command = ["Rscript", HERE / "methods.R", R_METHODS[method]]
        else:
            return Result(0, "R is not installed")
        estimate = self.scratch / "estimate"
        estimate.unlink(missing_ok=True)
        arguments = [*command, self.scratch, *map(str, problem.shape)]
        try:
            done = subprocess.run(
                arguments, capture_output=True, text=True, timeout=limit + START_UP_SECONDS
            )
        except subprocess.TimeoutExpired:
            return Result(limit, "time-out")
        if done.returncode:
            reason = (done.stderr.strip().splitlines() or ["killed"])[-1]
            return Result(0, f"failed: {reason[:60]}")
        result = Result(**json.loads(done.stdout.splitlines()[-1]))
        if estimate.exists():
            judge(result, problem, np.fromfile(estimate).reshape(3, -1))
        return result


def judge(result: Result, problem: Problem, triplets: np.ndarray) -> None:
    p = problem.shape[1]
    estimate = sp.csc_array((triplets[2], triplets[:2].astype(int)), shape=(p, p))
    estimate = (estimate + estimate.T) / 2
    result.edges = (estimate.count_nonzero() - p) // 2
    if problem.truth is not None:
        result.f1 = metrics.f1_score(problem.truth, estimate)
        if p <= MOST_VARIABLES_FOR_KL:
            result.kl = metrics.kl_divergence(problem.truth, estimate)
