"""What goes into a pickle. Every later release must open it.

A pickle names classes as `l0precision.Name`, never by a private module, and holds their state as
`{"format": 1, "fields": {...}}` of built-in values, NumPy arrays and other such classes. A field
that is added needs a default; any other change needs a new format and a conversion in `unpack`.
"""

import dataclasses
from typing import Any, TypeVar

FORMAT = 1

_Class = TypeVar("_Class", bound=type)


def public(cls: _Class) -> _Class:
    cls.__module__ = "l0precision"
    return cls


def pack(fields: dict[str, Any]) -> dict[str, Any]:
    return {"format": FORMAT, "fields": fields}


def unpack(state: dict[str, Any]) -> dict[str, Any]:
    if state["format"] > FORMAT:
        raise ValueError(
            f"this pickle has format {state['format']}, and this l0precision reads up to "
            f"{FORMAT}; upgrade l0precision to open it"
        )
    return dict(state["fields"])


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Stored:
    """A result that pickles its fields, and none of what it has built from them."""

    def __getstate__(self) -> dict[str, Any]:
        stored = (field for field in dataclasses.fields(self) if field.metadata.get("stored", True))
        return pack({field.name: getattr(self, field.name) for field in stored})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpack(state))
