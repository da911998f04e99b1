"""Times one job with whichever build is on the path: `jobs.py JOB SAMPLES.npy CLOCK`."""

import json
import resource
import statistics
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np

from l0precision import Fit, GraphicalL0, bootstrap, path_samples

MOST_REPEATS, ENOUGH_SECONDS = 15, 1.0
TILE = 2000


def product(samples: np.ndarray) -> None:
    """One triangle of `X.T @ X`, in tiles, since the whole may not fit."""
    tiles = [samples[:, first : first + TILE] for first in range(0, samples.shape[1], TILE)]
    out = np.empty((TILE, TILE))
    for at, left in enumerate(tiles):
        for right in tiles[at:]:
            np.matmul(left.T, right, out=out[: left.shape[1], : right.shape[1]])


JOBS: dict[str, Callable[[np.ndarray], object]] = {
    "fit": lambda samples: GraphicalL0().fit(samples).result_,
    "auto": lambda samples: GraphicalL0.auto().fit(samples).result_,
    "path": lambda samples: path_samples(samples).best,
    "bootstrap": lambda samples: bootstrap(samples, 100, random_state=0, verbose=False),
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
    if isinstance(found, Fit):
        if not found.converged:
            sys.exit("the fit did not converge")
        allowance = found.lam * max(2, samples.shape[1] / 25)
        result |= {"objective": found.objective, "allowance": allowance, "edges": found.n_edges}
    print(json.dumps(result))


if __name__ == "__main__":
    main()
