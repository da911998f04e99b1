"""`method="paper"` and `certify`, against the paper's formulas written out in NumPy."""

import warnings
from collections import Counter
from decimal import Context, Decimal, localcontext
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from l0precision import ConvergenceWarning, RidgeWarning, certify, solve
from l0precision.datasets import make_precision, sample_gaussian


def objective(S, X, lam):
    return -np.linalg.slogdet(X)[1] + np.vdot(S, X) + lam * np.count_nonzero(X)


def literal_map(S, X, Y, i, j, lam, seen):
    x, s, y = X[i, j], S[i, j], Y[i, j]
    if i == j:
        return x + (y - s) / (y * s)
    minor = Y[i, i] * Y[j, j] - y**2
    best = x + y / minor
    if s != 0:
        # The printed formula cancels for a tiny s, so it is evaluated with 60 digits.
        with localcontext(Context(prec=60)):
            d, t = Decimal(minor), Decimal(s)
            root = (d**2 + 4 * t**2 * Decimal(Y[i, i] * Y[j, j])).sqrt()
            best += float((d - root) / (2 * d * t))
    ratio_at_zero = -minor * x**2 - 2 * y * x + 1
    if ratio_at_zero <= 0:
        seen["zero out of range"] += 1
        return best
    at_zero = -np.log(ratio_at_zero)
    at_best = -np.log(-minor * (best - x) ** 2 + 2 * y * (best - x) + 1) + 2 * s * best + 2 * lam
    if at_zero == at_best:
        return best * (x != 0)
    seen["dropped"] += at_zero < at_best and x != 0
    return 0.0 if at_zero < at_best else best


def literal_sweeps(S, lam, n_sweeps, init=None):
    """The iterate after each sweep, with a fresh inverse after every change."""
    X = np.diag(1 / np.diag(S)) if init is None else init.copy()
    Y, lams = np.linalg.inv(X), np.broadcast_to(lam, S.shape)
    iterates, seen = [], Counter()
    for _ in range(n_sweeps):
        for j, i in zip(*np.triu_indices(len(S)), strict=True):
            new = literal_map(S, X, Y, i, j, lams[i, j], seen)
            if new != X[i, j]:
                X[i, j] = X[j, i] = new
                Y = np.linalg.inv(X)
        iterates.append(X.copy())
    return iterates, seen


def sweeps(S, lam, n_sweeps, **options):
    with pytest.warns(ConvergenceWarning, match=f"after {n_sweeps} iterations"):
        return solve(S, lam, method="paper", tol=0, max_iter=n_sweeps, **options)


def assert_literal(S, lam, counts=(1, 3, 20), init=None, weights=None):
    lams = lam if weights is None else lam * weights
    iterates, seen = literal_sweeps(S, lams, max(counts), init)
    for count in counts:
        fit = sweeps(S, lam, count, init=init, penalty_weights=weights)
        assert_array_equal(fit.precision != 0, iterates[count - 1] != 0)
        assert_allclose(fit.precision, iterates[count - 1], rtol=0, atol=1e-9)
    assert fit.n_edges > 0
    return fit, seen


def covariance(p, n, seed, n_edges=None):
    truth = make_precision("random", p, n_edges=n_edges, diagonal="row_sum", random_state=seed)
    return np.cov(sample_gaussian(truth, n, random_state=seed).T, bias=True)


@pytest.mark.parametrize(("p", "n", "lam"), [(6, 40, 0.0), (15, 60, 0.02), (32, 25, 0.12)])
def test_iterates_equal_the_literal_algorithm(p, n, lam):
    S = covariance(p, n, seed=p)
    fit, _ = assert_literal(S, lam)
    assert fit.objective == pytest.approx(objective(S, fit.precision, lam), abs=1e-9)


def test_a_dense_start_loses_edges_as_in_the_literal_algorithm():
    S = covariance(10, 60, seed=2)
    _, seen = assert_literal(S, 0.03, init=np.linalg.inv(S))
    assert seen["dropped"] > 10


def test_iterates_are_literal_across_panels_and_threads():
    S = covariance(230, 300, seed=0, n_edges=60)
    fit, _ = assert_literal(S, 0.03, counts=(1,))
    for n_threads in (1, 3):
        assert_array_equal(sweeps(S, 0.03, 1, n_threads=n_threads).precision, fit.precision)


@pytest.mark.parametrize("s", [0.0, 1e-12])
def test_a_vanishing_covariance_can_still_be_an_edge(s):
    fit, _ = assert_literal(np.array([[1, 0.6, s], [0.6, 1, 0.6], [s, 0.6, 1]]), 0.01)
    assert fit.precision[0, 2] > 0.5


def test_zero_outside_the_positive_definite_range():
    init = np.full((3, 3), 0.9) + 0.1 * np.eye(3)
    _, seen = assert_literal(np.linalg.inv(init), 0.2, init=init)
    assert seen["zero out of range"] > 0


def test_an_exact_tie_keeps_a_zero_at_zero():
    S = np.array([[1, 0.5], [0.5, 1]])
    tie = certify(S, np.eye(2), 0.0).best_step / 2
    assert tie == pytest.approx((np.sqrt(2) - 1 + np.log(2 * np.sqrt(2) - 2)) / 2)
    assert solve(S, tie, method="paper").n_edges == 0
    assert sweeps(S, np.nextafter(tie, 0), 1).n_edges == 1


def test_weights_free_and_forbid_edges():
    S, weights = covariance(10, 50, seed=3), np.ones((10, 10))
    plain = solve(S, 0.05, method="paper")
    strongest, absent = plain.edges[0][:2], tuple(np.argwhere(plain.precision == 0)[0])
    for (i, j), weight in ((strongest, np.inf), (absent, 0)):
        weights[i, j] = weights[j, i] = weight
    fit, _ = assert_literal(S, 0.05, weights=weights)
    assert fit.precision[strongest] == 0 != fit.precision[absent]
    assert certify(S, plain.precision, 0.05, penalty_weights=weights).objective == np.inf


def test_it_stops_by_the_relative_change_on_the_correlation_scale():
    S = covariance(12, 80, seed=1)
    fit = solve(S, 0.04, method="paper", tol=2e-3)
    history = fit.objectives - np.log(np.diag(S)).sum()
    changes = -np.diff(history) / np.maximum(np.abs(history[:-1]), 1)
    assert changes[-1] < 2e-3 <= changes[:-1].min()


def test_skipping_zeros_ends_where_full_sweeps_do():
    S = covariance(12, 80, seed=1)
    fit = solve(S, 0.03, method="paper")
    iterates, _ = literal_sweeps(S, 0.03, fit.n_iter)
    assert fit.n_iter > 40
    assert_allclose(fit.precision, iterates[-1], rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_properties_of_the_result(seed):
    S, lam = covariance(20, 100, seed), 0.03
    options = {"method": "paper", "tol": 1e-15, "max_iter": 20_000}
    fit = solve(S, lam, **options)
    assert fit.n_iter > 20
    assert (np.diff(fit.objectives) <= 0).all()
    # The history is a running minimum, so it would hide a rise of the iterates' own objectives.
    with pytest.warns(ConvergenceWarning):
        early = [solve(S, lam, **options | {"max_iter": sweeps}) for sweeps in range(1, 21)]
    reached = [objective(S, iterate.precision, lam) for iterate in early]
    assert_allclose(reached, fit.objectives[1:21], rtol=0, atol=1e-10)
    assert_array_equal(fit.precision, fit.precision.T)
    assert np.linalg.eigvalsh(fit.precision)[0] > 0
    assert certify(S, fit.precision, lam).is_fixed_point

    units = 10.0 ** np.random.default_rng(seed).uniform(-8, 8, 20)
    rescaled = solve(S * np.outer(units, units), lam, **options)
    assert_allclose(rescaled.precision * np.outer(units, units), fit.precision, rtol=1e-4)
    restarted = solve(S, lam, method="paper", init=fit.precision)
    assert restarted.n_iter == 1
    assert_allclose(restarted.precision, fit.precision, rtol=1e-5)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_start_in_the_wrong_units_does_no_harm(unit):
    S = covariance(8, 100, seed=0) * unit**2
    cold, warm = (solve(S, 0.03, method="paper", init=init) for init in (None, np.eye(8)))
    assert_allclose(warm.precision, cold.precision, rtol=1e-6)


@pytest.mark.parametrize("parts", [[2], [1, 4]])
def test_divergence_names_the_collinear_set(parts):
    X = np.random.default_rng(0).standard_normal((200, 6))
    S = np.cov(np.column_stack([X, X[:, parts].sum(axis=1)]).T)
    names = ", ".join(f"column {j}" for j in [*parts, 6])
    with pytest.raises(ValueError, match=f"^{names} are collinear"):
        solve(S, 0.03, method="paper", ridge=0, max_iter=100)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        with pytest.warns(RidgeWarning, match=names):
            assert np.linalg.eigvalsh(solve(S, 0.03, method="paper").precision)[0] > 0


@pytest.mark.parametrize("ridge", [0.0, 0.2])
def test_the_certificate_finds_the_best_single_step(ridge):
    S, lam = covariance(9, 40, seed=5), 0.02
    X = make_precision("random", 9, margin=0.5, random_state=6).toarray()
    verdict = certify(S, X, lam, ridge=ridge)

    S, Y, gains = S + ridge * np.diag(np.diag(S)), np.linalg.inv(X), {}
    for i, j in combinations(range(9), 2):
        moved = X.copy()
        moved[i, j] = moved[j, i] = literal_map(S, X, Y, i, j, lam, Counter())
        gains[i, j] = objective(S, X, lam) - objective(S, moved, lam)
    gaps = np.abs(Y - S) / np.sqrt(np.outer(np.diag(S), np.diag(S)))
    assert verdict.objective == pytest.approx(objective(S, X, lam))
    assert verdict.residual == pytest.approx(gaps[X != 0].max())
    assert verdict.best_step == pytest.approx(max(gains.values()))
    assert verdict.best_pair == max(gains, key=gains.get)
    assert (verdict.n_edges, verdict.is_fixed_point) == (8, False)


def test_the_certificate_sees_a_missing_edge_in_any_panel():
    for pair in [(0, 149), (63, 64), (148, 149)]:
        S = np.eye(150)
        S[pair] = S[pair[::-1]] = 0.5
        assert certify(S, np.eye(150), 0.01).best_pair == pair
        assert certify(S, np.linalg.inv(S), 0.01).is_fixed_point
