"""Running many fits through joblib, on whichever backend the user has chosen."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias, TypeVar

import numpy as np
from joblib import Parallel, delayed
from joblib.parallel import get_active_backend
from tqdm import tqdm

from .threads import default_threads

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
Tasks: TypeAlias = Sequence[tuple[Any, ...]]
_Result = TypeVar("_Result")

_SECONDS_BEFORE_BAR = 2
# Fits side by side take up to 1 GiB unasked. Each holds about so many copies of the table and of S.
_SPARE_NUMBERS, _NUMBERS_IN_A_FIT = 1 << 27, 8


@contextmanager
def runner(
    work: Callable[..., _Result],
    samples: Any,
    options: dict[str, Any],
    n_jobs: int | None,
    verbose: bool | None,
    label: str,
    total: int | None,
    table: Any = None,
) -> Iterator[Callable[[Tasks], list[_Result]]]:
    """A function that gives `work(samples, options, *task)` for each task, under one bar.

    `table` has the size of what a task fits, if `samples` is not such an array.
    """
    # Fits release the GIL, so threads do as well as processes, and they start at once.
    backend, configured = get_active_backend(prefer="threads")[0], get_active_backend()[1]
    if n_jobs is None and configured is None and type(backend).__name__ == "ThreadingBackend":
        n_jobs = _workers((samples if table is None else table).shape, options["n_threads"])
    streams = backend.supports_return_generator
    parallel = Parallel(n_jobs, prefer="threads", return_as="generator" if streams else "list")
    n_threads = threads_per_task(backend, parallel.n_jobs, options["n_threads"])
    options = dict(options, n_threads=n_threads)
    is_hidden = sys.stderr is None or (verbose is not None and not verbose)
    delay = 0 if verbose else _SECONDS_BEFORE_BAR

    def run(tasks: Tasks) -> list[_Result]:
        results = []
        for result in parallel(delayed(work)(samples, options, *task) for task in tasks):
            results.append(result)
            bar.update()
        return results

    with _Bar(desc=label, total=total, delay=delay, disable=is_hidden, **_pace()) as bar:
        yield run


def _workers(shape: tuple[int, ...], n_threads: int | None) -> int:
    """Small fits keep the cores busy only side by side. Large ones would multiply the memory."""
    n, p = shape
    affordable = _SPARE_NUMBERS // (_NUMBERS_IN_A_FIT * p * (n + p))
    return max(1, min(n_threads or default_threads(), affordable))


def threads_per_task(backend: Any, n_jobs: int, n_threads: int | None) -> int | None:
    """Share out `n_threads`, or else the cores, among the tasks that run at one time."""
    if type(backend).__name__ == "DaskDistributedBackend":
        # A cluster gives each core a task of its own, and this machine's cores say nothing of it.
        return 1
    workers: int = backend.effective_n_jobs(n_jobs)
    return n_threads if workers <= 1 else max(1, (n_threads or default_threads()) // workers)


def _pace() -> dict[str, float]:
    """A log file keeps every redrawing of the bar, so it gets fewer."""
    return {"miniters": 1, "mininterval": 0.1 if sys.stderr and sys.stderr.isatty() else 2}


class _Bar(tqdm):
    # tqdm's watchdog thread would outlive the run, and a process with threads cannot fork safely.
    monitor_interval = 0


def seeds(random_state: Seed, count: int) -> list[int]:
    """One for each task, drawn here so that the answer does not depend on where tasks run."""
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31 - 1)
    return [int(seed) for seed in np.random.default_rng(random_state).integers(2**63, size=count)]
