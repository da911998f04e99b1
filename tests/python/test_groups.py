"""Graphs for several groups at once."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import l0precision as l0
from cases import assert_sound, chain, chain_pairs, covariance, named, pairs


def weak_chain(n, p, seed):
    precision = np.eye(p) - 0.33 * (np.eye(p, k=1) + np.eye(p, k=-1))
    return l0.datasets.sample_gaussian(precision, n, random_state=seed)


def f1(fit, true):
    return 2 * len(pairs(fit.edges) & true) / (fit.n_edges + len(true))


def test_small_groups_find_together_what_none_finds_alone():
    tables = [weak_chain(50, 30, seed) for seed in range(8)]
    fits = l0.fit_groups(tables, verbose=False)
    assert np.mean([f1(fit, chain_pairs(30)) for fit in fits.values()]) > 0.9
    assert f1(l0.GraphicalL0().fit(tables[0]).result_, chain_pairs(30)) < 0.7
    for table, fit in zip(tables, fits.values(), strict=True):
        assert_sound(fit, covariance(table))


def test_an_edge_of_opposite_signs_is_found_where_pooling_loses_it():
    tables = {"plus": chain(100, 5), "minus": chain(100, 5, seed=1) * [1, 1, 1, 1, -1]}
    fits = l0.fit_groups(tables)
    assert fits["plus"].partial_correlation[3, 4] > 0.3
    assert fits["minus"].partial_correlation[3, 4] < -0.3
    assert l0.GraphicalL0().fit(np.vstack([*tables.values()])).precision_[3, 4] == 0


def test_a_group_can_lack_an_edge_that_the_others_have():
    tables = [chain(300, 5, seed) for seed in range(4)]
    tables[0][:, 4] = np.random.default_rng(9).standard_normal(300)
    found = [pairs(fit.edges) for fit in l0.fit_groups(tables).values()]
    assert found == [chain_pairs(4), *[chain_pairs(5)] * 3]


def test_noise_gains_few_edges_from_other_noise():
    tables = np.random.default_rng(0).standard_normal((8, 100, 20))
    alone = sum(l0.GraphicalL0().fit(table).result_.n_edges for table in tables)
    assert sum(fit.n_edges for fit in l0.fit_groups(tables, verbose=False).values()) <= alone + 3


def test_one_group_is_the_plain_fit():
    (fit,) = l0.fit_groups({"only": chain()}, gamma=1).values()
    assert_allclose(fit.precision, l0.GraphicalL0(gamma=1).fit(chain()).precision_)


def test_the_order_of_groups_and_of_columns_does_not_matter():
    tables = {key: named(weak_chain(60, 6, seed)) for seed, key in enumerate("abc")}
    expected = l0.fit_groups(tables)
    long = pd.concat({"c": tables["c"], "a": tables["a"], "b": tables["b"]})
    turned = {**tables, "b": tables["b"].iloc[:, ::-1]}
    for given in (long.groupby(level=0, sort=False), turned):
        for key, fit in l0.fit_groups(given, n_jobs=2).items():
            assert fit.variables == list(long.columns)
            assert_allclose(fit.precision, expected[key].precision, atol=1e-7)


def test_a_grouping_leaves_out_its_own_column():
    table = named(chain(p=3)).assign(site=["x", "y"] * 200)
    polars = pl.DataFrame(table.to_dict("list"))
    for grouping in (*map(table.groupby, ("site", ["site"], table.site)), polars.group_by("site")):
        fits = l0.fit_groups(grouping)
        assert {key: fit.variables for key, fit in fits.items()} == {k: [*table][:3] for k in "xy"}


def test_categories_must_mean_the_same_in_every_group():
    def table(levels):
        return named(chain(p=2)).assign(mood=pd.Categorical(["lo", "hi"] * 200, levels, True))

    with pytest.raises(ValueError, match="'mood' has the levels"):
        l0.fit_groups([table(["lo", "hi"]), table(["hi", "lo"])])


def test_settings_reach_every_group_and_warnings_name_theirs():
    tables, weights = {"a": chain(p=4), "b": chain(p=4, seed=1)}, np.ones((4, 4))
    tables["b"][:, 0], weights[2, 3], weights[3, 2] = 0, np.inf, np.inf
    with pytest.raises(ValueError, match="in group 'b'"):
        l0.fit_groups(tables)
    with pytest.warns(l0.DataWarning, match="in group 'b'") as caught:
        fits = l0.fit_groups(tables, drop_constant=True, penalty_weights=weights, lam=0.03)
    assert len(caught) == 1
    assert [fit.lam for fit in fits.values()] == [0.03, 0.03]
    assert all((1, 2) in pairs(f.edges) and (2, 3) not in pairs(f.edges) for f in fits.values())


def test_wrong_input_is_named():
    for single in (named(chain()), chain()):
        with pytest.raises(TypeError, match="groupby"):
            l0.fit_groups(single)
    with pytest.raises(ValueError, match="at least one group"):
        l0.fit_groups({})
    with pytest.raises(ValueError, match="group 1 has 3 columns"):
        l0.fit_groups([chain(p=4), chain(p=3)])


def test_a_group_with_too_few_rows_is_named():
    with pytest.warns(l0.AssumptionWarning, match="'tiny': even before any sharing, with 6 rows"):
        l0.fit_groups({"tiny": chain(6, 12), "large": chain(200, 12)}, ridge=0.1, verbose=False)


@pytest.mark.parametrize("seed", range(4))
def test_chance_does_not_look_replicated(seed):
    fits = l0.fit_groups(list(np.random.default_rng(seed).standard_normal((20, 80, 15))))
    assert (fits.to_frame().n_groups <= 2).all()
    assert fits.shared.n_edges == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_subject_without_edges_borrows_none(seed):
    tables = [weak_chain(80, 20, 10 * seed + k) for k in range(10)]
    fits = l0.fit_groups([*tables, np.random.default_rng(seed).standard_normal((80, 20))])
    assert fits[10].n_edges <= 2
    assert pairs(fits.shared.edges) == chain_pairs(20)


def test_the_result_is_a_dict_that_counts_the_groups_with_each_edge():
    tables = {key: named(chain(300, 4, seed)) for seed, key in enumerate("abc")}
    for key in "ab":
        tables[key]["v3"] = np.random.default_rng(9).standard_normal(300)
    fits = pickle.loads(pickle.dumps(l0.fit_groups(tables)))
    assert isinstance(fits, dict)
    assert list(fits) == list("abc")
    table = fits.to_frame().set_index(["source", "target"])
    assert table.n_groups.to_dict() == {("v0", "v1"): 3, ("v1", "v2"): 3, ("v2", "v3"): 1}
    assert table.partial_correlation["v2", "v3"] == fits["c"].partial_correlation[2, 3]
    assert pairs(fits.shared.edges) == {("v0", "v1"), ("v1", "v2")}
