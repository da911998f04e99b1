"""Counts of one whole or of several, beside ordinary columns."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import l0precision as l0
from cases import chain, chain_pairs, named, pairs
from cli_support import report
from l0precision import GraphicalL0

WHOLES = [list(range(12)), list(range(12, 22))]


def counts(logs, low, high, seed=0):
    rng, amounts = np.random.default_rng(seed), np.exp(logs)
    return rng.multinomial(rng.integers(low, high, len(logs)), amounts / amounts.sum(1)[:, None])


def two_tables(logs):
    """Two wholes with depths of their own, and the other columns as they are."""
    parts = counts(logs[:, :12], 5000, 50000), counts(logs[:, 12:22], 2000, 90000, seed=1)
    return np.hstack([*parts, logs[:, 22:]])


@pytest.mark.parametrize("seed", range(3))
def test_rare_independent_parts_stay_apart(seed):
    rng = np.random.default_rng(seed)
    table = counts(1.5 * rng.normal(size=(300, 100)) + 2.5 * rng.normal(size=100), 5000, 100000)
    table = table[:, (table > 0).mean(0) >= 0.1]
    assert len(GraphicalL0.auto(compositional=True).fit(table).edges_) <= 5


@pytest.mark.parametrize("make", [GraphicalL0, GraphicalL0.auto])
def test_several_wholes_on_a_null_and_on_a_chain(make):
    noise = np.random.default_rng(2).normal(size=(800, 25))
    assert len(make(compositional=WHOLES).fit(two_tables(noise)).edges_) <= 1
    found = pairs(make(compositional=WHOLES).fit(two_tables(0.7 * chain(800, 25))).edges_)
    assert len(found ^ chain_pairs(25)) <= 2
    assert {(11, 12), (21, 22)} <= found


def test_each_wholes_depth_matters_neither_to_the_fit_nor_to_the_score():
    x = np.exp(chain(300, 25))
    deeper = x.copy()
    for whole, depth in zip(WHOLES, np.random.default_rng(1).gamma(2, size=(2, 300)), strict=True):
        deeper[:, whole] *= depth[:, None]
    model = GraphicalL0(compositional=WHOLES).fit(x)
    assert_allclose(
        GraphicalL0(compositional=WHOLES).fit(deeper).precision_, model.precision_, atol=1e-4
    )
    assert pickle.loads(pickle.dumps(model)).score(deeper) == pytest.approx(model.score(x))
    # Each whole lacks one number.
    assert model.mahalanobis(x).mean() == pytest.approx(23, abs=0.5)


def test_one_whole_of_all_columns_is_true():
    x = np.exp(chain(300, 10))
    expected = GraphicalL0(compositional=True).fit(x).precision_
    assert_allclose(GraphicalL0(compositional=[range(10)]).fit(x).precision_, expected)


def test_wholes_by_name_in_resampling_and_in_the_command(capfd, tmp_path):
    table = named(two_tables(0.7 * chain(400, 25)))
    wholes = [list(table.columns[whole]) for whole in WHOLES]
    expected = GraphicalL0(compositional=WHOLES).fit(table).result_
    resampled = l0.bootstrap(table, 3, compositional=wholes, random_state=0)
    assert pairs(resampled.fit.edges) == pairs(expected.edges)
    table.to_csv(path := tmp_path / "taxa.csv", index=False)
    found = report(
        capfd, "fit", path, "--compositional=1-12", f"--compositional={','.join(wholes[1])}"
    )
    assert found["objective"] == pytest.approx(expected.objective)


@pytest.mark.parametrize("wholes", [[[0, 1, 2], [2, 3, 4]], [[0]], [[0, 1, 99]], [["a", "b"]]])
def test_wholes_that_make_no_sense_are_refused(wholes):
    with pytest.raises(ValueError, match=r"compositional|whole"):
        GraphicalL0(compositional=wholes).fit(np.exp(chain()))
