"""Run one method on one problem, in a process of its own and under a time limit."""

import json
import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp
from lasso import alpha_for

from l0precision import metrics, solve

HERE = Path(__file__).parent
SHIPPED = HERE.parents[1] / "examples"
R_METHODS = {
    "glassoFast, sqrt(log p / n)": "glassoFast",
    "glassoFast, EBIC": "glassoFast_path",
    "glassoFast, our edge count": "glassoFast",
    "R glasso, our edge count": "glasso",
    "qgraph EBICglasso": "EBICglasso",
    "qgraph ggmModSelect": "ggmModSelect",
}
START_UP_SECONDS = 5
MOST_VARIABLES_FOR_KL = 2000


@dataclass
class Problem:
    name: str
    truth: sp.csc_array | None
    samples: np.ndarray
    alphas: dict[bool, float] = field(default_factory=dict)

    def alpha(self, method: str) -> float:
        """The penalty at which this lasso has as many edges as our fit. Finding it is not timed."""
        diagonal = method.startswith("pyhuge")  # The only one that must penalise the diagonal.
        if diagonal not in self.alphas:
            S = np.corrcoef(self.samples, rowvar=False)
            n_edges = solve(S, n_samples=len(self.samples)).n_edges
            self.alphas[diagonal] = alpha_for(S, n_edges, diagonal)
        return self.alphas[diagonal]


@dataclass
class Result:
    """`seconds` is the time limit if `failure` is a time-out."""

    seconds: float
    failure: str = ""
    note: str = ""
    cpu_seconds: float | None = None
    mebibytes: float | None = None
    edges: int | None = None
    f1: float | None = None
    kl: float | None = None


@dataclass
class Bench:
    data: Path | None
    scratch: Path
    patience: float
    absent: set[str] = field(default_factory=set)

    def synthetic(self, kind: str, p: int, n: int = 500) -> Problem:
        generate = runpy.run_path(str(HERE.parent / "problems.py"))["problem"]
        return self._load(kind, *generate(kind, p, n))

    def real(self, *names: str, most: int | None = None) -> Iterator[Problem]:
        """Those of these data sets that are at hand, with their first `most` columns."""
        for name in names:
            files = [folder / f"{name}.csv" for folder in (self.data, SHIPPED) if folder]
            if file := next(filter(Path.exists, files), None):
                yield self._load(name, pd.read_csv(file).dropna().to_numpy(float)[:, :most], None)
            else:
                self.absent.add(f"{name}.csv")

    def _load(self, name: str, samples: np.ndarray, truth: sp.csc_array | None) -> Problem:
        """Makes these the samples that the next runs read."""
        samples.tofile(self.scratch / "samples")
        return Problem("{}, {:,} x {:,}".format(name, *samples.shape), truth, samples)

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
        n, p = problem.samples.shape
        is_told = method.endswith("our edge count")
        alpha = problem.alpha(method) if is_told else np.sqrt(np.log(p) / n)
        arguments = [*command, self.scratch, *map(str, [n, p, alpha])]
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
    p = problem.samples.shape[1]
    estimate = sp.csc_array((triplets[2], triplets[:2].astype(int)), shape=(p, p))
    estimate = (estimate + estimate.T) / 2
    result.edges = (estimate.count_nonzero() - p) // 2
    if problem.truth is not None:
        result.f1 = metrics.f1_score(problem.truth, estimate)
        if p <= MOST_VARIABLES_FOR_KL:
            result.kl = metrics.kl_divergence(problem.truth, estimate)
