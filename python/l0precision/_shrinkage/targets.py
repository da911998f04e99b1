"""The covariance matrices that are blended. Each is the best of them on some kind of data."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .. import _core
from .._inputs import Floats
from .._inputs.options import Covariance
from .._results.fit import Fit
from .gaps import invert
from .imputation import Moments, toward_diagonal
from .standard import Weighted

_STUDENT_ROUNDS = 2
# Below this most rows sit at the mean, and give no measure of how far out the others are.
_LEAST_SPREAD = 1e-12
# In units of sqrt(log p / n). The blend makes up for the rest: 0.25 and 1 scored nearly the same.
_LASSO_PENALTY = 0.5
# A target need not be exact: more sweeps and rounds moved scores by under 0.001 a variable.
_LASSO_TOL = 0.05
_ROUGH = {"tol": 1e-2, "max_iter": 2}
# What the factors leave of their variance keeps the rest positive definite.
_FACTOR_SHARE = 0.95
_ROWS_FOR_A_FACTOR = 5


class Targets(NamedTuple):
    """The last three are diagonal, and held as vectors."""

    sample: Floats
    graph: Floats
    lasso: Floats
    factors: Floats
    diagonal: Floats
    robust_diagonal: Floats
    rare_values: Floats

    def blend(self, weights: Floats) -> Floats:
        total = np.zeros_like(self.sample)
        for weight, target in zip(weights, self, strict=True):
            if target.ndim == 2:
                total += weight * target
            else:
                total.flat[:: len(total) + 1] += weight * target
        return total

    def sizes(self) -> Floats:
        """Each one's variances as a share of the sample's, on average."""
        variances = [target.diagonal() if target.ndim == 2 else target for target in self]
        return np.asarray(np.mean(np.array(variances) / self.diagonal, axis=1))


def make_targets(
    moments: Moments, scale: Floats | None, n_threads: int | None
) -> tuple[Targets, Fit]:
    """The targets, and the graph. Given a `scale`, that is solved in full and in those units."""
    table, sample = Weighted(moments.rows, moments.weights), moments.covariance()
    n = max(table.n, 2)
    scatter = _student_scatter(moments, sample, n)
    prices = _prices(moments)
    units = 1.0 if scale is None else np.outer(scale, scale)
    # A target that took a ridge or stopped early is still a target, so no notice is shown.
    options = {"n_samples": n, "checks": False, "penalty_weights": prices, "n_threads": n_threads}
    options |= _ROUGH if scale is None else {}
    graph = Fit(_names=None, **_core.solve(Covariance(scatter * units), options))
    loadings = _loadings(scatter, n)
    common = loadings @ loadings.T
    deviations = table.mean_of(np.where(moments.is_missing, np.nan, np.abs(moments.rows)))
    targets = Targets(
        sample=sample,
        graph=graph.covariance / units,
        lasso=_lasso(scatter, n, prices, n_threads),
        factors=common + _lasso(scatter - common, n, prices, n_threads),
        diagonal=sample.diagonal().copy(),
        robust_diagonal=np.pi / 2 * deviations**2,
        # Near 1 if one row holds all of a column's variance, and near 0 if many share it.
        rare_values=table.mean_of(np.square(np.square(moments.rows))) / n / sample.diagonal(),
    )
    return targets, graph


def _student_scatter(moments: Moments, sample: Floats, n: float) -> Floats:
    """Rows that lie far from a fit to the others count for less, if the tails are heavy."""
    p, own = len(sample), moments.weights / len(moments.rows)
    sizes = p - moments.is_missing.sum(axis=1)
    share, weights, scatter = p / (p + 2 * n), np.ones(len(own)), sample
    for _ in range(_STUDENT_ROUNDS):
        precision = invert(toward_diagonal(scatter, share))[0]
        distances = np.einsum("ij,ij->i", moments.rows @ precision, moments.rows)
        spreads = distances / (1 - (1 - share) * weights * distances * own) / sizes
        # Mardia's kurtosis over a Gaussian's is (df - 2) / (df - 4).
        kurtosis = own @ spreads**2 / (own @ spreads) ** 2 / (own @ (1 + 2 / sizes))
        if kurtosis <= 1 or (typical := np.median(spreads)) < _LEAST_SPREAD:
            break
        df = 4 + 2 / (kurtosis - 1)
        weights = (df + sizes) / (df + sizes * spreads / typical)
        scatter = moments.covariance(weights)
    return np.asarray(scatter * (sample.trace() / scatter.trace()))


def _prices(moments: Moments) -> Floats | None:
    """An edge costs more where fewer rows have both of its ends."""
    if not moments.is_missing.any():
        return None
    is_seen = ~moments.is_missing * np.sqrt(moments.weights)[:, None]
    return np.asarray(len(is_seen) / np.maximum(is_seen.T @ is_seen, 1))


def _loadings(scatter: Floats, n: float) -> Floats:
    """The leading principal components of the correlations, less the noise that lies in them."""
    p, scale = len(scatter), np.sqrt(scatter.diagonal())
    k = min(round(np.sqrt(p) / 2), int(n / _ROWS_FOR_A_FACTOR))
    if k == 0:
        return np.zeros((p, 0))
    values, vectors = eigh(scatter / np.outer(scale, scale), subset_by_index=(p - k, p - 1))
    noise = max(p - values.sum(), 0) / (p - k)
    strengths = np.sqrt(_FACTOR_SHARE * np.maximum(values - noise, 0))
    return np.asarray(scale[:, None] * vectors * strengths)


def _lasso(scatter: Floats, n: float, prices: Floats | None, n_threads: int | None) -> Floats:
    scale = np.sqrt(scatter.diagonal())
    units = np.outer(scale, scale)
    alpha = _LASSO_PENALTY * np.sqrt(np.log(len(scale)) / n)
    weights = None if prices is None else np.sqrt(prices)
    options = {"penalty_weights": weights, "tol": _LASSO_TOL, "n_threads": n_threads}
    fit = Fit(_names=None, **_core.solve_l1(scatter / units, alpha, False, options))
    return np.asarray(fit.covariance * units)
