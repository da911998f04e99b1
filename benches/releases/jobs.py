"""Times one job with whichever build is on the path: `jobs.py JOB SAMPLES.npy CLOCK`."""

import itertools
import json
import resource
import statistics
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np

from l0precision import Fit, GraphicalL0, GraphShrinkage, bootstrap, fit_groups, path_samples

MOST_REPEATS, ENOUGH_SECONDS = 25, 1.5
TILE, MOST_TILES = 2000, 1000


def product(samples: np.ndarray) -> float:
    """One triangle of `X.T @ X`, in tiles, since the whole may not fit. All tiles take the same
    time, so only the first are made. Returns their share of all."""
    tiles = [samples[:, first : first + TILE] for first in range(0, samples.shape[1], TILE)]
    out, pairs = np.empty((TILE, TILE)), list(itertools.combinations_with_replacement(tiles, 2))
    for left, right in pairs[:MOST_TILES]:
        np.matmul(left.T, right, out=out[: left.shape[1], : right.shape[1]])
    return min(1, MOST_TILES / len(pairs))


JOBS: dict[str, Callable[[np.ndarray], object]] = {
    "fit": lambda samples: GraphicalL0().fit(samples).result_,
    "auto": lambda samples: GraphicalL0.auto().fit(samples).result_,
    "path": lambda samples: path_samples(samples).best,
    "bootstrap": lambda samples: bootstrap(samples, 200, random_state=0, verbose=False, auto=True),
    "groups": lambda samples: fit_groups(np.split(samples, 12), auto=True, verbose=False),
    "shrinkage": lambda samples: GraphShrinkage(verbose=False).fit(samples),
    "product": product,
}


def main() -> None:
    job, samples, clock = JOBS[sys.argv[1]], np.load(sys.argv[2]), getattr(time, sys.argv[3])
    warnings.simplefilter("ignore")
    times: list[float] = []
    while len(times) < MOST_REPEATS and sum(times) < ENOUGH_SECONDS:
        start = clock()
        found = job(samples)
        times.append(clock() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    mebibytes = peak / 2 ** (20 if sys.platform == "darwin" else 10)
    result = {"seconds": statistics.median(times), "mebibytes": mebibytes}
    if job is product:
        result["seconds"] /= found
    if isinstance(found, Fit):
        if not found.converged:
            sys.exit("the fit did not converge")
        allowance = found.lam * max(2, samples.shape[1] / 25)
        result |= {"objective": found.objective, "allowance": allowance, "edges": found.n_edges}
    print(json.dumps(result))


if __name__ == "__main__":
    main()
