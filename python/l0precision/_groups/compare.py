"""Whether the networks of two groups differ."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array

from .. import _core
from .._bridge.arguments import check_count
from .._bridge.parallel import Seed, runner, seeds
from .._bridge.stored import Stored, public
from .._bridge.warnings import warn
from .._inputs import Floats, Integers, MatrixLike, Names, in_row_order, row_arguments
from .._inputs.options import SampleOptions, Samples
from .._resampling.outline import Outline, outline
from .._results.fit import Fit, optional
from .depth import equally_deep
from .margins import kept_variance
from .permutation import p_values
from .pooling import Pool, pool
from .relabelling import Relabelling, relabelling
from .tables import aligned, blaming, settings_of, tell

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

# Differences kept in memory (256 MB). With more, the permutations are made twice instead.
_MOST_KEPT = 1 << 25
_AT_ONCE = 1 << 21
# Ties weaken a correlation by about the variance that they hide. From a difference of this many
# standard errors of a correlation, the test would see that.
_UNEQUAL_TIES = 2
_NAMED = 5


@public
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Stored):
    """The result of `compare`.

    Attributes
    ----------
    p_value : float
        Of the hypothesis that the two networks have the same partial correlations.
    strength_p_value : float
        Of the hypothesis that their edges are as strong in sum.
    fits : dict
        Each group's own fit, under "A" and "B".
    n_permutations : int
    """

    p_value: float
    strength_p_value: float
    fits: dict[str, Fit]
    n_permutations: int
    _names: list[Any]
    _pairs: Integers
    # For each of the pairs: its value in A and in B, and its corrected and uncorrected p-value.
    _table: Floats
    # The same for each variable's strength.
    _strengths: Floats | None = None

    def to_frame(self) -> pandas.DataFrame:
        """A row for each pair of variables, with the clearest differences first.

        `partial_a` and `partial_b` are partial correlations without the selection's zeros.
        `p_value` is corrected for the number of pairs, and `p_uncorrected` is not.
        """
        sources, targets = ([self._names[end] for end in ends] for ends in self._pairs.T.tolist())
        a, b, corrected, uncorrected = self._table.T
        columns = {"source": sources, "target": targets, "partial_a": a, "partial_b": b}
        tests = {"difference": a - b, "p_value": corrected, "p_uncorrected": uncorrected}
        return optional("pandas").DataFrame(columns | tests)

    def centrality(self) -> pandas.DataFrame:
        """A row for each variable: its strength in each group, and whether that differs.

        Both strengths are summed over the same edges, those of the graph of all rows, with that
        graph's signs. `p_value` is corrected for the number of variables.
        """
        if self._strengths is None:
            raise ValueError("this result was saved without the strengths; run compare again")
        pandas, (a, b, corrected, uncorrected) = optional("pandas"), self._strengths
        columns = {"strength_a": a, "strength_b": b, "difference": a - b}
        index = pandas.Index(self._names, name="variable", tupleize_cols=False)
        return pandas.DataFrame(dict(columns, p_value=corrected, p_uncorrected=uncorrected), index)

    def __repr__(self) -> str:
        differing = np.count_nonzero(self._table[:, 2] <= 0.05)
        return (
            f"<Comparison: p = {self.p_value:.3g} from {self.n_permutations} permutations; "
            f"{differing} of {len(self._pairs)} pairs differ at a corrected level of 5%>"
        )


def compare(
    A: MatrixLike,
    B: MatrixLike,
    *,
    paired: bool = False,
    n_permutations: int = 1000,
    lam: float | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool | None = None,
    **options: Unpack[SampleOptions],
) -> Comparison:
    """A permutation test of whether two networks differ, overall and pair by pair.

    Means and variances may differ freely, and so may the margins of items and the depth of counts:
    only the partial correlations behind them are compared.

    Parameters
    ----------
    A, B : array or data frame
        Samples of the same variables, matched by name.
    paired : bool
        Each row of `A` belongs with that row of `B`, as when people are measured twice.
    n_permutations : int
        The smallest possible p-value is `1 / (n_permutations + 1)`.
    lam, random_state, n_jobs, verbose
        As for `bootstrap`.
    **options
        Settings of `GraphicalL0`. `sample_weight`, `covariates`, `groups` and `time` each take a
        pair, for `A` and for `B`. The rows of a subject in `groups` change sides together, and so
        do stretches of rows that are found to be autocorrelated.
    """
    n_permutations = check_count("n_permutations", n_permutations, 1)
    tables: dict[Hashable, MatrixLike] = {"A": A, "B": B}
    names, parts = aligned(tables)
    settings = settings_of(tables, parts, options, lam)
    labels = _labels(A, B, parts, options.get("groups"), paired)
    fits = {}
    for key, samples, own in zip("AB", parts, settings, strict=True):
        with blaming(key):
            fits[key] = Fit(_names=names, **_core.solve(Samples(samples), own))
    tell(dict(fits.items()))

    *tasks, own_seed = ((seed,) for seed in seeds(random_state, n_permutations + 1))
    rng = np.random.default_rng(own_seed)
    parts = equally_deep(parts, fits["A"]._wholes, rng)
    n_factors = max(fit.n_factors for fit in fits.values())
    settings = [dict(own, n_factors=n_factors) for own in settings]
    plan, outlines = _core.common_plan(list(zip(parts, settings, strict=True))), []
    for key, samples, own in zip("AB", parts, settings, strict=True):
        with blaming(key):
            outlines.append(outline(samples, dict(own, plan=plan), as_scored=True))
    rows, inner = pool(outlines, rng)
    _warn_of_unequal_ties(parts, outlines, rows.margins.columns, names)
    first, second = (own[part.rows] for own, part in zip(labels, outlines, strict=True))
    in_stretches = rows.persistence is not None and options.get("groups") is None
    # Stretches of the root of a series' length are both long and many.
    length = math.isqrt(min(map(len, parts))) if in_stretches else 1
    sides = relabelling(first // length, second // length, paired)
    if (least := max(sides.least_p_value, 1 / (n_permutations + 1))) > 0.05:
        text = f"no p-value can be below {least:.2g}: there are too few permutations or subjects"
        warn([("data", text)])
    partials, observed = rows.contrast(inner, sides.is_first)

    is_kept, step = len(tasks) * len(rows.pairs) <= _MOST_KEPT, 1 + _AT_ONCE // len(rows.pairs)
    places = np.arange(len(rows.pairs)).repeat(2), rows.pairs.ravel()
    incidence = csr_array((rows.signs.repeat(2), places), (len(rows.pairs), parts[0].shape[1]))
    incidence.eliminate_zeros()
    total = len(tasks) * (1 if is_kept else 2)
    shown = n_jobs, verbose, "permutations", total
    with runner(_permuted, (rows, sides), inner, *shown, rows.samples) as run:

        def blocks() -> Iterator[Floats]:
            return (np.array(run(tasks[at : at + step])) for at in range(0, len(tasks), step))

        permuted = list(blocks()).__iter__ if is_kept else blocks
        found = p_values(observed, permuted, rows.signs, incidence, not rows.margins.columns)

    order, partials = np.lexsort((-np.abs(observed), *found.pairs[::-1])), partials.clip(-1, 1)
    return Comparison(
        p_value=found.overall,
        strength_p_value=found.strength,
        fits=fits,
        n_permutations=n_permutations,
        _names=names or list(range(parts[0].shape[1])),
        _pairs=rows.pairs[order],
        _table=np.column_stack([*partials, *found.pairs])[order],
        _strengths=np.vstack([np.nan_to_num(partials) @ incidence, found.variables]),
    )


def _warn_of_unequal_ties(
    parts: list[Floats], outlines: list[Outline], allowed_for: list[int], names: Names
) -> None:
    """A transform that breaks the ties leaves their effect, which the test cannot allow for."""
    first, second = np.array([[kept_variance(column) for column in part.T] for part in parts])
    error = math.sqrt(sum(1 / own.n_samples for own in outlines))
    unequal = (np.abs(first - second) > _UNEQUAL_TIES * error) & (first * second > 0)
    if columns := np.setdiff1d(np.flatnonzero(unequal), allowed_for).tolist():
        listed = ", ".join(repr(names[j] if names else j) for j in columns[:_NAMED])
        text = (
            f"the groups differ in the ties of {len(columns)} columns ({listed}), as under a floor "
            "or at unequal sequencing depths, which makes equal networks look different. The test "
            "allows for that only without covariates, groups and autoregression, and for a "
            "composition only from raw counts; leave out those settings or those columns"
        )
        warn([("data", text)])


def _labels(
    A: MatrixLike, B: MatrixLike, parts: list[Floats], groups: Any, paired: bool
) -> list[Integers]:
    """Each row's subject, on each side. When paired, the same number is the same subject."""
    sizes = [len(part) for part in parts]
    if groups is not None:
        given = [groups["A"], groups["B"]] if isinstance(groups, Mapping) else groups
        if any(own is None for own in given):
            raise ValueError("groups must label the rows of both A and B, or of neither")
        given = [in_row_order(own, table, None) for own, table in zip(given, (A, B), strict=True)]
        both = np.concatenate([np.asarray(own, object) for own in given])
        labels = np.split(row_arguments(sum(sizes), None, None, both)["groups"], sizes[:1])
        if paired and set(labels[0]) != set(labels[1]):
            raise ValueError("paired groups must have the same labels in A and in B")
        return labels
    return [_partners(A, B, parts) if paired else np.arange(sizes[0]), np.arange(sizes[1])]


def _partners(A: MatrixLike, B: MatrixLike, parts: list[Floats]) -> Integers:
    """The row of B for each row of A: by label, if pandas gives both the same distinct ones."""
    if len(parts[0]) != len(parts[1]):
        raise ValueError(
            f"A has {len(parts[0])} rows and B has {len(parts[1])}, but paired rows come in twos; "
            "keep those that are in both"
        )
    if all(hasattr(table, "iloc") and table.index.is_unique for table in (A, B)):
        rows = np.asarray(B.index.get_indexer(A.index))
        if (rows >= 0).all():
            return rows
        if (rows >= 0).any():
            text = (
                f"only {np.sum(rows >= 0)} of the {len(rows)} row labels of A are in B, so rows "
                "are paired by position; if the labels are subjects, keep those that are in both"
            )
            warn([("data", text)])
    return np.arange(len(parts[0]))


def _permuted(data: tuple[Pool, Relabelling], options: dict[str, Any], seed: int) -> Floats:
    rows, sides = data
    return rows.contrast(options, sides.draw(np.random.default_rng(seed)))[1]
