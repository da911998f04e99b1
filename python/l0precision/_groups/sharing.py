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


def log_odds(z: Floats, n_samples: Floats, n_pairs: int) -> Floats:
    """Of an edge, for some pairs (rows) in each group. Without one, `z` is standard normal."""
    fits = [np.logaddexp(has, lacks).sum(axis=1) for has, lacks in _kinds(z, n_samples)]
    # The last kind is no edge in any group. The pairs that were passed over are of that kind.
    likelihoods = softmax([*fits, np.zeros(len(z))], axis=0)
    known = np.full((len(likelihoods), 1), _PRIOR_PAIRS / len(likelihoods))
    known[-1] += n_pairs - len(z)
    posterior = likelihoods
    for _ in range(_EM_STEPS):
        # No pair vouches for its own kind.
        posterior = (known + posterior.sum(axis=1, keepdims=True) - posterior) * likelihoods
        posterior /= posterior.sum(axis=0)
    chance, surprise = np.zeros_like(z), np.zeros_like(z) + posterior[-1][:, None]
    for weights, (has, lacks) in zip(posterior, _kinds(z, n_samples), strict=False):
        either = np.logaddexp(has, lacks)
        chance += weights[:, None] * np.exp(has - either)
        surprise += weights[:, None] * np.exp(-either)
    chance = (chance * _follows(surprise)).clip(_SUREST, 1 - _SUREST)
    return np.asarray(np.log(chance / (1 - chance)))


def _follows(surprise: Floats) -> Floats:
    """The chance that a group goes with the others on a pair, and does not simply lack the edge.

    `surprise` is the likelihood of its z as noise, over that which the other groups predict. How
    often each group goes with them is estimated, so one that has no edges is given none.
    """
    shares = np.full(surprise.shape[1], 0.5)
    for _ in range(_EM_STEPS):
        chance = shares / (shares + (1 - shares) * surprise)
        shares = chance.mean(axis=0).clip(_SUREST, 1 - _SUREST)
    return np.asarray(chance)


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
