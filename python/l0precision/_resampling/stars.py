"""Stability selection (StARS) of Liu, Roeder and Wasserman."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._bridge.arguments import check_count, check_grid, check_share
from .._bridge.parallel import Seed, runner, seeds
from .._bridge.stored import Stored, public
from .._bridge.warnings import warn
from .._inputs import Floats, Integers, MatrixLike, as_samples, names_of
from .._inputs.options import Lams, SampleOptions, Samples, table_options
from .._results.fit import Fit
from .._solvers.solve import announced
from .outline import outline, planned
from .parts import fit_draw, frequencies, pair_keys

if TYPE_CHECKING:
    from typing_extensions import Unpack

_N_LAMS = 20
_LAMS_AT_ONCE = 3
# The default grid ends where chance would give this share of the stable edges, and this many.
_MOST_CHANCE = 0.25
_FEW_EDGES = 0.5


@public
@dataclass(frozen=True, eq=False, repr=False)
class Stars(Stored):
    """The result of `stars`.

    Attributes
    ----------
    fit : Fit
        The fit to all the samples at the chosen penalty.
    frequency : ndarray
        For each of `fit.edges`, the share of the subsamples that have it at that penalty.
    lams : ndarray
        The penalties that were compared, largest first.
    instability : ndarray
        For each of them, the mean of 4 f (1 - f) over all pairs, where f is a pair's frequency.
        On the default grid it is 1 where chance would give a quarter of the stable edges.
    threshold : float
    """

    fit: Fit
    frequency: Floats
    lams: Floats
    instability: Floats
    threshold: float

    @property
    def lam(self) -> float:
        """The chosen penalty."""
        return self.fit.lam

    def __repr__(self) -> str:
        return (
            f"<Stars: lam={self.lam:.4g} of {len(self.lams)} compared, {self.fit.n_edges} edges, "
            f"threshold={self.threshold:g}>"
        )


def stars(
    X: MatrixLike,
    lams: Lams = None,
    *,
    threshold: float = 0.1,
    n_subsamples: int = 20,
    subsample_size: int | None = None,
    max_edges: int | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | None = None,
    **options: Unpack[SampleOptions],
) -> Stars:
    """Lower the penalty for as long as the graph stays stable over subsamples.

    Parameters
    ----------
    X : array or data frame of shape (n, p)
    lams : sequence of float, optional
        The penalties to compare. By default they are laid around the subsamples' extended BIC,
        and end where chance would give a quarter of the stable edges.
    threshold : float
        The most instability to accept: the mean over all pairs of 4 f (1 - f), where f is the share
        of the subsamples that have the edge.
    n_subsamples : int
    subsample_size : int, optional
        By default 10 sqrt(n), or 0.8 n when n <= 144.
    max_edges : int, optional
        Stop before the first penalty that gives a subsample more edges. By default there is no
        limit on penalties that are given, and one of 10 p, or at least 200, on the others.
    random_state, n_jobs, verbose
        As for `bootstrap`.
    **options
        Settings of `GraphicalL0`.
    """
    threshold, given = check_share("threshold", threshold), check_grid("lams", lams)
    draws = seeds(random_state, check_count("n_subsamples", n_subsamples, 2))
    samples, names = as_samples(X), names_of(X)
    if options.get("fdr") is not None:
        raise ValueError("stars chooses the penalty itself; leave fdr out")
    core = planned(samples, table_options(X, len(samples), options))
    whole = outline(samples, core)
    (n, n_columns), p = whole.samples.shape, whole.n_variables
    if subsample_size is None:
        subsample_size = max(2, int(10 * np.sqrt(n) if n > 144 else 0.8 * n))
    size = check_count("subsample_size", subsample_size, 2, n - 1)
    if max_edges is None and not given:
        max_edges = max(10 * p, 200)
    n_pairs = p * (p - 1) // 2
    counted: dict[float, tuple[Integers, Floats]] = {}

    def measure(lams: list[float]) -> list[float]:
        """The instability of each penalty, up to the first that gives too many edges."""
        paths, found = filter(None, run([(lams, seed, size) for seed in draws])), []
        for lam, fits in zip(lams, zip(*paths, strict=False), strict=False):
            if max_edges is not None and max(fit.n_edges for fit in fits) > max_edges:
                break
            counted[lam] = _, f = frequencies(fits, n_columns)
            # Subsamples overlap, so they agree on edges that chance put into all the rows.
            chance = n_pairs * _core.pair_chance(lam, whole.n_samples)
            is_chance = chance > max(_FEW_EDGES, _MOST_CHANCE * np.count_nonzero(f >= 0.5))
            instability = float(np.sum(4 * f * (1 - f))) / max(n_pairs, 1)
            found.append(1.0 if is_chance and not given else instability)
        return found

    # The extended BIC's penalty for a subsample.
    effective = max(2.0, whole.n_samples * size / n)
    anchor = (whole.lam * whole.n_samples + np.log(size / n) / 2) / effective
    budgeted, total = dict(whole.options, max_edges=max_edges), len(draws) if given else None
    with runner(_fit_path, whole.samples, budgeted, n_jobs, verbose, "stars", total) as run:
        if given:
            grid = sorted(given, reverse=True)
            instability = measure(grid)
        else:
            grid, instability = _descend(measure, threshold, anchor, effective)
    if not instability:
        raise ValueError("no subsample gave a sparse graph; raise max_edges or the penalties")

    n_stable = int(np.sum(np.maximum.accumulate(instability) <= threshold))
    lam = grid[max(n_stable - 1, 0)]
    fit = announced(_core.solve(Samples(samples), dict(core, lam=lam)), names)
    fit = fit._telling(
        "The penalty was chosen by stability selection (StARS, of Liu, Roeder and Wasserman) on "
        f"{len(draws)} subsamples of {size} rows. Its instability was "
        f"{instability[max(n_stable - 1, 0)]:.2g}, against a threshold of {threshold:g}."
    )
    if n_stable == 0 or (n_stable == len(instability) and fit.n_edges < n_pairs):
        _warn_uncrossed(lam, instability, threshold)
    shares = dict(zip(*counted[lam], strict=True))
    frequency = np.array([shares.get(key, 0.0) for key in pair_keys(fit, n_columns)])
    compared = np.array(grid[: len(instability)])
    return Stars(fit, frequency, compared, np.array(instability), threshold)


def _fit_path(
    samples: Floats, options: dict[str, Any], lams: list[float], seed: int, size: int
) -> list[Fit]:
    return fit_draw(samples, dict(options, lams=lams), seed, size, replace=False)


def _descend(
    measure: Callable[[list[float]], list[float]], threshold: float, anchor: float, size: float
) -> tuple[list[float], list[float]]:
    """The default penalties and their instability, measured only until the threshold is crossed.

    Among few variables, true edges of like strength enter together, and can cross the threshold far
    above any sensible penalty. So the grid starts at the last stable one above the extended BIC's.
    """
    grid: list[float] = np.geomspace(16 * anchor, 0.5 / size, _N_LAMS).tolist()
    n_above = sum(lam >= anchor for lam in grid)
    instability = measure(grid[:n_above])
    start = max((k for k, value in enumerate(instability) if value <= threshold), default=0)
    for done in range(n_above, _N_LAMS, _LAMS_AT_ONCE):
        if len(instability) < done or max(instability[start:]) > threshold:
            break
        instability += measure(grid[done : done + _LAMS_AT_ONCE])
    return grid[start:], instability[start:]


def _warn_uncrossed(lam: float, instability: list[float], threshold: float) -> None:
    if instability[0] <= threshold:
        end, value, cure = "smallest", instability[-1], "lower the threshold, or give smaller"
    else:
        end, value, cure = "largest", instability[0], "raise the threshold, or give larger"
    text = (
        f"the instability is {value:.3g} at the {end} penalty tried, {lam:.4g}, "
        f"and the threshold is {threshold:g}; {cure} penalties"
    )
    warn([("convergence", text)])
