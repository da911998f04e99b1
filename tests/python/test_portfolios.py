"""GraphShrinkage on returns: short histories, weights, and prices given by mistake."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import KFold

import l0precision as l0
from l0precision import GraphShrinkage

BETAS = np.linspace(0.5, 1.5, 20)


def returns(seed=0, n=500):
    rng = np.random.default_rng(seed)
    return 0.01 * (rng.normal(size=(n, 1)) * BETAS + rng.normal(size=(n, 20)))


@pytest.mark.parametrize("days", [1, 2, 5, 15])
def test_a_new_listing_is_named_and_gets_no_more_than_its_share(days):
    best = np.linalg.solve(np.outer(BETAS, BETAS) + np.eye(20), np.ones(20))
    for seed in range(3):
        table = pd.DataFrame(returns(seed)).add_prefix("s")
        table.iloc[:-days, 0] = np.nan
        with pytest.warns(l0.DataWarning, match=r"under 20 values \('s0'\)"):
            weights = GraphShrinkage().fit(table).precision_.sum(axis=1)
        assert abs(weights[0] / weights.sum()) < 1.5 * best[0] / best.sum()


@pytest.mark.parametrize("share", [0, 0.1])
def test_rows_count_by_their_weights(share):
    x = returns()
    x[np.random.default_rng(1).random(x.shape) < share] = np.nan
    plain = GraphShrinkage().fit(x)
    even = GraphShrinkage().fit(x, sample_weight=np.full(500, 7.0))
    assert_allclose(even.covariance_, plain.covariance_, rtol=1e-9)

    padded, folds = np.vstack([x, 50 + x]), list(KFold(4).split(x))
    without = GraphShrinkage(cv=folds).fit(padded, sample_weight=np.arange(1000) < 500)
    assert_allclose(without.covariance_, GraphShrinkage(cv=folds).fit(x).covariance_, rtol=1e-9)

    x[:350] *= 3
    weights = 0.5 ** (np.arange(500)[::-1] / 40)
    recent = GraphShrinkage().fit(x, sample_weight=weights)
    expected = weights @ np.nan_to_num(x) ** 2 / (weights @ ~np.isnan(x))
    assert np.mean(recent.covariance_.diagonal() / expected) == pytest.approx(1, abs=0.12)
    assert recent.score(returns(2)) > GraphShrinkage().fit(x).score(returns(2)) + 5


def test_prices_and_codes_are_found_and_no_setting_of_the_graph_is_advised():
    coded = returns()
    coded[::50, :3] = -999
    for table, words in [(100 * np.exp(returns().cumsum(0)), "prices"), (coded, "-999")]:
        with pytest.warns(l0.AssumptionWarning, match=words):
            (finding,) = GraphShrinkage().fit(table).findings_
        assert "=" not in finding.message
    wild = returns() / np.sqrt(np.random.default_rng(1).chisquare(4, (500, 1)) / 4)
    assert GraphShrinkage().fit(wild).findings_ == []
