"""Checks of the arguments that never reach the core, in the words that it uses."""

from numbers import Integral, Real
from typing import Any

import numpy as np


def check_count(name: str, value: object, least: int, most: float = np.inf) -> int:
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    limits = f"of at least {least}" if most == np.inf else f"from {least} to {most}"
    raise ValueError(f"{name} is {value!r}, but it must be an integer {limits}")


def check_share(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) < 1:
        return float(value)
    raise ValueError(f"{name} is {value!r}, but it must be a number between 0 and 1")


def check_grid(name: str, values: Any, words: tuple[str, ...] = ()) -> list[Any] | None:
    """The distinct values, in their order."""
    if values is None:
        return None
    grid = list(dict.fromkeys(values)) if np.ndim(values) == 1 else []
    if grid and all(v in words or (isinstance(v, Real) and 0 <= float(v) < np.inf) for v in grid):
        return [v if v in words else float(v) for v in grid]
    allowed = ", or ".join(["finite numbers that are not negative", *map(repr, words)])
    raise ValueError(f"{name} is {values!r}, but it must be None or a sequence of {allowed}")
