"""Centralities against qgraph, NetworkX and regressions; their intervals and their stability."""

import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import l0precision as l0
from cases import chain, named, wine
from l0precision._centrality import measures as _centrality
from l0precision._centrality import shortest_paths as _shortest_paths


def fit_of(partials):
    precision = np.eye(len(partials)) - partials
    return l0.fit_graph(np.linalg.inv(precision), precision, tol=1e-11)


def test_the_values_are_qgraphs():
    partials = np.zeros((8, 8))
    partials[[0, 0, 1, 1, 2, 3, 5], [1, 2, 2, 3, 4, 4, 6]] = 0.4, -0.1, 0.3, -0.25, 0.2, 0.35, 0.5
    # From centrality_auto and centrality(R2 = TRUE) of qgraph 1.9.3.
    expected = [
        [0.5, 0.3, 0.04133858, 0.0, 0.1727584],
        [0.95, 0.45, 0.05991441, 4.0, 0.2922441],
        [0.6, 0.4, 0.04651163, 0.0, 0.130544],
        [0.6, 0.1, 0.04833142, 2.0, 0.1969674],
        [0.55, 0.55, 0.04154303, 0.0, 0.1646288],
        [0.5, 0.5, np.nan, 0.0, 0.25],
        [0.5, 0.5, np.nan, 0.0, 0.25],
        [0.0, 0.0, np.nan, 0.0, 0.0],
    ]
    assert_allclose(l0.centrality(fit_of(partials + partials.T)), expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(
    "graph", [nx.cycle_graph(6), nx.grid_2d_graph(4, 5), nx.complete_bipartite_graph(2, 4)]
)
def test_tied_paths_share_their_pair(graph, monkeypatch):
    monkeypatch.setattr(_shortest_paths, "_STEPS_AT_ONCE", 100)
    found = l0.centrality(fit_of(0.2 * nx.to_numpy_array(graph)), "betweenness")
    expected = nx.betweenness_centrality(graph, normalized=False)
    assert_allclose(found.betweenness, list(expected.values()), atol=1e-9)


def test_networkx_agrees_when_it_is_given_the_distance():
    model = l0.GraphicalL0().fit(wine())
    graph, table = model.to_networkx(), l0.centrality(model)
    between = nx.betweenness_centrality(graph, weight="distance", normalized=False)
    assert table.betweenness.to_dict() == pytest.approx(between)
    close = nx.closeness_centrality(graph, distance="distance")
    assert (11 * table.closeness).to_dict() == pytest.approx(close)
    assert table.betweenness.idxmax() == table.strength.idxmax() == "fixed_acidity"


def test_predictability_is_the_r_squared_of_a_regression():
    samples = chain(p=5) * [1, 1e6, 1, 1e-6, 1]
    found = l0.centrality(l0.GraphicalL0(lam=0).fit(samples)).predictability
    z = (samples - samples.mean(axis=0)) / samples.std(axis=0)
    left = [np.linalg.lstsq(np.delete(z, j, 1), z[:, j], None)[1][0] / len(z) for j in range(5)]
    assert_allclose(found, 1 - np.array(left), rtol=1e-6)


@pytest.mark.parametrize("p", [1, 3])
def test_an_empty_graph_has_nothing_central(p):
    table = l0.centrality(l0.solve(np.eye(p), 0.1))
    assert table.closeness.isna().all()
    assert (table.drop(columns="closeness") == 0).all().all()


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match="measures is 'degree'"):
        l0.centrality(l0.solve(np.eye(2), 0.1), "degree")
    with pytest.raises(TypeError, match="not ndarray"):
        l0.centrality(np.eye(2))


def test_intervals_are_about_as_wide_as_the_spread_over_new_samples():
    result = pickle.loads(pickle.dumps(l0.bootstrap(named(chain(p=4)), 100, random_state=0)))
    table = result.centrality()
    pd.testing.assert_frame_equal(table[list(_centrality.MEASURES)], l0.centrality(result))
    fresh = [l0.centrality(l0.GraphicalL0().fit(chain(p=4, seed=seed))) for seed in range(40)]
    for name in ("expected_influence", "predictability"):
        spread = np.std([own[name] for own in fresh], axis=0)
        assert_allclose(table[f"{name}_upper"] - table[f"{name}_lower"], 3.92 * spread, rtol=0.4)


def test_the_interval_of_closeness_allows_for_an_edge_too_weak_to_see():
    for last, is_seen in ((0.01, False), (0.4, True)):
        partials = np.diag([0.4, 0.4, last], 1)
        true = fit_of(partials + partials.T)
        samples = l0.datasets.sample_gaussian(true.precision, 500, random_state=0)
        table = l0.bootstrap(samples, 40, random_state=0).centrality("closeness")[:3]
        closeness = l0.centrality(true).closeness[:3]
        assert closeness.between(table.closeness_lower, table.closeness_upper).all()
        assert (table.closeness_lower > closeness / 2).all() == is_seen


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 cannot read NumPy 2's arrays")
def test_an_old_bootstrap_asks_for_a_rerun():
    old = pickle.loads(Path(__file__).with_name("format1.pickle").read_bytes())["bootstrap"]
    assert len(l0.centrality(old)) == 4
    with pytest.raises(ValueError, match="run bootstrap again"):
        pickle.loads(pickle.dumps(old)).centrality()


def test_a_hub_is_stable_and_noise_is_not():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((600, 5))
    star = noise + np.outer(noise[:, 0], [0, 1, 1, 1, 1])
    stable = pickle.loads(pickle.dumps(l0.case_dropping(star, 30, random_state=0)))
    assert stable.coefficients["strength"] == stable.coefficients["betweenness"] == 0.75
    assert len(stable.to_frame()) == 50
    assert set(l0.case_dropping(noise, 30, random_state=0).coefficients.values()) == {0}


def test_a_ring_has_no_stable_order():
    precision = np.eye(6) - 0.35 * nx.to_numpy_array(nx.cycle_graph(6))
    samples = l0.datasets.sample_gaussian(precision, 1000, random_state=0)
    result = l0.case_dropping(samples, 200, measures="strength", random_state=0)
    table = result.to_frame()
    assert result.coefficients["strength"] == table.dropped[table.above_threshold > 0.95].max()
    assert result.coefficients["strength"] < 0.4
    assert table.correlation.iloc[0] > 0.9 > table.correlation.iloc[-1]


def two_rings():
    partials = np.kron(np.eye(2), 0.3 * np.roll(np.eye(4), 1, axis=1))
    partials[0, 4], partials[0, 5] = 0.1, -0.05
    return np.pad(partials + partials.T, (0, 1))


def test_communities_are_found_whatever_the_order_of_the_columns():
    labels = l0.communities(fit_of(two_rings()))
    assert {frozenset(own.index) for _, own in labels.groupby(labels)} == {
        frozenset(own) for own in (range(4), range(4, 8), [8])
    }
    assert labels[8] == 2
    forward, backward = (
        l0.communities(l0.GraphicalL0().fit(x)) for x in (wine(), wine().iloc[:, ::-1])
    )
    assert forward.equals(backward[forward.index])
    assert list(l0.communities(l0.solve(np.eye(3), 0.1))) == [0, 1, 2]


def test_bridges_sum_the_edges_to_other_groups():
    fit = fit_of(two_rings())
    for groups in (l0.communities(fit), list("aaaabbbbb")):
        table = l0.centrality(fit, "strength", groups=groups)
        assert_allclose(table.bridge_strength, [0.15, 0, 0, 0, 0.1, 0.05, 0, 0, 0], atol=1e-8)
        assert_allclose(
            table.bridge_expected_influence, [0.05, 0, 0, 0, 0.1, -0.05, 0, 0, 0], atol=1e-8
        )


def test_the_predictability_of_latent_variables_is_called_that():
    model = l0.GraphicalL0(correlation="polychoric").fit(chain(2000) > 1)
    with pytest.warns(l0.DataWarning, match="latent"):
        l0.centrality(model)
    l0.centrality(model, "strength")
