"""The categories of warning, and how the core's notices become warnings."""

import inspect
import logging
import os
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

from .stored import public

# The kind, which is a key of CATEGORIES, and the text.
Notice: TypeAlias = tuple[str, str]
# A finding's kind, its message, and the input columns that it names.
Found: TypeAlias = tuple[str, str, list[int]]


@public
class AssumptionWarning(UserWarning):
    """A finding: the data breaks an assumption of the model, so the graph may be wrong.

    Attributes
    ----------
    message : str
        What was seen, and the setting that cures it.
    kind : str
        "factors", "heavy_tails", "autocorrelation", "skew", "outliers", "rare_values",
        "few_samples", "ordinal" or "sum_constraint".
    variables : list
        Those that show it, the worst first: names, or else columns of the input.
    """

    def __init__(self, message: str, kind: str = "", variables: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.message, self.kind, self.variables = message, kind, list(variables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AssumptionWarning) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.message)

    def __repr__(self) -> str:
        return f"<{self.kind}: {self.message}>"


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
    for kind, text in notices:
        _show(categories[kind](text))


def finding(names: Sequence[Hashable] | None, found: Found) -> AssumptionWarning:
    kind, message, columns = found
    return AssumptionWarning(message, kind, [names[j] for j in columns] if names else columns)


def announce(names: Sequence[Hashable] | None, found: Found) -> None:
    """The core calls this with each finding as soon as it is made, and so before a long solve."""
    _show(finding(names, found))


def tell_choices(choices: Sequence[str], is_plain: bool) -> None:
    """On standard error, unless logging is set up otherwise or there was nothing to do."""
    if choices:
        level = logging.INFO if is_plain else logging.WARNING
        logging.getLogger("l0precision").log(level, "l0precision chose %s", "; ".join(choices))


def _show(warning: Warning) -> None:
    """At the line of the user's code that led to it."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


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
