"""Several tables of the same variables."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ._inputs import (
    Floats,
    MatrixLike,
    Names,
    aligned_samples,
    is_frame,
    names_of,
    ordinal_levels,
    warn_if_covariance,
)
from ._warnings import Notice, summarise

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
    first = next((key for key in tables if names_of(tables[key])), next(iter(tables)))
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


def by_group(notices: Mapping[Hashable, Sequence[Notice]]) -> list[Notice]:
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
