"""Which pairs of penalty and ridge cross-validation tries.

Small penalties give dense graphs, which cost the most and seldom predict best. So the penalty falls
only while that pays, and the ridge follows the best score, which moves up as the penalty falls.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .._inputs.options import Ridge

# The mean held-out score at one penalty for each of some ridges, or -inf where there is none.
Scorer: TypeAlias = Callable[[float, Sequence[Ridge]], list[float]]

LADDER: tuple[Ridge, ...] = ("auto", 0.01, 0.03, 0.06, 0.1, 0.16, 0.25, 0.4, 0.65, 1.0)
_FIRST_RUNG = 3
# Over n: half of what Akaike's criterion charges.
_LEAST_LAM = 0.5
# In log-likelihood for each sample and variable.
_LEAST_GAIN = 3e-3


def explore(
    score: Scorer,
    lams: list[float] | None,
    ridges: list[Ridge] | None,
    n: float,
    p: int,
    ebic_lam: float,
) -> None:
    """Call `score` on all the values that are given, and on promising ones otherwise."""
    halvings = [ebic_lam]
    while halvings[-1] / 2 >= _LEAST_LAM / n:
        halvings.append(halvings[-1] / 2)
    best, rung = -np.inf, _FIRST_RUNG
    for step, lam in enumerate(sorted(lams or halvings, reverse=True)):
        if ridges is None:
            rung = _climb(score, lam, rung, 1)
            if step == 0:
                rung = _climb(score, lam, rung, -1)
        found = max(score(lam, ridges or [LADDER[rung]]))
        if lams is None and found < best + _LEAST_GAIN * p:
            return
        best = found


def _climb(score: Scorer, lam: float, rung: int, step: int) -> int:
    while 0 <= rung + step < len(LADDER):
        here, there = score(lam, [LADDER[rung], LADDER[rung + step]])
        if there <= here != -np.inf:
            break
        rung += step
    return rung
