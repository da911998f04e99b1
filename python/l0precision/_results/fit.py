"""The result of a solve."""

from __future__ import annotations

import os
import pathlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from .._bridge.stored import public
from .._bridge.warnings import AssumptionWarning, Found, Notice, finding
from .._inputs import Floats
from .._inputs.node_groups import Groups
from .gaussian import Gaussian, dense
from .page import NO_METHOD, Page

if TYPE_CHECKING:
    import networkx
    import pandas


@public
class Edge(NamedTuple):
    """Two variables that depend on each other directly: names, or else columns of the input."""

    source: Hashable
    target: Hashable
    partial_correlation: float
    precision: float


@public
@dataclass(frozen=True, eq=False, repr=False)
class Fit(Gaussian):
    """An estimate, and how it was reached.

    Attributes
    ----------
    lam, ridge : float
        The penalty and the ridge that were used.
    objective : float
        The objective, in the units of the input and after the ridge.
    objectives : ndarray
        The objective at the start and after each iteration. It never rises.
    ebic : float or None
        The extended BIC, if the number of samples is known. It counts the factors' loadings.
    n_samples : int, float or None
        The effective number of samples, which the extended BIC uses.
    expected_false_edges : float or None
        How many edges chance alone would give at this penalty, if the model's assumptions hold.
    choices : tuple of str
        What the settings that were "auto" chose, and why.
    correlation, missing : str or None
        Those settings, with "auto" resolved.
    degrees_of_freedom, row_weights : float and ndarray, or None
        With Student tails. A row that was not used has weight 0.
    n_iter : int
    status : {"converged", "max_iter", "stalled"}
    columns : ndarray
        The input column behind each row of `precision`: all, unless constant ones were dropped.
    location : ndarray or None
        The mean of each variable, if the input was samples.
    """

    lam: float
    ridge: float
    objective: float
    objectives: Floats
    ebic: float | None
    n_samples: float | None
    n_iter: int
    status: Literal["converged", "max_iter", "stalled"]
    _notices: list[Notice]
    # For each of the pairs, which come strongest first.
    _partials: Floats
    expected_false_edges: float | None = None
    choices: tuple[str, ...] = ()
    correlation: str | None = None
    missing: str | None = None
    row_weights: Floats | None = None
    _ordinal: tuple[int, ...] = ()
    _findings: Sequence[Found] = ()
    # The paragraph on how the fit was made.
    _method: str | None = None
    # For the core, so that folds and resamples decide nothing again.
    _plan: str | None = None
    _solved_for: _core.SolvedFor | None = field(default=None, metadata={"stored": False})

    @property
    def findings(self) -> list[AssumptionWarning]:
        """The assumptions that the data breaks, each with `kind`, `message` and `variables`."""
        return [finding(self._names, found) for found in self._findings]

    @property
    def _is_plain(self) -> bool:
        return all(choice.startswith("the plain model") for choice in self.choices)

    @property
    def ordinal(self) -> list[Hashable]:
        """The variables that polychoric correlations took as ordinal."""
        return [self._names[j] if self._names else j for j in self._ordinal]

    @cached_property
    def solved_covariance(self) -> Floats | None:
        """The S that was solved for, after every remedy and before the ridge.

        None for a plain fit, whose S is the input's own, and after pickling.
        """
        return None if self._solved_for is None else self._solved_for.covariance()

    @cached_property
    def solved_weights(self) -> Floats | None:
        """The multipliers of `lam` that go with `solved_covariance`: noise times penalty weight."""
        return None if self._solved_for is None else self._solved_for.penalty_weights()

    @property
    def converged(self) -> bool:
        """Whether the stopping rule was met."""
        return self.status == "converged"

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self._values)

    @cached_property
    def edges(self) -> list[Edge]:
        """The edges, strongest first."""
        sources, targets = self._ends(self._pairs)
        return list(map(Edge, sources, targets, self._partials.tolist(), self._values.tolist()))

    @cached_property
    def partial_correlation(self) -> Floats:
        """The correlation of each pair given all other variables, with ones on the diagonal."""
        return dense(_core.to_dense, (np.ones_like(self._diagonal), self._pairs, self._partials))

    def to_frame(self) -> pandas.DataFrame:
        """The edges as a pandas data frame, strongest first."""
        columns = (*self._ends(self._pairs), self._partials, self._values)
        return optional("pandas").DataFrame(dict(zip(Edge._fields, columns, strict=True)))

    def to_networkx(self) -> networkx.Graph:
        """The graph, isolated variables included.

        Edges have `partial_correlation`, `precision`, `weight` and `distance`. The weight is the
        absolute partial correlation, since NetworkX's algorithms take no negative weights. The
        distance is 1 over it: give that to whatever measures paths, such as betweenness. Nodes
        have `strength` and `expected_influence`.
        """
        graph = optional("networkx").Graph()
        graph.add_nodes_from(self.variables)
        for source, target, partial, precision in self.edges:
            graph.add_edge(
                source,
                target,
                weight=abs(partial),
                distance=1 / abs(partial),
                partial_correlation=partial,
                precision=precision,
            )
        for name, weight in [("strength", "weight"), ("expected_influence", "partial_correlation")]:
            for node, total in graph.degree(weight=weight):
                graph.nodes[node][name] = float(total)
        return graph

    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        title: str = "Graph",
        groups: Groups = None,
    ) -> str:
        """One page that needs no network: the graph, its edges, the warnings and the method.

        A notebook shows the result. With `path` it is also written to that file. `groups` colours
        the variables, as in `plot.network`.
        """
        return self._page(path, title, groups, None)

    def _page(self, path: Any, title: str, groups: Groups, verdicts: Any) -> str:
        cautions = [found.message for found in self.findings] + [text for _, text in self._notices]
        texts = title, self._method or NO_METHOD, cautions
        nodes = list(map(str, self.variables)), [] if groups is None else self._groups(groups)
        chance = self.expected_false_edges
        page = _core.to_html(texts, nodes, self._entries, self.loadings, chance, verdicts)
        if path is not None:
            pathlib.Path(path).write_text(page, "ascii")
        return Page(page)

    def _telling(self, step: str) -> Fit:
        """With a sentence on a step of the method that the solver could not see."""
        return replace(self, _method=f"{self._method} {step}")

    def __repr__(self) -> str:
        chose = f"; chose {'; '.join(self.choices)}" if self.choices else ""
        kinds = ", ".join(found[0] for found in self._findings)
        return (
            f"<Fit: {len(self.columns)} variables, {self.n_edges} edges, lam={self.lam:.4g}, "
            f"ridge={self.ridge:.4g}, objective={self.objective:.6g}, "
            f"{self.status} after {self.n_iter} iterations{chose}"
            f"{kinds and '; findings: '}{kinds}>"
        )


# A Fit, a fitted estimator, or a result that has a `fit`, as those of `stars` and `bootstrap` do.
Fitted: TypeAlias = Any


def fit_of(result: Fitted) -> Fit:
    fit = result._fitted() if hasattr(result, "_fitted") else getattr(result, "fit", result)
    if not isinstance(fit, Fit):
        raise TypeError(f"expected a Fit or a fitted estimator, not {type(result).__name__}")
    return fit


def optional(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}: run `pip install {package}`, "
            "or install l0precision with its `plot` extra"
        ) from error
