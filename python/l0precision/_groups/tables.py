"""Several tables of the same variables."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._bridge.warnings import Notice, announce, summarise, warn
from .._inputs import (
    Floats,
    MatrixLike,
    Names,
    aligned_samples,
    in_row_order,
    is_frame,
    names_of,
    ordinal_levels,
    row_arguments,
    warn_if_covariance,
)
from .._inputs.options import FOR_EACH_ROW, table_options
from .._results.fit import Fit

_GROUPS_TOLD_APART = 3


def as_mapping(tables: Any) -> dict[Hashable, MatrixLike]:
    """From a mapping, a list of tables or of (name, table), or a pandas or polars grouping."""
    if hasattr(type(tables), "agg") and not is_frame(tables):
        tables = _split(tables)
    elif len(getattr(tables, "shape", ())) == 2 or not isinstance(tables, Iterable):
        raise TypeError(
            "tables must map each group's name to its samples; "
            "split one table with table.groupby('name of a column')"
        )
    elif not isinstance(tables, Mapping):
        items = list(tables)
        is_named = all(isinstance(item, tuple) and len(item) == 2 for item in items)
        tables = dict(items if is_named else enumerate(items))
    if not tables:
        raise ValueError("tables is empty, but it must hold at least one group")
    return dict(tables)


def _split(grouping: Any) -> dict[Hashable, MatrixLike]:
    """The groups' tables, without the columns that they were grouped by."""
    is_pandas = hasattr(type(grouping), "ngroups")
    given = grouping.keys if is_pandas else list(grouping.by)
    keys = [key for item in _listed(given) for key in _listed(item)]
    # A pandas column may stand for its label.
    labels = {key if np.isscalar(key) else getattr(key, "name", None) for key in keys}
    tables = {}
    for name, table in grouping:
        dropped = [label for label in table.columns if label in labels]
        name = name[0] if isinstance(name, tuple) and len(name) == 1 else name
        tables[name] = table.drop(columns=dropped) if is_pandas else table.drop(dropped)
    return tables


def _listed(keys: Any) -> list[Any]:
    return keys if isinstance(keys, list) else [keys]


def aligned(tables: Mapping[Hashable, MatrixLike]) -> tuple[Names, list[Floats]]:
    """The variables' names, and each table's samples. Names are matched; arrays go by position."""
    first = _first(tables)
    names = names_of(tables[first])
    parts = {key: aligned_samples(table, names, f"group {key!r}") for key, table in tables.items()}
    for key, samples in parts.items():
        width, expected = len(names_of(tables[key]) or samples.T), parts[first].shape[1]
        if width != expected:
            raise ValueError(
                f"group {key!r} has {width} columns, but group {first!r} has {expected}; "
                "every group must have the same variables"
            )
        warn_if_covariance(samples)
    _check_levels(tables)
    return names, list(parts.values())


def _first(tables: Mapping[Hashable, MatrixLike]) -> Hashable:
    """The table whose columns the others follow."""
    return next((key for key in tables if names_of(tables[key])), next(iter(tables)))


def _check_levels(tables: Mapping[Hashable, MatrixLike]) -> None:
    """Ordered categories are read as codes, which must mean the same in every table."""
    seen: dict[Hashable, tuple[Hashable, list[str]]] = {}
    for key, table in tables.items():
        for column, levels in ordinal_levels(table).items():
            name = names[column] if (names := names_of(table)) else column
            first, expected = seen.setdefault(name, (key, levels))
            if levels != expected:
                raise ValueError(
                    f"{name!r} has the levels {levels} in group {key!r}, but {expected} in group "
                    f"{first!r}; give it the same categories, in the same order, in every group"
                )


@contextmanager
def blaming(key: Hashable) -> Iterator[None]:
    """Says which table an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"in group {key!r}: {error}") from None


def settings_of(
    tables: Mapping[Hashable, MatrixLike],
    parts: list[Floats],
    options: Mapping[str, Any],
    lam: float | None,
) -> list[dict[str, Any]]:
    """The core's settings for each table. What goes with the rows is given for each table."""
    own = {key: dict(options) for key in tables}
    for name in FOR_EACH_ROW:
        if (given := options.get(name)) is None:
            continue
        if isinstance(given, list | tuple) and len(given) == len(tables):
            given = dict(zip(tables, given, strict=True))
        if not isinstance(given, Mapping) or given.keys() != tables.keys():
            raise ValueError(
                f"{name} must have an entry for each of the {len(tables)} tables: "
                "a list in their order, or a mapping of their names"
            )
        for key in tables:
            own[key][name] = given[key]
    first, settings = tables[_first(tables)], []
    for key, samples in zip(tables, parts, strict=True):
        with blaming(key):
            given = (in_row_order(own[key].pop(k, None), tables[key], k) for k in FOR_EACH_ROW)
            rows = row_arguments(len(samples), *given)
            settings.append(table_options(first, len(samples), own[key], lam=lam) | rows)
        # `tell` shows the findings of all the tables at once.
        del settings[-1]["announce"]
    return settings


def tell(fits: Mapping[Hashable, Fit]) -> None:
    """Warns once of each kind of finding, with the first group that shows it, and of notices."""
    kinds = defaultdict(list)
    for key, fit in fits.items():
        for found in fit._findings:
            kinds[found[0]].append((key, fit, found))
    for cases in kinds.values():
        key, fit, (kind, message, columns) = cases[0]
        n_others = len({other for other, *_ in cases}) - 1
        others = f" (and {n_others} more)" if n_others else ""
        announce(fit._names, (kind, f"in group {key!r}{others}: {message}", columns))
    warn(_by_group({key: fit._notices for key, fit in fits.items()}))


def _by_group(notices: Mapping[Hashable, Sequence[Notice]]) -> list[Notice]:
    """Each notice once, saying whose it is. Of many groups' notices, one of each kind."""
    if len(notices) > _GROUPS_TOLD_APART:
        return summarise(list(notices.values()), "groups")
    owners = defaultdict(list)
    for key, own in notices.items():
        for notice in own:
            owners[notice].append(repr(key))
    return [
        (kind, text if len(keys) == len(notices) else f"in group {' and '.join(keys)}: {text}")
        for (kind, text), keys in owners.items()
    ]
