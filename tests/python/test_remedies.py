"""Factors, tails, memory, covariates and weights, against known graphs and literal NumPy."""

import logging
import pickle

import numpy as np
import problems
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from problems import messy
from scipy import stats
from sklearn.base import clone

import l0precision as l0
from cases import chain, chain_pairs, covariance, f1, named, pairs, shuffled
from l0precision import GraphicalL0, GraphicalL0CV

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.DataWarning")

FLAWS = {
    "clean": (0, 0, False, "pearson"),
    "factors": (5, 0, False, "pearson"),
    "heavy_tails": (0, 0, True, "pearson"),
    "wild_rows": (0, 0, True, "pearson"),
    "autocorrelated": (0, 1, False, "pearson"),
    # The filter leaves a transient at the ends, which a few rows share.
    "band_passed": (1, 2, False, "pearson"),
    "skewed": (0, 0, False, "nonparanormal"),
    "all_three": (3, 1, True, "pearson"),
}
RNG = np.random.default_rng


def assert_certified(fit):
    S, weights = fit.solved_covariance, fit.solved_weights
    assert l0.certify(S, fit.sparse_precision, fit.lam, ridge=fit.ridge, penalty_weights=weights)


@pytest.mark.parametrize("flaw", FLAWS)
def test_auto_finds_the_flaw_and_the_graph(flaw):
    X, truth = messy(flaw, 100, 1000, seed=3)
    fit = GraphicalL0.auto().fit(X).result_
    chosen = fit.n_factors, min(fit.ar_order, 2), fit.degrees_of_freedom is not None
    assert (*chosen, fit.correlation) == FLAWS[flaw]
    assert f1(fit.edges, truth) >= 0.97
    assert_certified(fit)


@pytest.mark.parametrize("kind", ["chain", "random", "scale_free"])
@pytest.mark.parametrize(("p", "n"), [(60, 3000), (200, 300)])
def test_auto_leaves_clean_data_alone(kind, p, n):
    X, _ = problems.problem(kind, p, n, 1)
    assert_allclose(
        GraphicalL0.auto().fit(X).precision_, GraphicalL0().fit(X).precision_, atol=1e-7
    )


@pytest.mark.parametrize("flaw", ["factors", "heavy_tails", "skewed", "all_three"])
def test_auto_finds_nothing_in_shuffled_columns(flaw):
    model = GraphicalL0.auto().fit(shuffled(messy(flaw, 50, 600)[0]))
    assert (model.n_factors_, model.ar_order_) == (0, 0)
    assert len(model.edges_) <= 2


@pytest.mark.parametrize("order", [("skewed", "autocorrelated"), ("autocorrelated", "skewed")])
def test_skew_may_come_before_or_after_memory(order):
    X, truth = messy(order[0], 50, 1500)
    X = getattr(problems, order[1])(X if order[0] == "skewed" else X / X.std(0), RNG(0))
    assert f1(GraphicalL0.auto().fit(X).edges_, truth) >= 0.95


def test_auto_says_what_it_chose(caplog):
    with caplog.at_level(logging.INFO, "l0precision"):
        model = GraphicalL0.auto().fit(messy("all_three", 60, 600)[0])
    (record,) = caplog.records
    for phrase in ("autoregression of order 1", "Student weights", "3 hidden factors"):
        assert phrase in record.message
        assert phrase in repr(model.result_)
    assert clone(GraphicalL0.auto(ar_order=0)).get_params()["ar_order"] == 0


def test_factors_are_a_stationary_point_of_the_likelihood():
    X = messy("factors", 50, 800, k=2)[0] * np.arange(1, 51)
    model = GraphicalL0(n_factors=2).fit(X)
    S, B, K = covariance(X), model.loadings_, model.sparse_precision_.toarray()
    assert_allclose(model.result_.solved_covariance, S - B @ B.T, atol=1e-8)
    assert_allclose(model.covariance_, B @ B.T + np.linalg.inv(K), atol=1e-8)
    assert_allclose(model.precision_ @ model.covariance_, np.eye(50), atol=1e-8)
    assert np.abs(S @ model.precision_ @ B - B).max() < 0.01 * np.abs(B).max()
    assert l0.solve(S, n_samples=800, n_factors=2).edges[0][:2] == model.edges_[0][:2]

    normal = stats.multivariate_normal(model.location_, model.covariance_)
    assert model.score(X) == pytest.approx(normal.logpdf(X).mean())
    gappy = X[:1].copy()
    gappy[0, :7] = np.nan
    marginal = stats.multivariate_normal(model.location_[7:], model.covariance_[7:, 7:])
    assert model.score(gappy) == pytest.approx(marginal.logpdf(X[0, 7:]))


def test_factors_of_a_matrix_that_is_not_stored():
    X, truth = messy("factors", 4600, 120, kind="chain", k=2)
    model = GraphicalL0(n_factors="auto").fit(X)
    assert model.n_factors_ == 2
    assert f1(model.edges_, truth) > 0.95


def test_auto_only_reports_the_factors_of_items():
    model = GraphicalL0.auto().fit(problems.ordinal(messy("factors", 50, 1000, k=1)[0], RNG(0)))
    assert model.n_factors_ == 0
    (finding,) = model.findings_
    assert "1 hidden factor carries" in finding.message
    assert finding.message.endswith("n_factors=1")


def test_student_weights_give_the_weighted_covariance():
    X, _ = messy("heavy_tails", 20, 2000, df=4)
    model = GraphicalL0(tails="student").fit(X)
    fit, weights = model.result_, model.row_weights_
    assert_allclose(fit.solved_covariance, np.cov(X.T, aweights=weights, bias=True), atol=1e-10)
    assert_allclose(model.location_, np.average(X, 0, weights), atol=1e-10)
    assert fit.degrees_of_freedom == 4
    assert np.corrcoef(weights, 1 / (4 + model.mahalanobis(X)))[0, 1] > 0.999
    t = stats.multivariate_t(model.location_, model.covariance_, df=4)
    assert model.score(X) == pytest.approx(t.logpdf(X).mean())


def test_student_weights_leave_a_mostly_constant_column_its_variance():
    X = np.column_stack([messy("heavy_tails", 4, 600)[0], RNG(0).random(600) < 0.05])
    assert GraphicalL0(tails="student").fit(X).covariance_[4, 4] == pytest.approx(0.05, abs=0.02)


def test_the_graph_is_that_of_the_innovations():
    X, _ = messy("autocorrelated", 15, 1000)
    model = GraphicalL0(ar_order=1).fit(X + 5)
    centred = X - X.mean(0)
    phi = (centred[1:] * centred[:-1]).sum(0) / (centred[:-1] ** 2).sum(0)
    assert_allclose(model.result_.ar_coefficients[:, 0], phi, atol=1e-8)
    innovations = X[1:] - phi * X[:-1]
    assert_allclose(model.result_.solved_covariance, covariance(innovations), atol=1e-7)
    normal = stats.multivariate_normal(innovations.mean(0), model.covariance_)
    assert model.score(X + 5) == pytest.approx(normal.logpdf(innovations).mean())
    assert np.isnan(model.mahalanobis(X)).tolist() == [True] + [False] * 999


@pytest.mark.parametrize("key", [lambda X: X[:, 2], lambda X: -X.sum(1)])
def test_sorted_rows_are_no_time_series(key):
    X = chain()
    assert GraphicalL0.auto().fit(X[np.argsort(key(X))]).ar_order_ == 0


def test_rows_sorted_by_a_column_that_the_others_follow_in_a_curve():
    key = np.sort(RNG(0).standard_normal(3000))
    noise = RNG(1).standard_normal((3000, 8))
    trends = np.column_stack([key, np.abs(key)[:, None] + noise])
    assert GraphicalL0.auto().fit(trends).ar_order_ == 0
    assert GraphicalL0(ar_order="auto").fit(trends).ar_order_ == 0
    # A series stays one beside a column that only rises.
    X, _ = messy("autocorrelated", 10, 600)
    assert GraphicalL0.auto().fit(np.column_stack([key[::5], X])).ar_order_ > 0


def test_memory_ends_with_a_group_wherever_its_rows_stand():
    X, _ = messy("autocorrelated", 10, 600)
    groups = np.repeat(["a", "b", "c"], 200)
    X += 50 * RNG(0).standard_normal((3, 10)).repeat(200, 0)
    by_date = np.arange(600).reshape(3, 200).T.ravel()
    first = GraphicalL0(ar_order=1).fit(X, groups=groups)
    second = GraphicalL0(ar_order=1).fit(X[by_date], groups=groups[by_date])
    assert_allclose(first.precision_, second.precision_, atol=1e-7)
    assert first.result_.n_samples == pytest.approx(600 - 3 - 2 - 1)


@pytest.mark.parametrize("has_gaps", [False, True])
def test_covariates_and_groups_are_regressed_out(has_gaps):
    age, groups = RNG(1).normal(50, 10, 400), np.arange(400) % 4
    design = np.column_stack([age, np.eye(4)[groups]])
    X = chain() + design @ RNG(2).standard_normal((5, 8))
    X[::7, 0] = np.nan if has_gaps else X[::7, 0]
    model = GraphicalL0().fit(X, covariates=np.column_stack([age, 2 * age]), groups=groups)
    assert pairs(model.edges_) == chain_pairs()
    rest = X.copy()
    for column, kept in zip(rest.T, ~np.isnan(X.T), strict=True):
        column[kept] -= design[kept] @ np.linalg.lstsq(design[kept], column[kept], None)[0]
    plain = GraphicalL0(model.lam_).fit(rest)
    assert_allclose(model.precision_, plain.precision_, atol=1e-6)
    assert model.result_.n_samples == pytest.approx(plain.result_.n_samples * 396 / 400)


def test_a_covariates_mean_is_not_left_behind_when_the_mean_is_taken_as_zero():
    site = np.arange(400) % 2
    X = RNG(0).standard_normal((400, 5)) + 5 * site[:, None]
    model = GraphicalL0(assume_centered=True).fit(X, covariates=site)
    assert not model.edges_
    with pytest.warns(l0.DataWarning, match="give residuals"):
        model.score(X)


def test_a_variable_that_is_a_covariate_is_named():
    X = named(chain())
    with pytest.raises(ValueError, match="nothing is left of 'v3'"):
        GraphicalL0().fit(X, covariates=X["v3"])


@pytest.mark.parametrize("settings", [{}, {"correlation": "nonparanormal"}, {"missing": "em"}])
def test_weights_count_as_repeated_rows(settings):
    X, weights = chain(), RNG(0).integers(0, 4, 400)
    X[::9, 2] = np.nan if "missing" in settings else X[::9, 2]
    repeated = GraphicalL0(0.02, **settings).fit(X.repeat(weights, 0))
    weighted = GraphicalL0(0.02, **settings).fit(X, sample_weight=weights / 7)
    tolerance = 0.01 if "correlation" in settings else 1e-5
    assert_allclose(weighted.partial_correlation_, repeated.partial_correlation_, atol=tolerance)
    if not settings:
        assert_allclose(weighted.precision_, repeated.precision_, atol=1e-6)
        assert weighted.result_.n_samples == pytest.approx(weights.sum() ** 2 / (weights @ weights))


def test_a_fractional_number_of_samples():
    X, lam = chain(), (np.log(51.8) + 2 * np.log(8)) / (2 * 51.8)
    assert GraphicalL0(n_samples=51.8, tails="student").fit(X).lam_ == pytest.approx(lam)
    assert l0.solve(covariance(X), n_samples=np.float64(51.8)).lam == pytest.approx(lam)


@pytest.mark.parametrize("correlation", ["pearson", "spearman", "kendall", "nonparanormal"])
@pytest.mark.parametrize("share_missing", [0, 0.03])
def test_remedies_compose_with_ranks_gaps_and_prices(correlation, share_missing):
    X, truth = messy("all_three", 50, 1000)
    X[RNG(0).random(X.shape) < share_missing] = np.nan
    weights = np.ones((50, 50))
    weights[0, 49] = weights[49, 0] = 0
    fit = GraphicalL0.auto(correlation=correlation, penalty_weights=weights).fit(X).result_
    assert (0, 49) in pairs(fit.edges)
    assert f1(fit.edges, truth) > 0.9
    assert_certified(fit)


def test_paths_and_resampling_take_the_remedies():
    X, truth = messy("all_three", 40, 600)
    settings = {"n_factors": 3, "tails": "student", "ar_order": 1}
    assert f1(l0.path_samples(X, n_lams=6, **settings).best.edges, truth) > 0.9
    result = l0.bootstrap(X, 8, random_state=0, auto=True)
    assert f1([edge for edge in result.edges if edge.frequency > 0.8], truth) > 0.9
    assert result.score(X) == pytest.approx(GraphicalL0(**settings).fit(X).score(X), abs=1)
    tuned = GraphicalL0CV(lams=[0.012, 1], ridges=["auto"], cv=2, **settings).fit(X)
    assert f1(tuned.edges_, truth) > 0.9


def test_the_bootstrap_draws_whole_groups():
    # The two variables go together in one group of twelve, so only draws with it find the edge.
    X, groups = RNG(0).standard_normal((600, 2)), np.arange(600) // 50
    X[:50] += 4 * RNG(1).standard_normal((50, 1))
    by_row, by_group = (l0.bootstrap(X, 60, random_state=0, groups=g) for g in (None, groups))
    assert by_row.edges[0].frequency == 1
    assert by_group.edges[0].frequency == pytest.approx(1 - (11 / 12) ** 12, abs=0.15)


def test_results_do_not_depend_on_threads_or_units_and_survive_a_pickle():
    X, _ = messy("all_three", 60, 400)
    one, two = (GraphicalL0.auto(n_threads=count).fit(X) for count in (1, 2))
    assert_array_equal(one.precision_, two.precision_)
    rescaled = GraphicalL0.auto().fit(X * np.logspace(-60, 60, 60))
    assert_allclose(rescaled.partial_correlation_, one.partial_correlation_, atol=1e-6)
    stored = pickle.loads(pickle.dumps(one))
    assert stored.score(X) == one.score(X)
    assert_array_equal(stored.row_weights_, one.row_weights_)


@pytest.mark.parametrize("settings", [{}, {"n_factors": 1, "ar_order": 1, "tails": "student"}])
def test_an_isolated_column_keeps_its_place(settings):
    X = chain()
    model = GraphicalL0(drop_constant="isolate", **settings).fit(np.insert(X, 3, 7.0, axis=1))
    others = np.ix_(*[np.arange(9) != 3] * 2)
    assert_array_equal(
        model.precision_[others] != 0, GraphicalL0(**settings).fit(X).precision_ != 0
    )
    assert_allclose(model.covariance_[others], GraphicalL0(**settings).fit(X).covariance_)
    assert np.flatnonzero(model.precision_[3]).tolist() == [3]
    assert model.location_[3] == 7


@pytest.mark.parametrize(
    ("settings", "rows", "message"),
    [
        ({"correlation": "polychoric", "tails": "student"}, {}, 'with tails="student"'),
        ({"correlation": "polychoric", "ar_order": 1}, {}, "with ar_order"),
        ({"correlation": "kendall", "missing": "em"}, {}, "nonparanormal"),
        ({"correlation": "spearman"}, {"sample_weight": np.ones(400)}, "with sample_weight"),
        ({"ordinal": [0]}, {}, "polychoric"),
        ({"lam": 0.1, "fdr": 0.05}, {}, "fdr does not go with lam"),
        ({"fdr": 1}, {}, "between 0 and 1"),
        ({"n_factors": 8}, {}, "at most 7"),
        ({"n_factors": -1}, {}, "n_factors is -1"),
        ({"ar_order": 300}, {}, "ar_order is 300"),
        ({"ar_order": 2**63}, {}, "ar_order is"),
        ({"compositional": True}, {}, "counts or shares"),
        ({}, {"groups": np.arange(400)}, "399 parameters"),
    ],
)
def test_settings_that_make_no_sense_are_named(settings, rows, message):
    with pytest.raises(ValueError, match=message):
        GraphicalL0(**settings).fit(chain(), **rows)


@pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
def test_auto_never_fails_on_small_and_odd_tables():
    rng = RNG(0)
    for _ in range(150):
        n, p = rng.choice([3, 5, 12, 25, 60]), rng.choice([1, 2, 3, 9, 45])
        X = rng.standard_t(rng.choice([1, 30]), (n, p)) + rng.integers(3) * rng.normal(size=(n, 1))
        X = [X, X.round(), X > 1, X.cumsum(0), np.exp(X.clip(-30, 30))][rng.integers(5)] * 1.0
        X[rng.random(X.shape) < rng.choice([0, 0.2])] = np.nan
        X[:2, 0] = 0, 1
        fit = GraphicalL0.auto(drop_constant="isolate").fit(X).result_
        assert np.isfinite(fit.precision).all()
        np.linalg.cholesky(fit.partial_correlation * (2 * np.eye(p) - 1))
