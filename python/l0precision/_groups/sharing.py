"""How likely each group is to have an edge, given what all the groups show.

A pair is of some kind: a size of partial correlation, a share of the groups that have it, and how
far their signs agree. How common each kind is, is estimated from the pairs by EM, so groups that
have nothing in common learn to borrow nothing.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.special import softmax

from .._inputs import Floats

# The sizes run from what all rows together can just show, in standard errors, to nearly 1.
_VISIBLE, _LARGEST, _N_SIZES = 4.0, 0.9, 8
# An edge's weight varies between the groups that have it by about this share of its size.
_SPREAD = 0.2
_SHARES = (0.25, 0.5, 0.75, 0.99)
_POSITIVE_SHARES = (0.01, 0.5, 0.99)
# Pairs' worth of belief that all kinds are as common, which steadies small problems.
_PRIOR_PAIRS = 5
_EM_STEPS = 50
_SUREST = 1e-12


def log_odds(z: Floats, n_samples: Floats) -> Floats:
    """Of an edge, for each pair (a row) in each group. Without one, `z` is standard normal."""
    fits = [np.logaddexp(has, lacks).sum(axis=1) for has, lacks in _kinds(z, n_samples)]
    # The last kind is no edge in any group.
    likelihoods = softmax([*fits, np.zeros(len(z))], axis=0)
    counts = np.ones(len(likelihoods))
    for _ in range(_EM_STEPS):
        posterior = counts[:, None] * likelihoods
        posterior /= posterior.sum(axis=0)
        counts = posterior.sum(axis=1) + _PRIOR_PAIRS / len(counts)
        # These pairs were picked for looking like edges, so some of those passed over count too.
        counts[-1] += len(z)
    chance = np.zeros_like(z)
    for weights, (has, lacks) in zip(posterior, _kinds(z, n_samples), strict=False):
        chance += weights[:, None] * np.exp(has - np.logaddexp(has, lacks))
    chance = chance.clip(_SUREST, 1 - _SUREST)
    return np.asarray(np.log(chance / (1 - chance)))


def _kinds(z: Floats, n_samples: Floats) -> Iterator[tuple[Floats, float]]:
    """For each kind, the log probability of z with an edge and without, relative to pure noise."""
    n_groups, total = len(n_samples), n_samples.sum()
    for size in np.geomspace(min(_VISIBLE / np.sqrt(total), _LARGEST), _LARGEST, _N_SIZES):
        mean = size * np.sqrt(n_samples)
        variance = 1 + (_SPREAD * mean) ** 2
        up, down = ((z**2 - (z - m) ** 2 / variance - np.log(variance)) / 2 for m in (mean, -mean))
        for share, positive in product((0.5 / n_groups, *_SHARES), _POSITIVE_SHARES):
            # A kind that cannot be told from noise would give edges to pairs that have none.
            if size * np.sqrt(max(share, 1 / n_groups) * total) > 0.9 * _VISIBLE:
                signed = np.logaddexp(up + np.log(positive), down + np.log(1 - positive))
                yield np.log(share) + signed, float(np.log(1 - share))
