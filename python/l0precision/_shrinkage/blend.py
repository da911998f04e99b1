"""From samples to the blend: targets in each fold, their weights, and targets from all the rows."""

import dataclasses
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from .._bridge.parallel import runner
from .._bridge.warnings import CATEGORIES
from .._inputs import Floats
from .._results.fit import Fit
from .imputation import best_rung, impute
from .splits import Split
from .standard import Standard, standardise
from .targets import make_targets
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
    samples: Floats,
    whole: Standard,
    splits: list[Split],
    assume_centered: bool,
    n_jobs: int | None,
    n_threads: int | None,
    verbose: bool | None,
) -> Blend:
    options: dict[str, Any] = {"assume_centered": assume_centered, "n_threads": n_threads}
    rung = 0
    with _quiet():
        if np.isnan(whole.rows).any():
            with runner(_rung, samples, options, n_jobs, verbose, "gaps", len(splits)) as run:
                rungs = run([(split,) for split in splits])
            rung = median_low([own for own in rungs if own is not None] or [0])
        with runner(_fold, samples, options, n_jobs, verbose, "cv", len(splits)) as run:
            folds = [fold for fold in run([(split, rung) for split in splits]) if fold]
        weights = choose_weights(folds, len(whole.rows))
        del folds
        moments = impute(whole.rows, assume_centered, rung)
        targets, graph = make_targets(moments, whole.scale, n_threads)
    location = whole.centre + whole.scale * moments.mean
    covariance = targets.blend(weights) * np.outer(whole.scale, whole.scale)
    graph = dataclasses.replace(graph, columns=whole.columns, location=location)
    return Blend(location, (covariance + covariance.T) / 2, weights * targets.sizes(), graph)


def _rung(samples: Floats, options: dict[str, Any], split: Split) -> int | None:
    parts = _parts(samples, options["assume_centered"], split)
    return parts and best_rung(*parts, options["assume_centered"])


def _fold(samples: Floats, options: dict[str, Any], split: Split, rung: int) -> Fold | None:
    if (parts := _parts(samples, options["assume_centered"], split)) is None:
        return None
    moments = impute(parts[0], options["assume_centered"], rung)
    # A worker in another process does not share the caller's filters.
    with _quiet():
        targets, _ = make_targets(moments, None, options["n_threads"])
    return Fold(targets, parts[1] - moments.mean)


def _parts(samples: Floats, assume_centered: bool, split: Split) -> tuple[Floats, Floats] | None:
    """The training and the held-out rows, unless there is too little in either."""
    train = standardise(samples[split[0]], assume_centered)
    if len(train.rows) < _LEAST_ROWS:
        return None
    test = train.held_out(samples[split[1]])
    return (train.rows, test) if len(test) else None


@contextmanager
def _quiet() -> Iterator[None]:
    """A target that took a ridge or stopped early is still a target, and the folds judge it."""
    with warnings.catch_warnings():
        for category in CATEGORIES.values():
            warnings.simplefilter("ignore", category)
        yield
