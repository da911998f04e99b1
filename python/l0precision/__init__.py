"""Sparse inverse covariance estimation by l0-penalised maximum likelihood.

`GraphicalL0().fit(X)` estimates a graph from samples, and `solve(S, n_samples=n)` from a covariance
or correlation matrix.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# At once, since threadpoolctl can limit only the pools that it already knows.
from . import _threads as _threads
from ._core import VERSION

__version__ = VERSION

# Each name is imported on first use: the command needs no NumPy, and `solve` no scikit-learn.
_HOMES = {
    "AssumptionWarning": "_warnings",
    "Bootstrap": "_bootstrap",
    "CaseDropping": "_case_dropping",
    "Certificate": "_certify",
    "Comparison": "_compare",
    "ConvergenceWarning": "_warnings",
    "DataWarning": "_warnings",
    "Edge": "_fit",
    "EdgeStability": "_bootstrap",
    "Fit": "_fit",
    "GraphShrinkage": "_shrinkage",
    "GraphicalL0": "_estimator",
    "GraphicalL0CV": "_cv",
    "Path": "_path",
    "RidgeWarning": "_warnings",
    "Stars": "_stars",
    "bootstrap": "_bootstrap",
    "case_dropping": "_case_dropping",
    "centrality": "_centrality",
    "certify": "_certify",
    "compare": "_compare",
    "fit_graph": "_solve",
    "fit_groups": "_groups",
    "path": "_path",
    "path_samples": "_path",
    "polychoric_weights": "_solve",
    "solve": "_solve",
    "solve_l1": "_solve",
    "stars": "_stars",
}
_MODULES = ("datasets", "metrics", "plot")

if TYPE_CHECKING:
    from ._bootstrap import Bootstrap as Bootstrap
    from ._bootstrap import EdgeStability as EdgeStability
    from ._bootstrap import bootstrap as bootstrap
    from ._case_dropping import CaseDropping as CaseDropping
    from ._case_dropping import case_dropping as case_dropping
    from ._centrality import centrality as centrality
    from ._certify import Certificate as Certificate
    from ._certify import certify as certify
    from ._compare import Comparison as Comparison
    from ._compare import compare as compare
    from ._cv import GraphicalL0CV as GraphicalL0CV
    from ._estimator import GraphicalL0 as GraphicalL0
    from ._fit import Edge as Edge
    from ._fit import Fit as Fit
    from ._groups import fit_groups as fit_groups
    from ._path import Path as Path
    from ._path import path as path
    from ._path import path_samples as path_samples
    from ._shrinkage import GraphShrinkage as GraphShrinkage
    from ._solve import fit_graph as fit_graph
    from ._solve import polychoric_weights as polychoric_weights
    from ._solve import solve as solve
    from ._solve import solve_l1 as solve_l1
    from ._stars import Stars as Stars
    from ._stars import stars as stars
    from ._warnings import AssumptionWarning as AssumptionWarning
    from ._warnings import ConvergenceWarning as ConvergenceWarning
    from ._warnings import DataWarning as DataWarning
    from ._warnings import RidgeWarning as RidgeWarning
else:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f".{name}", __name__)
        if name in _HOMES:
            return getattr(import_module(f".{_HOMES[name]}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
