"""The groups that variables belong to, such as scales or sectors."""

from collections.abc import Hashable, Mapping, Sequence, Sized
from typing import Any, TypeAlias, cast

from .aliases import Integers, Names

Groups: TypeAlias = Mapping[Any, Hashable] | Sequence[Hashable] | None


def node_groups(
    groups: Any, variables: list[Hashable], columns: Integers, names: Names
) -> list[str]:
    """Each variable's. `columns` are their places in the input, whose columns have these names."""
    if hasattr(groups, "keys") and any(name in groups for name in variables):
        return [str(groups.get(name, "other")) for name in variables]
    if (
        isinstance(groups, Sized)
        and not isinstance(groups, Mapping | str)
        and len(groups) > columns[-1]
        and (len(groups) == len(names or groups))
    ):
        by_column = list(cast(Any, groups))
        return [str(by_column[column]) for column in columns]
    raise ValueError("groups must map the variables' names to groups, or list one per column")
