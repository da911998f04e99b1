"""Several tables of the same variables."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from ._inputs import Floats, MatrixLike, Names, aligned_samples, names_of, warn_if_covariance
from ._warnings import Notice, summarise

_GROUPS_TOLD_APART = 3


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
    return names, list(parts.values())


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
