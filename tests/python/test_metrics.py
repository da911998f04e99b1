import numpy as np
import pandas as pd
import pytest
import sklearn.metrics

from l0precision import metrics, solve
from l0precision.datasets import make_precision, sample_gaussian

TRUTH = make_precision("random", 30, n_edges=90, random_state=0)
ESTIMATE = make_precision("random", 30, n_edges=150, random_state=1)


def test_kl_follows_the_papers_formula():
    product = np.linalg.solve(TRUTH.toarray(), ESTIMATE.toarray())
    expected = np.trace(product) - np.linalg.slogdet(product)[1] - 30
    assert metrics.kl_divergence(TRUTH, ESTIMATE) == pytest.approx(expected)
    assert metrics.kl_divergence(TRUTH, TRUTH.toarray()) == pytest.approx(0, abs=1e-10)


def test_kl_has_no_factor_one_half():
    assert metrics.kl_divergence([[1.0]], [[2.0]]) == pytest.approx(1 - np.log(2))


def test_rates_match_scikit_learn():
    true, found = (m.toarray()[np.triu_indices(30, 1)] != 0 for m in (TRUTH, ESTIMATE))
    (_, false), (_, hit) = sklearn.metrics.confusion_matrix(true, found, normalize="true")
    assert metrics.true_positive_rate(TRUTH, ESTIMATE) == pytest.approx(hit)
    assert metrics.false_positive_rate(TRUTH, ESTIMATE) == pytest.approx(false)
    assert metrics.f1_score(TRUTH, ESTIMATE) == pytest.approx(sklearn.metrics.f1_score(true, found))


def test_empty_graphs_agree_perfectly():
    empty = np.eye(3), np.zeros((3, 3), bool)
    assert metrics.f1_score(*empty) == metrics.true_positive_rate(*empty) == 1
    assert metrics.false_positive_rate(*empty) == 0


def test_data_frames_are_matched_by_name():
    names = [f"v{j}" for j in range(30)]
    frame = pd.DataFrame(TRUTH.toarray(), names, names)
    assert metrics.f1_score(frame, frame.iloc[::-1, ::-1]) == 1


def test_ebic_equals_the_fits_own():
    S = np.cov(sample_gaussian(TRUTH, 200, random_state=0).T)
    fit = solve(S, n_samples=200, gamma=0.25, method="paper")
    assert fit.n_edges > 0
    assert metrics.ebic(S, fit.precision, 200, gamma=0.25) == pytest.approx(fit.ebic)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="estimate is not positive definite"):
        metrics.kl_divergence(np.eye(2), -np.eye(2))
    with pytest.raises(ValueError, match="truth has shape"):
        metrics.f1_score(np.eye(2), np.eye(3))
    with pytest.raises(ValueError, match="S has shape"):
        metrics.ebic(np.eye(2), np.eye(3), 10)
