"""`compare` where the groups have one network and other margins, and each variable's strength."""

import numpy as np
import pytest
from scipy.signal import lfilter

import l0precision as l0
from cases import chain, named

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")


def latent(rng, r, n=400):
    z = lfilter([np.sqrt(1 - r * r)], [1, -r], rng.standard_normal((n, 30)))
    return z[:, -6:]


def counts(rng, r, depth):
    amounts = np.exp(latent(rng, r, 300) + np.linspace(-3, 3, 6))
    return rng.multinomial(rng.integers(depth, 3 * depth, 300), amounts / amounts.sum(1)[:, None])


def cut(first, second):
    return lambda rng, a, b: (
        np.digitize(latent(rng, a), first),
        np.digitize(latent(rng, b), second),
    )


FLOOR = cut(np.linspace(-1.8, 1.8, 10), np.linspace(0.5, 2.5, 10))
DESIGNS = {
    "ratings": (FLOOR, 0.6, {"auto": True}),
    "ratings, Pearson": (FLOOR, 0.6, {}),
    "negative items": (cut([-1, 0, 1], [0.8, 1.4, 2]), -0.65, {"auto": True}),
    "censored": (lambda rng, a, b: (latent(rng, a), latent(rng, b).clip(0.5)), 0.6, {"auto": True}),
    "depth": (
        lambda rng, a, b: (counts(rng, a, 200), counts(rng, b, 20_000)),
        0.6,
        {"auto": True, "compositional": True},
    ),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_margins_make_no_difference_and_hide_none(name):
    (make, r, settings), rng = DESIGNS[name], np.random.default_rng(0)
    settings = dict(settings, n_permutations=19, random_state=rng, verbose=False)
    nulls = [l0.compare(*make(rng, r, r), **settings).p_value for _ in range(10)]
    assert np.median(nulls) > 0.2
    assert sorted(nulls)[2] > 0.05
    assert l0.compare(*make(rng, -r, r), **settings).p_value == 0.05


def test_a_floor_that_cannot_be_allowed_for_is_named():
    rng = np.random.default_rng(0)
    ages = [rng.standard_normal(400) for _ in "AB"]
    with pytest.warns(l0.DataWarning, match="differ in the ties of 6 columns.*covariates"):
        l0.compare(*FLOOR(rng, 0.6, 0.6), covariates=ages, n_permutations=19)
    l0.compare(FLOOR(rng, 0.6, 0.6)[1], FLOOR(rng, 0.6, 0.6)[1], covariates=ages, n_permutations=19)


def test_the_variables_whose_strength_differs_are_found():
    first, second = named(chain(600)), named(chain(600, seed=1))
    second["v7"] = np.random.default_rng(2).standard_normal(600)
    table = l0.compare(first, second, n_permutations=199, random_state=0).centrality()
    assert {"v7"} <= set(table.index[table.p_value <= 0.05]) <= {"v5", "v6", "v7"}
    assert (table.p_value >= table.p_uncorrected).all()
    own = l0.centrality(l0.GraphicalL0().fit(first)).strength
    np.testing.assert_allclose(table.strength_a, own, atol=0.1)
