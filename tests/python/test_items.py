"""Ordinal items, ties, gaps and compositions: each pair is priced by what is known about it."""

import numpy as np
import pandas as pd
import problems
import pytest
from numpy.testing import assert_allclose
from problems import messy
from scipy import integrate, optimize, stats
from scipy.special import ndtr, ndtri

import l0precision as l0
from cases import chain, chain_pairs, correlation, f1, named, pairs, shuffled, true_pairs
from l0precision import GraphicalL0, GraphicalL0CV

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
RNG = np.random.default_rng


def solved(X, **settings):
    return correlation(GraphicalL0(9, **settings).fit(X).result_.solved_covariance)


def thresholds(item):
    counts = np.unique(item[~np.isnan(item)], return_counts=True)[1]
    return np.clip(ndtri(np.r_[0, counts.cumsum() / counts.sum()]), -9, 9)


def most_likely(log_likelihood):
    options = {"xatol": 1e-8}
    return optimize.minimize_scalar(
        lambda rho: -log_likelihood(rho), bounds=(-0.98, 0.98), options=options
    ).x


def between(cuts, level, x, rho):
    lower, upper = ((cuts[level + side] - rho * x) / np.sqrt(1 - rho**2) for side in (0, 1))
    return ndtr(upper) - ndtr(lower)


def polychoric(a, b):
    first, second = thresholds(a), thresholds(b)

    def cell(i, j, rho):
        def density(x):
            return np.exp(-(x**2) / 2) * between(second, j, x, rho)

        return max(integrate.quad(density, first[i], first[i + 1])[0], 1e-300)

    counts = pd.crosstab(a, b).to_numpy()
    cells = np.argwhere(counts)
    return most_likely(lambda rho: sum(counts[i, j] * np.log(cell(i, j, rho)) for i, j in cells))


def polyserial(item, x):
    x, cuts, kept = (x - x.mean()) / x.std(), thresholds(item), ~np.isnan(item)
    levels = item[kept].astype(int)
    return most_likely(lambda rho: np.log(between(cuts, levels, x[kept], rho) + 1e-300).sum())


@pytest.mark.parametrize("rho", [-0.6, 0.1, 0.93])
def test_polychoric_and_polyserial_values(rho):
    Z = RNG(0).multivariate_normal(np.zeros(2), [[1, rho], [rho, 1]], 700)
    five, two = np.digitize(Z[:, 0], [-1.5, -0.2, 0.3, 1.1]) * 1.0, (Z[:, 1] > 0.4) * 1.0
    other = (Z[:, 0] > 0.1) * 1.0
    five[::10] = np.nan
    R = solved(np.column_stack([five, two, Z[:, 1], other, Z[:, 0]]), correlation="polychoric")
    assert R[0, 1] == pytest.approx(polychoric(five, two), abs=1e-5)
    assert R[1, 3] == pytest.approx(polychoric(other, two), abs=1e-5)
    assert R[0, 2] == pytest.approx(polyserial(five, Z[:, 1]), abs=1e-5)
    assert R[2, 4] == pytest.approx(np.corrcoef(Z.T)[0, 1])


def test_an_empty_cell_gives_neither_one_nor_a_false_sign():
    common = np.repeat([[0, 0], [0, 1], [1, 1]], [40, 20, 40], axis=0)
    assert 0.8 < solved(common, correlation="polychoric")[0, 1] < 0.99
    rare = np.repeat([[0, 0], [0, 1], [1, 0]], [496, 2, 2], axis=0)
    assert -0.5 < solved(rare, correlation="polychoric")[0, 1] < 0


@pytest.mark.parametrize("flaw", ["ordinal", "binary", "mixed"])
def test_items_give_the_latent_graph_and_shuffled_ones_none(flaw):
    X, truth = messy(flaw, 30, 5000)
    fit = GraphicalL0.auto().fit(X).result_
    assert fit.correlation == "polychoric"
    assert f1(fit.edges, truth) >= 0.97
    assert l0.certify(
        fit.solved_covariance, fit.precision, fit.lam, penalty_weights=fit.solved_weights
    )
    assert len(GraphicalL0(correlation="polychoric").fit(shuffled(X[:500])).edges_) <= 2


def test_a_polychoric_matrix_from_elsewhere():
    X = shuffled(messy("binary", 40, 500)[0])
    fit = GraphicalL0(correlation="polychoric").fit(X).result_
    R = correlation(fit.solved_covariance)
    weights = l0.polychoric_weights([np.bincount(item.astype(int)) for item in X.T])
    assert_allclose(np.triu(weights, 1), np.triu(fit.solved_weights, 1))
    assert l0.solve(R, n_samples=500, penalty_weights=weights).n_edges <= 2
    assert l0.solve(R, n_samples=500).n_edges > 20
    assert l0.polychoric_weights([[1, 1], None])[0, 1] == pytest.approx(np.pi / 2)


def test_ordinal_columns_are_detected_declared_or_listed():
    Z = chain(600, 3)
    X = pd.DataFrame({"few": Z[:, 0] > 0, "many": (2 * Z[:, 1]).round(), "real": Z[:, 2]})

    def ordinal(X, **settings):
        return GraphicalL0(correlation="polychoric", **settings).fit(X).result_.ordinal

    assert ordinal(X) == ["few"]
    assert ordinal(X.assign(many=pd.Categorical(X.many, ordered=True))) == ["few", "many"]
    assert ordinal(X, ordinal=["many"]) == ordinal(X, ordinal=[1]) == ["many"]
    assert ordinal(X, ordinal=[]) == []
    with pytest.raises(ValueError, match=r"'real'.*at most 100 levels"):
        ordinal(X, ordinal=["real"])


@pytest.mark.parametrize("cuts", [[0], [-0.8416, -0.2533, 0.2533, 0.8416]])
def test_kendall_with_ties_invents_no_edges(cuts):
    tables = [np.digitize(RNG(seed).standard_normal((500, 40)), cuts) for seed in range(5)]
    assert sum(len(GraphicalL0(correlation="kendall").fit(X).edges_) for X in tables) <= 3


def test_cross_validation_with_ranks_ignores_the_scale():
    X = chain(300, 10)
    first, second = (GraphicalL0CV(correlation="nonparanormal").fit(Y) for Y in (X, np.exp(X)))
    assert first.best_params_ == second.best_params_
    assert_allclose(first.partial_correlation_, second.partial_correlation_, atol=1e-6)


@pytest.mark.parametrize("missing", ["pairwise", "em"])
@pytest.mark.parametrize("known", [20, 50])
@pytest.mark.filterwarnings("ignore:too little is known")
def test_a_thin_column_invents_no_edges(known, missing):
    n_edges = 0
    for seed in range(5):
        X = RNG(seed).standard_normal((1000, 20))
        X[known:, 0] = np.nan
        model = GraphicalL0(missing=missing).fit(X)
        n_edges += len(model.edges_)
        assert model.ridge_ == 0
    assert n_edges <= 2


def test_each_pair_is_priced_by_its_overlap():
    X = shuffled(chain(600, 6))
    X[:200, 0] = X[400:, 1] = np.nan
    fit, is_known = GraphicalL0().fit(X).result_, 1.0 - np.isnan(X)
    expected = fit.n_samples / (is_known.T @ is_known)
    assert_allclose(np.triu(fit.solved_weights, 1), np.triu(expected, 1), rtol=0.02)


@pytest.mark.filterwarnings("ignore:too little is known")
def test_late_columns_and_split_forms():
    X, truth = messy("late_columns", 30, 1000)
    model = GraphicalL0().fit(X)
    assert len(pairs(model.edges_) - true_pairs(truth)) <= 4
    assert_allclose(np.diag(model.covariance_), np.nanvar(X, 0), rtol=1e-6)
    forms = chain(900, 12)
    for form in range(3):
        forms[form::3, form::3] = np.nan
    assert pairs(GraphicalL0().fit(forms).edges_) == chain_pairs(12)


def test_a_contradicting_column_is_shrunk_and_the_rest_are_left_alone():
    X = named(chain(1000, 4))
    X["v1"] += 2 * X["v0"]
    X.loc[900:, "v1"] = -X.loc[900:, "v0"] / 10 + X.loc[900:, "v2"] / 100
    X["late"] = (X["v0"] + 0.05 * X["v3"])[900:]
    with pytest.warns(l0.RidgeWarning, match="too little is known of 'late'"):
        fit = GraphicalL0(1e-3).fit(X).result_
    assert fit.ridge == 0
    assert_allclose(fit.solved_covariance[:4, :4], X.iloc[:, :4].cov(ddof=0))
    assert_allclose(np.diag(fit.covariance), X.var(ddof=0), rtol=1e-6)


def test_em_equals_a_literal_version():
    X = chain(300, 5)
    X[RNG(1).random(X.shape) < 0.25] = np.nan
    mean, S = np.zeros(5), np.eye(5)
    for _ in range(60):
        filled, spread = X.copy(), np.zeros((5, 5))
        for row in filled:
            m, o = np.isnan(row), ~np.isnan(row)
            slopes = np.linalg.solve(S[o][:, o], S[o][:, m]).T
            row[m] = mean[m] + slopes @ (row[o] - mean[o])
            spread[np.ix_(m, m)] += S[m][:, m] - slopes @ S[o][:, m]
        mean, S = filled.mean(0), np.cov(filled.T, bias=True) + spread / len(X)
    model = GraphicalL0(missing="em").fit(X)
    assert_allclose(model.result_.solved_covariance, S, atol=2e-5)
    assert_allclose(model.location_, mean, atol=2e-5)


def test_em_is_right_when_values_are_missing_at_random():
    false = {"pairwise": 0, "auto": 0}
    for seed in range(10):
        X = RNG(seed).standard_normal((2000, 3)).cumsum(1)
        X[X[:, 1] > 0.74, 2] = np.nan
        for missing in false:
            false[missing] += (0, 2) in pairs(GraphicalL0(missing=missing).fit(X).edges_)
    assert false["auto"] <= 1 < 5 <= false["pairwise"]
    X, truth = messy("skipped", 30, 1000)
    assert f1(GraphicalL0(missing="em").fit(X).edges_, truth) >= 0.97


def test_em_with_more_variables_than_rows():
    X = chain(60, 80)
    X[RNG(0).random(X.shape) < 0.1] = np.nan
    found = pairs(GraphicalL0(missing="em").fit(X).edges_)
    assert len(found & chain_pairs(80)) > 60
    assert len(found - chain_pairs(80)) < 10


def test_counts_of_a_whole():
    counts, truth = messy("counts", 50, 1000)
    model = GraphicalL0(compositional=True).fit(counts)
    assert f1(model.edges_, truth) >= 0.9
    assert not model.findings_
    shares = counts / counts.sum(1, keepdims=True)
    assert f1(GraphicalL0(compositional=True).fit(shares).edges_, truth) >= 0.9
    independent = problems.counts(RNG(5).standard_normal((1000, 50)), RNG(6))
    assert len(GraphicalL0(compositional=True).fit(independent).edges_) <= 2


def test_only_the_shares_matter():
    amounts = np.exp(chain(500, 12))
    rescaled = amounts * RNG(0).uniform(1, 1e4, (500, 1))
    first, second = (GraphicalL0(compositional=True).fit(X) for X in (amounts, rescaled))
    assert_allclose(first.precision_, second.precision_, atol=1e-6)
    assert len(pairs(first.edges_) ^ chain_pairs(12)) <= 1
    # The density of the logarithms' differences from the last.
    contrasts = np.c_[np.eye(11), -np.ones(11)]
    normal = stats.multivariate_normal(
        contrasts @ first.location_, contrasts @ first.covariance_ @ contrasts.T
    )
    assert first.score(rescaled) == pytest.approx(
        normal.logpdf(np.log(amounts) @ contrasts.T).mean()
    )
