"""From samples to the blend: targets in each fold, their weights, and targets from all the rows."""

import dataclasses
from collections.abc import Callable
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from .._bridge.parallel import runner
from .._inputs import Floats
from .._results.fit import Fit
from .imputation import best_rung, impute
from .splits import Split
from .standard import Standard, Weighted, standardise
from .targets import Targets, make_targets
from .weights import Fold, choose_weights

# With fewer training rows every correlation is 1 or -1.
_LEAST_ROWS = 3


class Blend(NamedTuple):
    """On the columns that vary, in the samples' units. `weights` are of targets of one size."""

    location: Floats
    covariance: Floats
    weights: Floats
    graph: Fit


def fit_blend(
    samples: Weighted,
    whole: Standard,
    splits: list[Split],
    assume_centered: bool,
    n_jobs: int | None,
    n_threads: int | None,
    verbose: bool | None,
) -> Blend:
    options: dict[str, Any] = {"assume_centered": assume_centered, "n_threads": n_threads}
    rung = 0
    shared = samples, options, n_jobs, verbose
    # The library's threads would wait busily beside the folds'.
    with threadpool_limits(1, "blas"):
        if np.isnan(whole.table.rows).any():
            with runner(_rung, *shared, "gaps", len(splits), samples.rows) as run:
                rungs = run([(split,) for split in splits])
            rung = median_low([own for own in rungs if own is not None] or [0])
        with runner(_task, *shared, "cv", 1 + len(splits), samples.rows) as run:
            last, *folds = run([(_whole, whole, rung), *((_fold, own, rung) for own in splits)])
        weights = choose_weights([fold for fold in folds if fold], whole.table.n)
        del folds
    targets, graph, mean = last
    location = whole.centre + whole.scale * mean
    covariance = targets.blend(weights) * np.outer(whole.scale, whole.scale)
    graph = dataclasses.replace(graph, columns=whole.columns, location=location)
    return Blend(location, (covariance + covariance.T) / 2, weights * targets.sizes(), graph)


def _task(samples: Weighted, options: dict[str, Any], work: Callable[..., Any], *rest: Any) -> Any:
    return work(samples, options, *rest)


def _whole(
    _: Weighted, options: dict[str, Any], whole: Standard, rung: int
) -> tuple[Targets, Fit, Floats]:
    moments = impute(whole.table, options["assume_centered"], rung)
    return *make_targets(moments, whole.scale, options["n_threads"]), moments.mean


def _rung(samples: Weighted, options: dict[str, Any], split: Split) -> int | None:
    parts = _parts(samples, options["assume_centered"], split)
    return parts and best_rung(*parts, options["assume_centered"])


def _fold(samples: Weighted, options: dict[str, Any], split: Split, rung: int) -> Fold | None:
    if (parts := _parts(samples, options["assume_centered"], split)) is None:
        return None
    moments = impute(parts[0], options["assume_centered"], rung)
    targets, _ = make_targets(moments, None, options["n_threads"])
    return Fold(targets, parts[1].rows - moments.mean, parts[1].weights)


def _parts(
    samples: Weighted, assume_centered: bool, split: Split
) -> tuple[Weighted, Weighted] | None:
    """The training and the held-out rows, unless there is too little in either."""
    train = standardise(samples.part(split[0]), assume_centered)
    if len(train.table.rows) < _LEAST_ROWS:
        return None
    test = train.held_out(samples.part(split[1]))
    return (train.table, test) if len(test.rows) else None
