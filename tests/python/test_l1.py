import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.covariance import graphical_lasso

from l0precision import ConvergenceWarning, RidgeWarning, certify, solve_l1
from l0precision.datasets import make_precision, sample_gaussian


def covariance(p, n, seed=0):
    truth = make_precision("random", p, random_state=seed)
    return np.cov(sample_gaussian(truth, n, random_state=seed).T, bias=True)


def assert_optimal(S, fit, prices):
    """The inverse exceeds S by the price times the sign, and by less where the entry is zero."""
    X, unit = fit.precision, np.sqrt(np.outer(np.diag(S), np.diag(S)))
    gap, prices = (np.linalg.inv(X * unit) - S / unit), prices / unit
    assert fit.converged
    assert fit.n_edges > 0
    assert_allclose(gap[X != 0], prices[X != 0] * np.sign(X[X != 0]), atol=2e-6)
    assert (np.abs(gap) <= prices + 2e-6).all()
    penalty = np.sum(prices[X != 0] * np.abs(X * unit)[X != 0])
    assert fit.objective == pytest.approx(np.vdot(S, X) - np.linalg.slogdet(X)[1] + penalty)


@pytest.mark.parametrize("penalize_diagonal", [False, True])
@pytest.mark.parametrize(("n", "alpha"), [(200, 0.0), (200, 0.1), (20, 0.05), (5, 0.005)])
def test_the_optimality_conditions_hold(n, alpha, penalize_diagonal):
    S = covariance(30, n)
    fit = solve_l1(S, alpha, penalize_diagonal=penalize_diagonal)
    assert fit.ridge == 0
    assert_optimal(S, fit, alpha * (1 - np.eye(30) * (not penalize_diagonal)))


def test_mixed_units_and_duplicates_need_no_ridge():
    units, columns = np.logspace(-2, 2, 13), [*range(12), 3]
    S = covariance(12, 50)[np.ix_(columns, columns)] * np.outer(units, units)
    assert_optimal(S, solve_l1(S, 0.1), 0.1 * (1 - np.eye(13)))


def test_it_equals_scikit_learn():
    S = covariance(20, 100)
    expected = graphical_lasso(S, 0.1, tol=1e-10, enet_tol=1e-12, max_iter=1000)[1]
    assert_allclose(solve_l1(S, 0.1).precision, expected, atol=1e-6)


@pytest.mark.parametrize("start", [0.02, 0.11, 0.5])
def test_a_warm_start_reaches_the_same_solution(start):
    S = covariance(30, 20)
    cold = solve_l1(S, 0.1)
    warm = solve_l1(S, 0.1, init=solve_l1(S, start).sparse_precision)
    assert_allclose(warm.precision, cold.precision, atol=1e-6)
    assert solve_l1(S, 0.1, init=cold.precision).n_iter < cold.n_iter / 2


def test_weights_multiply_alpha():
    S, weights = covariance(8, 100), 1 - np.eye(8)
    i, j, *_ = solve_l1(S, 0.05).edges[0]
    weights[i, j] = weights[j, i] = np.inf
    weights[0, 7] = weights[7, 0] = 0
    assert_optimal(S, solve_l1(S, 0.05, penalty_weights=weights), 0.05 * weights)


@pytest.mark.parametrize("alpha", [0.02, 0.1, 0.3])
def test_theorem_1_an_l1_solution_is_no_fixed_point_of_the_l0_map(alpha):
    S = covariance(15, 100)
    for penalize_diagonal in (False, True):
        fit = solve_l1(S, alpha, penalize_diagonal=penalize_diagonal)
        assert not any(certify(S, fit.precision, lam).is_fixed_point for lam in (1e-4, 0.01, 1))


def test_it_says_when_it_falls_short():
    with pytest.warns(ConvergenceWarning, match="after 2 iterations"):
        assert np.linalg.eigvalsh(solve_l1(covariance(30, 10), 0.01, max_iter=2).precision)[0] > 0
    with pytest.warns(RidgeWarning, match="collinear"):
        assert solve_l1(covariance(10, 5), 0.0).converged
    with pytest.raises(ValueError, match="alpha is -1"):
        solve_l1(np.eye(2), -1)
