"""Judging a precision matrix, wherever it came from."""

from collections.abc import Hashable
from dataclasses import dataclass

from .. import _core
from .._bridge.stored import Stored, public
from .._inputs import MatrixLike, as_symmetric
from .solve import unpack_call


@public
@dataclass(frozen=True, eq=False)
class Certificate(Stored):
    """How near a matrix is to a fixed point of the paper's map. It is true if it is one.

    Attributes
    ----------
    is_fixed_point : bool
        Whether `residual` is at most 1e-5, `best_step` at most 1e-6, and no edge is forbidden.
        A fixed point is a strict local minimiser.
    residual : float
        The largest difference between the inverse and S, on the diagonal and the edges, on the
        correlation scale.
    best_step : float
        The most that changing one entry would lower the objective.
    best_pair : tuple or None
        The two variables of that entry, unless no step gains anything.
    objective : float
        In the units of S and after the ridge, as in a `Fit`.
    lam : float
    n_edges : int
    """

    is_fixed_point: bool
    residual: float
    best_step: float
    best_pair: tuple[Hashable, Hashable] | None
    objective: float
    lam: float
    n_edges: int

    def __bool__(self) -> bool:
        return self.is_fixed_point


def certify(
    S: MatrixLike,
    precision: MatrixLike,
    lam: float | None = None,
    *,
    n_samples: float | None = None,
    gamma: float = 0.5,
    ridge: float = 0.0,
    penalty_weights: MatrixLike = None,
    n_threads: int | None = None,
) -> Certificate:
    """Is `precision` a fixed point of the paper's map, and by what margin?

    Parameters
    ----------
    S : array or data frame of shape (p, p)
        A covariance or correlation matrix.
    precision : array, data frame or sparse matrix of shape (p, p)
        Symmetric and positive definite.
    ridge : float
        To judge a fit that used a ridge, give `fit.ridge`.
    lam, n_samples, gamma, penalty_weights, n_threads
        As for `solve`.
    """
    covariance, names, options = unpack_call(**locals())
    matrix = as_symmetric(options.pop("precision"), "precision", names)
    fields = _core.certify(covariance, matrix, options)
    if names and fields["best_pair"]:
        fields["best_pair"] = tuple(names[column] for column in fields["best_pair"])
    return Certificate(**fields)
