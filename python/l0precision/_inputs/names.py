"""What the variables are called, and how two sets of labels are matched."""

from collections import Counter
from collections.abc import Hashable, Sequence

from .aliases import MatrixLike, Names
from .kinds import labels_of


def names_of(matrix: MatrixLike) -> Names:
    """A table's column labels, unless they are just the column numbers."""
    names = distinct(labels_of(matrix) or [])
    return None if _is_numbering(names) else names


def distinct(labels: Sequence[Hashable]) -> list[Hashable]:
    """Repeats are told apart as pandas does it: a, a.1, a.2."""
    names = list(labels)
    taken, seen = set(names), Counter[Hashable]()
    if len(taken) < len(names):
        for column, name in enumerate(labels):
            while seen[name] and names[column] in taken:
                names[column] = f"{name}.{seen[name]}"
                seen[name] += names[column] in taken
            taken.add(names[column])
            seen[name] += 1
    return names


def comparable(matrix: MatrixLike, names: Names) -> tuple[list[Hashable], list[Hashable]] | None:
    """The labels of a second table and those of the variables, or None if position must do.

    Column numbers are labels like any other when both sides use them, in whatever order. Against
    real names they only mean that a frame was never labelled.
    """
    if (labels := labels_of(matrix)) is None:
        return None
    own = distinct(labels)
    wanted: list[Hashable] = list(range(len(own))) if names is None else names
    if (same := respelled(own, wanted)) is not None:
        return same, wanted
    return None if names is None or _is_numbering(own) else (own, wanted)


def respelled(labels: list[Hashable], names: list[Hashable]) -> list[Hashable] | None:
    """`labels` in the spelling of `names`, if they are those in some order.

    A file's header, polars and Arrow all turn the label 7 into "7".
    """
    if len(labels) != len(names):
        return None
    if set(labels) == set(names):
        return labels
    spelling, texts = {str(name): name for name in names}, [str(label) for label in labels]
    is_same = len(spelling) == len(names) and spelling.keys() == set(texts)
    return [spelling[text] for text in texts] if is_same else None


def positions(wanted: list[Hashable], names: list[Hashable], what: str) -> list[int]:
    place = {name: position for position, name in enumerate(names)}
    try:
        return [place[name] for name in wanted]
    except KeyError as error:
        raise ValueError(f"{what} has no variable named {error.args[0]!r}") from None


def _is_numbering(labels: list[Hashable]) -> bool:
    # As dictionary keys, since pd.NA has no truth value to compare by.
    return all(label in {number} for number, label in enumerate(labels))
