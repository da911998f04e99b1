"""Stability selection (StARS) of Liu, Roeder and Wasserman."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._fit import Fit
from ._inputs import Floats, MatrixLike, as_samples, names_of
from ._parallel import Seed, check_count, check_share
from ._path import Lams, Path, SampleOptions, sample_options
from ._resampling import fit_draws, frequencies, pair_keys
from ._stored import Stored, public
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    path : Path
        The fits to all the samples at the penalties that were tried.
    instability : ndarray
        For each of them, the mean of 4 f (1 - f) over all pairs, where f is a pair's frequency.
    threshold : float
    """

    fit: Fit
    frequency: Floats
    path: Path
    instability: Floats
    threshold: float

    @property
    def lam(self) -> float:
        """The chosen penalty."""
        return self.fit.lam

    @property
    def lams(self) -> Floats:
        """The penalties that were tried, largest first."""
        return self.path.lams

    def __repr__(self) -> str:
        return (
            f"<Stars: lam={self.lam:.4g} of {len(self.path)} tried, {self.fit.n_edges} edges, "
            f"threshold={self.threshold:g}>"
        )


def stars(
    X: MatrixLike,
    lams: Lams = None,
    *,
    threshold: float = 0.1,
    n_subsamples: int = 20,
    subsample_size: int | None = None,
    n_lams: int = 30,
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
    lams, n_lams, max_edges
        The penalties to try, as for `path`.
    threshold : float
        The most instability to accept: the mean over all pairs of 4 f (1 - f), where f is the share
        of the subsamples that have the edge.
    n_subsamples : int
    subsample_size : int, optional
        By default 10 sqrt(n), or 0.8 n when n <= 144.
    random_state, n_jobs, verbose
        As for `bootstrap`.
    **options
        Settings of `GraphicalL0`.
    """
    threshold = check_share("threshold", threshold)
    n_subsamples = check_count("n_subsamples", n_subsamples, 2)
    samples, names = as_samples(X), names_of(X)
    n, n_columns = samples.shape
    core = sample_options(names, options, lams=lams, n_lams=n_lams, max_edges=max_edges)
    fits = [Fit(_names=names, **fields) for fields in _core.path(samples, True, core)]
    if not fits:
        raise ValueError("every fit had too many edges; raise max_edges or the penalties")
    if subsample_size is None:
        subsample_size = max(2, int(10 * np.sqrt(n) if n > 144 else 0.8 * n))
    size = check_count("subsample_size", subsample_size, 2, n - 1)

    n_pairs = max(1, len(fits[0].columns) * (len(fits[0].columns) - 1) // 2)
    # Subsamples are noisier, and at the same penalty their graphs can be far denser and slower.
    budget = 3 * max(fits[-1].n_edges, n_columns)
    core.update(lams=[fit.lam for fit in fits], max_edges=budget)
    found = fit_draws(
        samples,
        core,
        count=n_subsamples,
        size=size,
        replace=False,
        random_state=random_state,
        n_jobs=n_jobs,
        verbose=verbose,
        label="stars",
    )
    counted = [frequencies(step, n_columns) for step in zip(*filter(None, found), strict=False)]
    if not counted:
        raise ValueError("no subsample gave a sparse graph; raise the penalties or subsample_size")
    instability = np.array([np.sum(4 * f * (1 - f)) / n_pairs for _, f in counted])

    n_stable = int(np.sum(np.maximum.accumulate(instability) <= threshold))
    chosen = max(n_stable - 1, 0)
    fit, shares = fits[chosen], dict(zip(*counted[chosen], strict=True))
    frequency = np.array([shares.get(key, 0.0) for key in pair_keys(fit, n_columns)])
    warn(fit._notices)
    if n_stable == 0 or (n_stable == len(instability) and fit.n_edges < n_pairs):
        end, cure = ("smallest", "lower") if n_stable else ("largest", "raise")
        text = (
            f"the instability is {instability[chosen]:.3g} at the {end} penalty tried, "
            f"{fit.lam:.4g}, and the threshold is {threshold:g}; "
            f"{cure} the threshold or the penalties"
        )
        warn([("convergence", text)])
    return Stars(fit, frequency, Path(fits[: len(instability)]), instability, threshold)
