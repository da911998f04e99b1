"""The weights whose blend gives held-out rows the highest likelihood.

It is a variance-components problem, solved by Newton's method with the average-information matrix,
which needs products with the held-out rows only. Missing values are integrated out exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._inputs import Floats
from .gaps import complete, invert
from .targets import Targets


def _only(name: str) -> Floats:
    return np.array([own == name for own in Targets._fields], float)


# The log-likelihood gains this times the log of each weight, which keeps them all positive and
# shares the weight among targets that the rows cannot tell apart.
_PRIOR = 0.1
# In a small table the chosen weights are noisy, and there is little for a graph to gain. So they
# move toward the sample matrix with a slight ridge: half way where n p^2 is this.
_SMALL_TABLE = 2000
# That ridge is this over n, but at most this times the chosen one, since collinear data needs none.
_PLAIN_RIDGE = 3
# Where the dense targets' weights sum to more than 1, the sum is raised to this power. A few
# outlying rows decide it, and the fit to all the rows needs less of it than the folds do.
_INFLATION_KEPT = 0.6
_DENSE = slice(Targets._fields.index("diagonal"))
# Added to the diagonal's weight, so that collinear columns still give an invertible matrix.
_FLOOR = 1e-8 * _only("diagonal")
# In deviance for each row and variable.
_TOL = 1e-5
_MOST_STEPS = 60
_STEP_LENGTHS = (1.0, 0.5, 0.2, 0.05, 0.01)
# A step takes a weight at most this much of the way to zero.
_TO_BOUNDARY = 0.9
_MODEL_TOL = 1e-3
# The curvature only steers the steps, and is known well enough from so many values.
_SKETCHED_VALUES = 10_000


class Fold:
    """The targets from some rows, and the other rows, about the mean of the first."""

    def __init__(self, targets: Targets, rows: Floats, weights: Floats) -> None:
        self.targets, self.n_rows, self._weights = targets, weights.sum(), weights
        rows = rows * np.sqrt(weights)[:, None]
        if len(rows) > rows.shape[1] and not np.isnan(rows).any():
            # Fewer rows with the same sums of products.
            rows = np.asarray(np.linalg.qr(rows, mode="r"))
        self._rows, size = rows, min(len(rows), max(1, _SKETCHED_VALUES // rows.shape[1]))
        # Sums of rows with random signs have the same products on average.
        signs, places = (
            np.random.default_rng(0).choice([-1.0, 1.0], len(rows)),
            np.arange(len(rows)),
        )
        self._sketch = csr_array((signs, (places % size, places)))

    def expand(self, weights: Floats) -> tuple[float, Floats, Floats]:
        """The deviance of the held-out rows, with its gradient and curvature in the weights."""
        precision, log_det = invert(self.targets.blend(weights))
        done = complete(self._rows, precision, self._weights)
        slope = self.n_rows * precision - done.gradients.T @ done.gradients
        if done.uncertainty is not None:
            slope -= precision @ done.uncertainty @ precision
        gradient = [np.vdot(slope if t.ndim == 2 else slope.diagonal(), t) for t in self.targets]
        few = self._sketch @ done.gradients
        moves = np.array([few @ t if t.ndim == 2 else few * t for t in self.targets])
        weighed = (moves @ precision).reshape(len(moves), -1)
        curvature = weighed @ moves.reshape(len(moves), -1).T
        return done.deviance(log_det, self.n_rows), np.array(gradient), curvature


class _Point(NamedTuple):
    weights: Floats
    # With the prior. The derivatives are without it.
    loss: float
    gradient: Floats
    curvature: Floats


def choose_weights(folds: Sequence[Fold], n_samples: float) -> Floats:
    """One for each of `Targets`. With no fold to judge by, the diagonal alone."""
    if not folds:
        return _only("diagonal")
    n_rows = sum(fold.n_rows for fold in folds)
    # Holding a row out twice is no more evidence than once.
    barrier = 2 * _PRIOR / min(n_rows, n_samples)
    p = max(len(fold.targets.diagonal) for fold in folds)

    def at(weights: Floats) -> _Point:
        parts = zip(*(fold.expand(weights + _FLOOR) for fold in folds), strict=True)
        deviance, gradient, curvature = (np.sum(part, axis=0) / n_rows for part in parts)
        return _Point(weights, deviance - barrier * np.log(weights).sum(), gradient, curvature)

    here = at(np.full(len(_FLOOR), 1 / len(_FLOOR)))
    for _ in range(_MOST_STEPS):
        step = _model_minimum(here, barrier) - here.weights
        if (barrier / here.weights - here.gradient) @ step < _TOL * p:
            break
        trials = (at(here.weights + length * step) for length in _STEP_LENGTHS)
        if (better := next((point for point in trials if point.loss < here.loss), None)) is None:
            break
        here = better
    return _steadied(here.weights, n_samples, p) + _FLOOR


def _steadied(weights: Floats, n: float, p: int) -> Floats:
    weights = weights.copy()
    weights[_DENSE] /= max(weights[_DENSE].sum(), 1) ** (1 - _INFLATION_KEPT)
    ridge = _PLAIN_RIDGE * min(1 / n, weights[Targets._fields.index("diagonal")])
    share = _SMALL_TABLE / (_SMALL_TABLE + n * p**2)
    return np.asarray((1 - share) * weights + share * (_only("sample") + ridge * _only("diagonal")))


def _model_minimum(point: _Point, barrier: float) -> Floats:
    """Of the deviance's quadratic model plus the prior, which keeps every weight positive."""
    weights = point.weights
    for _ in range(_MOST_STEPS):
        slope = point.gradient + point.curvature @ (weights - point.weights)
        # Relative changes keep the system well scaled when some weights are tiny.
        system = point.curvature * np.outer(weights, weights) + barrier * np.eye(len(weights))
        change = np.linalg.solve(system, barrier - weights * slope)
        weights = weights * (1 + change * _TO_BOUNDARY / max(-change.min(), _TO_BOUNDARY))
        if np.abs(change).max() < _MODEL_TOL:
            break
    return weights
