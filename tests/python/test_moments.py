"""From samples to correlations. With no penalty, the fitted covariance is the sample's own."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from l0precision import DataWarning, GraphicalL0
from l0precision.datasets import make_precision, sample_gaussian
from l0precision.metrics import f1_score


def samples(n=150, p=6, missing=0.0, ties=False):
    X = 3 + sample_gaussian(make_precision("chain", p, margin=1, random_state=0), n, random_state=0)
    X[np.random.default_rng(1).random(X.shape) < missing] = np.nan
    return np.round(2 * X) if ties else X


def moments(X, **options):
    return GraphicalL0(0, ridge=0, tol=1e-12, **options).fit(X).covariance_


def reference(X, correlation):
    frame = pd.DataFrame(X)
    if correlation == "spearman":
        return 2 * np.sin(np.pi / 6 * frame.corr("spearman"))
    if correlation == "kendall":
        return np.sin(np.pi / 2 * frame.corr("kendall"))
    if correlation == "nonparanormal":
        frame = pd.DataFrame(stats.norm.ppf(frame.rank() / (frame.count() + 1)))
    return frame.corr()


def with_units(X, correlations):
    return np.outer(np.nanstd(X, axis=0), np.nanstd(X, axis=0)) * correlations


KINDS = ["pearson", "spearman", "kendall", "nonparanormal"]


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_correlations_equal_pandas(kind, ties):
    X = samples(ties=ties)
    assert_allclose(moments(X, correlation=kind), with_units(X, reference(X, kind)), atol=1e-9)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_pairwise_correlations_equal_pandas(kind, ties):
    X = samples(missing=0.15, ties=ties)
    X[:, :2] = samples(ties=ties)[:, :2]
    seen = 1 - np.isnan(X)
    n = round((seen.T @ seen)[np.triu_indices(6, 1)].mean())
    with pytest.warns(DataWarning, match=f"{np.isnan(X).sum()} of 900 values.*n = {n}$"):
        found = moments(X, correlation=kind)
    assert_allclose(found, with_units(X, reference(X, kind)), atol=1e-9)


def test_an_outlier_outside_the_overlap_costs_no_digits():
    X = samples(p=2)
    X[0] = 1e6, np.nan
    with pytest.warns(DataWarning):
        assert_allclose(moments(X), with_units(X, reference(X, "pearson")), rtol=1e-8)


def test_dropping_equals_the_complete_rows():
    X = samples(missing=0.05)
    complete = X[~np.isnan(X).any(axis=1)]
    with pytest.warns(DataWarning, match=f"n = {len(complete)}$"):
        assert_allclose(moments(X, missing="drop"), np.cov(complete.T, bias=True), atol=1e-9)


def test_a_pair_that_is_never_seen_together_gets_no_false_edge():
    truth = np.array([[1, 0.6, 0], [0.6, 1.36, 0.6], [0, 0.6, 1]])
    X = sample_gaussian(truth, 1000, random_state=0)
    X[:500, 0] = X[502:, 2] = np.nan
    with pytest.warns(DataWarning) as caught:
        model = GraphicalL0().fit(X)
    assert "column 0 and column 2" in str(caught[-1].message)
    assert f1_score(truth, model.precision_) == 1


def test_assume_centered_takes_second_moments():
    X = samples()
    assert_allclose(moments(X, assume_centered=True), X.T @ X / len(X), atol=1e-8)


@pytest.mark.parametrize("kind", KINDS[1:])
def test_ranks_recover_a_graph_that_distortion_hides_from_pearson(kind):
    truth = np.eye(30) + 0.4 * (np.eye(30, k=1) + np.eye(30, k=-1))
    X = np.exp(2.5 * sample_gaussian(truth, 500, random_state=0))
    assert f1_score(truth, GraphicalL0().fit(X).precision_) < 0.6
    assert f1_score(truth, GraphicalL0(correlation=kind).fit(X).precision_) > 0.95
