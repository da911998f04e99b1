"""Sparse inverse covariance estimation by l0-penalised maximum likelihood.

`GraphicalL0().fit(X)` estimates a graph from samples, and `solve(S, n_samples=n)` from a covariance
or correlation matrix.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# At once, since threadpoolctl can limit only the pools that it already knows.
from ._bridge import threads as _threads  # noqa: F401
from ._core import VERSION

__version__ = VERSION

# Each name is imported on first use: the command needs no NumPy, and `solve` no scikit-learn.
_HOMES = {
    "AssumptionWarning": "_bridge.warnings",
    "Bootstrap": "_resampling.bootstrap",
    "CaseDropping": "_resampling.case_dropping",
    "Certificate": "_solvers.certify",
    "Comparison": "_groups.compare",
    "ConvergenceWarning": "_bridge.warnings",
    "DataWarning": "_bridge.warnings",
    "Edge": "_results.fit",
    "EdgeStability": "_resampling.bootstrap",
    "Fit": "_results.fit",
    "GraphPosterior": "_estimators.posterior",
    "GraphShrinkage": "_shrinkage",
    "GraphicalL0": "_estimators.single",
    "GraphicalL0CV": "_estimators.cv",
    "JointFits": "_groups.fits",
    "Path": "_solvers.path",
    "Posterior": "_results.posterior",
    "RidgeWarning": "_bridge.warnings",
    "Stars": "_resampling.stars",
    "bootstrap": "_resampling.bootstrap",
    "case_dropping": "_resampling.case_dropping",
    "centrality": "_centrality.measures",
    "certify": "_solvers.certify",
    "communities": "_centrality.communities",
    "compare": "_groups.compare",
    "fit_graph": "_solvers.solve",
    "fit_groups": "_groups.joint",
    "path": "_solvers.path",
    "path_samples": "_solvers.path",
    "polychoric_weights": "_solvers.solve",
    "solve": "_solvers.solve",
    "solve_l1": "_solvers.solve",
    "solve_posterior": "_solvers.posterior",
    "stars": "_resampling.stars",
}
_MODULES = ("datasets", "metrics", "plot")

if TYPE_CHECKING:
    from ._bridge.warnings import AssumptionWarning as AssumptionWarning
    from ._bridge.warnings import ConvergenceWarning as ConvergenceWarning
    from ._bridge.warnings import DataWarning as DataWarning
    from ._bridge.warnings import RidgeWarning as RidgeWarning
    from ._centrality.communities import communities as communities
    from ._centrality.measures import centrality as centrality
    from ._estimators.cv import GraphicalL0CV as GraphicalL0CV
    from ._estimators.posterior import GraphPosterior as GraphPosterior
    from ._estimators.single import GraphicalL0 as GraphicalL0
    from ._groups.compare import Comparison as Comparison
    from ._groups.compare import compare as compare
    from ._groups.fits import JointFits as JointFits
    from ._groups.joint import fit_groups as fit_groups
    from ._resampling.bootstrap import Bootstrap as Bootstrap
    from ._resampling.bootstrap import EdgeStability as EdgeStability
    from ._resampling.bootstrap import bootstrap as bootstrap
    from ._resampling.case_dropping import CaseDropping as CaseDropping
    from ._resampling.case_dropping import case_dropping as case_dropping
    from ._resampling.stars import Stars as Stars
    from ._resampling.stars import stars as stars
    from ._results.fit import Edge as Edge
    from ._results.fit import Fit as Fit
    from ._results.posterior import Posterior as Posterior
    from ._shrinkage import GraphShrinkage as GraphShrinkage
    from ._solvers.certify import Certificate as Certificate
    from ._solvers.certify import certify as certify
    from ._solvers.path import Path as Path
    from ._solvers.path import path as path
    from ._solvers.path import path_samples as path_samples
    from ._solvers.posterior import solve_posterior as solve_posterior
    from ._solvers.solve import fit_graph as fit_graph
    from ._solvers.solve import polychoric_weights as polychoric_weights
    from ._solvers.solve import solve as solve
    from ._solvers.solve import solve_l1 as solve_l1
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
