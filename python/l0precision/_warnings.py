"""The categories of warning, and how the core's notices become warnings."""

import inspect
import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from ._stored import public

# The kind, which is a key of CATEGORIES, and the text.
Notice: TypeAlias = tuple[str, str]


@public
class DataWarning(UserWarning):
    """The input has missing values or constant columns, or looks like another kind of input."""


@public
class RidgeWarning(UserWarning):
    """`ridge="auto"` added a ridge, because the input is collinear or indefinite."""


@public
class ConvergenceWarning(UserWarning):
    """A search ended early. From an estimator it is scikit-learn's `ConvergenceWarning` too."""


CATEGORIES: Mapping[str, type[Warning]] = {
    "data": DataWarning,
    "ridge": RidgeWarning,
    "convergence": ConvergenceWarning,
}


def warn(notices: Iterable[Notice], categories: Mapping[str, type[Warning]] = CATEGORIES) -> None:
    """Show each notice, at the line of the user's code that led to it."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    for kind, text in notices:
        warnings.warn(text, categories[kind], stacklevel=level)


def summarise(notices: Sequence[Sequence[Notice]], fits: str) -> list[Notice]:
    """The notices of many fits, without repeats: what all share, then one of each other kind."""
    shared = [n for n in notices[0] if all(n in own for own in notices)] if notices else []
    texts = defaultdict(list)
    for own in notices:
        for kind, text in dict(n for n in own if n not in shared).items():
            texts[kind].append(text)
    return shared + [
        (kind, f"in {len(found)} of {len(notices)} {fits}, such as this one: {found[0]}")
        for kind, found in texts.items()
    ]
