"""GraphShrinkage: its algebra against literal versions, its accuracy, and awkward input."""

import pickle
import pickletools

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.stats import multivariate_normal
from sklearn.base import clone
from sklearn.covariance import LedoitWolf
from sklearn.datasets import load_digits
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GroupKFold, KFold, TimeSeriesSplit
from sklearn.utils import estimator_checks

import l0precision as l0
from cases import chain, chain_pairs, named, pairs
from l0precision import GraphShrinkage
from l0precision._shrinkage import weights
from l0precision._shrinkage.targets import Targets
from l0precision.datasets import make_precision, sample_gaussian
from l0precision.metrics import kl_divergence

X = chain()


def noise(n, p, seed=0):
    return np.random.default_rng(seed).standard_normal((n, p))


def holed(samples, share, seed=0):
    return np.where(np.random.default_rng(seed).random(samples.shape) < share, np.nan, samples)


def log_densities(rows, mean, covariance):
    found = []
    for row in rows:
        seen = ~np.isnan(row)
        block = covariance[np.ix_(seen, seen)]
        found.append(multivariate_normal.logpdf(row[seen], mean[seen], block) if any(seen) else 0)
    return np.array(found)


def assert_definite(model):
    assert_array_equal(model.covariance_, model.covariance_.T)
    assert np.linalg.eigvalsh(model.covariance_)[0] > 0
    identity = np.eye(model.n_features_in_)
    assert_allclose(model.covariance_ @ model.precision_, identity, atol=1e-5)


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
def test_scikit_learns_checks():
    estimator_checks.check_estimator(GraphShrinkage(cv=2), on_skip=None)
    estimator_checks.check_dataframe_column_names_consistency("estimator", GraphShrinkage(cv=2))


def test_it_exposes_its_graph_and_weights():
    model = GraphShrinkage().fit(named(X))
    assert pairs(model.edges_) == {(f"v{i}", f"v{j}") for i, j in chain_pairs()}
    assert model.graph_.converged
    assert_allclose(model.graph_.covariance, l0.GraphicalL0().fit(X).covariance_, atol=0.05)
    assert max(model.weights_, key=model.weights_.get) == "graph"
    inflation = np.mean(np.diag(model.covariance_) / X.var(axis=0))
    assert sum(model.weights_.values()) == pytest.approx(inflation)
    assert inflation == pytest.approx(1, abs=0.05)
    scale = np.sqrt(np.diag(model.precision_))
    partials = 2 * np.eye(8) - model.precision_ / np.outer(scale, scale)
    assert_allclose(model.partial_correlation_, partials)
    assert_allclose(model.location_, X.mean(axis=0))


@pytest.mark.parametrize("share", [0, 0.3])
def test_the_weights_maximise_the_held_out_likelihood(share, monkeypatch):
    monkeypatch.setattr(weights, "_SMALL_TABLE", 0)
    monkeypatch.setattr(weights, "_INFLATION_KEPT", 1)
    monkeypatch.setattr(weights, "_TOL", 1e-9)
    dense = [np.cov(chain(12, 4, seed=seed).T) for seed in range(4)]
    targets = Targets(*dense, np.ones(4), np.arange(1.0, 5), np.eye(4)[0])
    matrices = np.array([*dense, *map(np.diag, targets[4:])])
    rows = holed(chain(12, 4, seed=9), share)

    def loss(logs):
        blend = np.tensordot(np.exp(logs), matrices, 1)
        return -log_densities(rows, np.zeros(4), blend).sum() - weights._PRIOR * logs.sum()

    found = weights.choose_weights([weights.Fold(targets, rows, np.ones(12))], len(rows))
    assert_allclose(found, np.exp(minimize(loss, np.full(7, -2.0)).x), rtol=0.01)


@pytest.mark.parametrize("share", [0, 0.1])
def test_units_and_origins_do_not_matter(share):
    samples, units = holed(chain(60), share), 10.0 ** np.array([-90, -6, -1, 0, 1, 3, 8, 90])
    units[::3] *= -1
    plain, moved = GraphShrinkage().fit(samples), GraphShrinkage().fit((samples + 5) * units)
    assert_allclose(moved.covariance_ / np.outer(units, units), plain.covariance_, atol=1e-6)
    assert_allclose(moved.precision_ * np.outer(units, units), plain.precision_, atol=1e-6)
    assert_allclose(moved.location_ / units - 5, plain.location_, atol=1e-8)


@pytest.mark.parametrize("kind", ["random", "preferential"])
def test_on_a_sparse_truth_it_is_as_good_as_the_graph(kind):
    truth = make_precision(kind, 40, diagonal="row_sum", random_state=0)
    samples = sample_gaussian(truth, 400, random_state=0)
    ours, graph = GraphShrinkage().fit(samples), l0.GraphicalL0().fit(samples)
    assert kl_divergence(truth, ours.precision_) < 1.1 * kl_divergence(truth, graph.precision_)


def test_with_factors_and_heavy_tails_it_beats_both_of_its_parents():
    samples = chain(2050, 60) + noise(2050, 3, 1) @ noise(3, 60, 2)
    samples /= np.sqrt(np.random.default_rng(3).chisquare(6, (2050, 1)))
    train, test = np.split(samples / samples.std(axis=0), [50])
    parents = LedoitWolf(), l0.GraphicalL0(ridge=0.05, checks=False)
    best = max(parent.fit(train).score(test) for parent in parents)
    assert GraphShrinkage().fit(train).score(test) > best + 1


def test_in_noise_it_finds_next_to_nothing():
    model = GraphShrinkage().fit(noise(100, 30))
    assert np.abs(np.triu(model.covariance_, 1)).max() < 0.1


def test_missing_values_are_integrated_out_of_scores():
    model, new = GraphShrinkage().fit(X), holed(chain(40, seed=1), 0.4)
    new[0], new[1:4, :2], new[1:4, 2:] = np.nan, np.nan, 1
    densities = log_densities(new, model.location_, model.covariance_)
    at_centre = log_densities(0 * new + model.location_, model.location_, model.covariance_)
    assert model.score(new) == pytest.approx(densities.mean())
    counts = np.arange(40)
    assert model.score(new, sample_weight=counts) == pytest.approx(densities @ counts / sum(counts))
    assert_allclose(model.mahalanobis(new), 2 * (at_centre - densities), atol=1e-9)


def test_values_that_are_missing_at_random_leave_no_bias():
    whole = chain(1500, 4)
    samples = whole.copy()
    samples[whole[:, 0] < 0, 1] = np.nan
    model = GraphShrinkage(cv=5).fit(samples)
    assert np.nanmean(samples[:, 1]) > 0.25
    # With gaps in one column, the maximum-likelihood estimate comes from its regression.
    seen, others = ~np.isnan(samples[:, 1]), np.column_stack([np.ones(1500), whole[:, [0, 2, 3]]])
    slopes, squares = np.linalg.lstsq(others[seen], whole[seen, 1], rcond=None)[:2]
    samples[:, 1] = others @ slopes
    expected = np.cov(samples.T) + np.diag([0, squares[0] / seen.sum(), 0, 0])
    assert_allclose(model.location_, samples.mean(axis=0), atol=0.06)
    assert_allclose(model.covariance_, expected, atol=0.08)


def test_by_default_a_time_series_is_not_scored_on_its_neighbours():
    series = lfilter([1], [1, -0.95], noise(2300, 20), axis=0)[100:]
    train, test = np.split(series, [200])
    leaky = GraphShrinkage(cv=KFold(5, shuffle=True, random_state=0)).fit(train).score(test)
    for cv in (None, 5, TimeSeriesSplit(3)):
        assert GraphShrinkage(cv=cv).fit(train).score(test) > leaky + 5


def test_groups_are_held_out_whole():
    order = np.random.default_rng(0).permutation(120)
    subjects = np.repeat(np.arange(30), 4)[order]
    samples, new = noise(30, 25)[subjects] + 0.1 * noise(120, 25, 1), noise(500, 25, 2)
    grouped = GraphShrinkage().fit(samples, groups=[f"s{label}" for label in subjects])
    assert grouped.score(new) > GraphShrinkage().fit(samples).score(new) + 3
    splitter = GraphShrinkage(cv=GroupKFold(3)).fit(samples, groups=subjects)
    listed = GraphShrinkage(cv=GroupKFold(3).split(samples, groups=subjects)).fit(samples)
    assert splitter.weights_ == listed.weights_


def never_together():
    samples = chain(60, 4)
    samples[:30, 0] = samples[30:, 1] = samples[7] = samples[20:, 3] = np.nan
    return samples


AWKWARD = {
    **{f"{n} x {p}": noise(n, p) for n, p in [(2, 1), (2, 5), (3, 4), (4, 3), (6, 40), (30, 1)]},
    "wide with gaps": holed(noise(12, 25), 0.3),
    "copies and sums": np.column_stack([X, X[:, 0], X.sum(axis=1)]),
    "rank one": noise(50, 1) * np.arange(1, 13),
    "indicators": np.eye(12)[np.minimum(np.arange(60), 11)],
    "mostly at the mean": np.vstack([np.zeros((40, 3)), np.eye(3), -np.eye(3)]),
    "never together": never_together(),
}


@pytest.mark.parametrize("centered", [False, True])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_samples_give_a_definite_matrix_and_no_warning(name, centered):
    model = GraphShrinkage(assume_centered=centered, verbose=False).fit(AWKWARD[name])
    assert_definite(model)
    assert np.isfinite(model.score(AWKWARD[name]))


def test_a_mean_of_zero_can_be_assumed():
    model = GraphShrinkage(assume_centered=True).fit(X + 2)
    assert_array_equal(model.location_, 0)
    assert_allclose(model.covariance_, (X + 2).T @ (X + 2) / len(X), rtol=0.1)


def test_one_wild_value_has_a_bounded_effect_on_other_columns():
    samples = chain(200, 30)
    samples[5, 0] = 1e9
    ratios = np.diag(GraphShrinkage().fit(samples).covariance_) / samples.var(axis=0)
    assert ratios.max() < 1.5


def test_rare_values_inflate_their_own_columns_and_leave_the_rest():
    rare = np.zeros((400, 6))
    rare[np.arange(18) * 22, np.arange(18) % 6] = np.repeat([1, 3, 9], 6)
    samples = np.column_stack([X, rare])
    ratios = np.diag(GraphShrinkage().fit(samples).covariance_) / samples.var(axis=0)
    assert ratios[:8].max() < 1.15
    assert ratios[8:].min() > 1.25


def test_a_constant_column_keeps_its_place_and_changes_nothing_else():
    frame = named(X)
    frame.insert(1, "flat", 7.0)
    with pytest.warns(l0.DataWarning, match=r"1 of 9 columns are constant \('flat'\)") as caught:
        model = GraphShrinkage().fit(frame)
    assert len(caught) == 1
    plain, rest = GraphShrinkage().fit(named(X)), np.arange(9) != 1
    assert_allclose(model.covariance_[np.ix_(rest, rest)], plain.covariance_, atol=1e-9)
    assert pairs(model.edges_) == pairs(plain.edges_)
    assert model.location_[1] == 7
    assert_definite(model)


def test_in_a_discriminant_analysis_of_digits():
    images, digits = load_digits(return_X_y=True)
    images, digits = images[np.isin(digits, [3, 8, 9])], digits[np.isin(digits, [3, 8, 9])]
    lda = LinearDiscriminantAnalysis("eigen", covariance_estimator=GraphShrinkage(cv=3))
    with pytest.warns(l0.DataWarning, match="constant"):
        lda.fit(images[:90], digits[:90])
    plain = LinearDiscriminantAnalysis().fit(images[:90], digits[:90])
    assert lda.score(images[90:], digits[90:]) >= plain.score(images[90:], digits[90:])


def test_as_the_estimator_of_nilearns_connectivity():
    connectome = pytest.importorskip("nilearn.connectome")
    subjects = [chain(80, seed=seed) for seed in range(2)]
    measure = connectome.ConnectivityMeasure(GraphShrinkage(), kind="partial correlation")
    for subject, matrix in zip(subjects, measure.fit_transform(subjects), strict=True):
        assert_allclose(matrix, GraphShrinkage().fit(subject).partial_correlation_, atol=1e-6)


@pytest.mark.filterwarnings("ignore:The default value of raise_error:PendingDeprecationWarning")
def test_as_the_risk_model_of_pyportfolioopt():
    pypfopt = pytest.importorskip("pypfopt")
    model = GraphShrinkage().fit(named(X))
    risk = pd.DataFrame(model.covariance_, model.feature_names_in_, model.feature_names_in_)
    held = pypfopt.EfficientFrontier(None, risk, weight_bounds=(-1, 1)).min_volatility()
    expected = model.precision_.sum(axis=1) / model.precision_.sum()
    assert_allclose(list(held.values()), expected, atol=1e-4)


def test_workers_change_nothing():
    samples = holed(chain(60), 0.05)
    with joblib.parallel_config(backend="threading"):
        shared = GraphShrinkage(n_jobs=2).fit(samples)
    assert_allclose(shared.covariance_, GraphShrinkage().fit(samples).covariance_, atol=1e-10)


def test_it_pickles_under_its_public_name():
    model = GraphShrinkage(cv=2).fit(X)
    data = pickle.dumps(model)
    words = {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}
    assert not any(word.startswith(("l0precision.", "sklearn", "scipy")) for word in words)
    stored = pickle.loads(data)
    assert stored.score(X) == model.score(X) == clone(stored).fit(X).score(X)
    assert (stored.weights_, stored.edges_) == (model.weights_, model.edges_)


@pytest.mark.parametrize(
    ("samples", "settings", "groups", "message"),
    [
        (named(X).assign(v2=np.inf), {}, None, "infinite in row 0, column 'v2'"),
        (named(X).assign(v2=np.nan), {}, None, "'v2' of X has no values"),
        (X * 1e200, {}, None, "change its unit"),
        (np.ones((9, 3)), {}, None, "every column"),
        (X[:1], {}, None, "1 sample"),
        (X, {"cv": 1}, None, "cv is 1"),
        (X, {"cv": []}, None, "at least one split"),
        (X, {"cv": [([0, 1, 2], [2, 3])]}, None, "also trains on"),
        (X, {"cv": [([0, 1, 2], [9999])]}, None, "positions among"),
        (X, {"assume_centered": "no"}, None, "True or False"),
        (X, {}, np.zeros(len(X)), "one label"),
        (X, {}, [1, 2], "groups"),
    ],
)
def test_bad_input_is_named_and_leaves_the_last_fit_alone(samples, settings, groups, message):
    model = GraphShrinkage(cv=2).fit(X[:20, :2])
    with pytest.raises(ValueError, match=message):
        model.set_params(**{"cv": None, **settings}).fit(samples, groups=groups)
    assert model.n_features_in_ == len(model.covariance_) == 2


def test_what_cannot_fit_in_memory_is_refused_at_once():
    with pytest.raises(MemoryError, match=r"300000 variables.*GraphicalL0CV"):
        GraphShrinkage().fit(noise(5, 300_000))


def test_nothing_can_be_read_before_a_fit():
    assert not hasattr(GraphShrinkage(), "covariance_")
    with pytest.raises(NotFittedError):
        GraphShrinkage().score(X)
