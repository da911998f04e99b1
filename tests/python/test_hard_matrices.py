"""Singular, indefinite and badly scaled input gives a sound result with default settings."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import l0precision as l0
from cases import assert_sound, chain, covariance, named, pairs, wine
from l0precision import GraphicalL0

X = chain()
SEEDS = pytest.mark.parametrize("seed", range(3))


def checked(call, S=None):
    """A sound fit, and the warning that must come with a ridge and only with one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", l0.RidgeWarning)
        warnings.simplefilter("ignore", l0.DataWarning)
        fit = call()
    assert_sound(fit, S)
    text = " ".join(str(warning.message) for warning in caught)
    assert bool(text) == (fit.ridge > 0)
    if text:
        assert f"ridge {np.format_float_positional(fit.ridge, trim='-')}" in text
        assert "'v" in text
    return fit, text


def from_samples(samples, **settings):
    return checked(lambda: GraphicalL0(**settings).fit(named(samples)).result_, covariance(samples))


def factor_samples(n, p, seed):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, 3)) @ rng.standard_normal((3, p)) + rng.normal(0, 0.3, (n, p))


@SEEDS
@pytest.mark.parametrize(("n", "p"), [(2, 6), (5, 30), (10, 120)])
def test_far_fewer_samples_than_variables(n, p, seed):
    from_samples(chain(n, p, seed))


def test_far_fewer_samples_than_variables_and_a_small_penalty():
    from_samples(chain(10, 120), lam=0.05)


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-8, 1e-5, 1e-3, 1e-2])
def test_a_duplicated_column(noise):
    copy = X[:, 2] + noise * np.random.default_rng(1).standard_normal(len(X))
    fit, text = from_samples(np.column_stack([X, copy]))
    assert fit.edges[0][:2] == ("v2", "v8")
    if noise <= 1e-5:
        assert "'v2', 'v8'" in text


@pytest.mark.parametrize("n_parts", [2, 3, 8])
def test_a_total_beside_its_parts(n_parts):
    _, text = from_samples(np.column_stack([X, X[:, :n_parts].sum(axis=1)]))
    assert all(f"'v{column}'" in text for column in [*range(n_parts), 8])


@SEEDS
@pytest.mark.parametrize("p", [2, 4, 12])
def test_shares_that_sum_to_one(p, seed):
    from_samples(np.random.default_rng(seed).dirichlet(np.full(p, 2.0), 300))


def test_collinear_input_with_no_ridge_is_an_error_that_names_it():
    with pytest.raises(ValueError, match="'v2', 'copy' are collinear"):
        GraphicalL0(ridge=0).fit(named(X).assign(copy=X[:, 2]))


@SEEDS
def test_indefinite_from_rounding(seed):
    S = np.corrcoef(factor_samples(25, 30, seed).T).round(2)
    assert np.linalg.eigvalsh(S)[0] < 0
    _, text = checked(lambda: l0.solve(named(S), n_samples=25), S)
    assert "indefinite" in text


@SEEDS
def test_indefinite_from_pairwise_deletion(seed):
    samples = factor_samples(60, 15, seed)
    samples[np.random.default_rng(seed).random(samples.shape) < 0.4] = np.nan
    S = named(samples).corr()
    assert np.linalg.eigvalsh(S)[0] < 0
    assert checked(lambda: l0.solve(S, n_samples=60), S.to_numpy())[0].ridge > 0
    # From the samples, a ridge would leave no edge.
    assert checked(lambda: GraphicalL0().fit(named(samples)).result_)[0].n_edges >= 14


@pytest.mark.parametrize("correlation", ["spearman", "kendall"])
def test_indefinite_from_ranks(correlation):
    samples = named(factor_samples(20, 30, 0))
    _, text = checked(lambda: GraphicalL0(correlation=correlation).fit(samples).result_)
    assert "indefinite" in text


@SEEDS
@pytest.mark.parametrize("p", [5, 30])
def test_eigenvalues_from_one_to_1e_minus_10(p, seed):
    rotation = np.linalg.qr(np.random.default_rng(seed).standard_normal((p, p)))[0]
    S = rotation * np.geomspace(1, 1e-10, p) @ rotation.T
    checked(lambda: l0.solve(named(S), n_samples=200), S)


@pytest.mark.parametrize("size", [1e-15, 1e-7])
def test_asymmetry_at_rounding_level(size):
    S = covariance(X)
    fit = l0.solve(S * (1 + size * np.tri(8, k=-1)), n_samples=400)
    assert_sound(fit, S)
    assert pairs(fit.edges) == pairs(l0.solve(S, n_samples=400).edges)


@pytest.mark.parametrize("samples", [X, wine().to_numpy()], ids=["chain", "wine"])
@pytest.mark.parametrize(("low", "high", "mean"), [(1e-9, 1e-9, 0), (1e-8, 1e8, 0), (1, 1, 1e8)])
def test_units_and_means_leave_the_graph_alone(samples, low, high, mean):
    clean = GraphicalL0().fit(samples)
    model = GraphicalL0().fit(samples * np.geomspace(low, high, samples.shape[1]) + mean)
    assert_sound(model.result_)
    assert pairs(model.edges_) == pairs(clean.edges_)
    assert_allclose(model.partial_correlation_, clean.partial_correlation_, atol=1e-5)


@pytest.mark.parametrize("method", ["search", "paper"])
@pytest.mark.parametrize("p", [1, 2])
def test_one_and_two_variables(p, method):
    model = GraphicalL0(method=method).fit(X[:, :p])
    assert model.converged_
    assert_allclose(model.covariance_, covariance(X[:, :p]), rtol=1e-3)
    assert np.isfinite(model.score(X[:, :p]))
    assert l0.solve(np.cov(X[:, :p].T), 0.1, method=method).n_edges == p - 1


def test_no_penalty_gives_the_inverse():
    fit, _ = from_samples(X, lam=0)
    assert_allclose(fit.precision, np.linalg.inv(covariance(X)), atol=1e-6)
    assert from_samples(chain(5, 12), lam=0)[0].ridge > 0


@pytest.mark.parametrize("lam", [100, 1e12, 1e300])
def test_a_huge_penalty_gives_the_diagonal(lam):
    assert_allclose(from_samples(X, lam=lam)[0].precision, np.diag(1 / X.var(axis=0)))


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    records = np.zeros(array.shape, [("flag", "i1"), ("value", "f8")])
    records["value"] = array
    return records["value"]


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x.astype(np.float32),
        lambda x: x.astype(np.int32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(object),
        lambda x: np.repeat(x, 2, axis=1)[:, ::2],
        lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
        np.asfortranarray,
        np.ndarray.tolist,
        read_only,
        unaligned,
    ],
)
def test_any_type_and_layout_gives_the_same_bits(form):
    samples = np.round(100 * X)
    S = np.round(covariance(samples))
    expected = GraphicalL0().fit(samples)
    assert_array_equal(GraphicalL0().fit(form(samples)).precision_, expected.precision_)
    assert_array_equal(expected.mahalanobis(form(samples)), expected.mahalanobis(samples))
    assert_array_equal(l0.solve(form(S), 0.02).precision, l0.solve(S, 0.02).precision)


def test_a_constant_column_is_an_error_unless_it_may_be_dropped():
    samples = np.insert(X, 2, 7.0, axis=1)
    with pytest.raises(ValueError, match=r"'v2'.*drop_constant"):
        GraphicalL0().fit(named(samples))
    with pytest.warns(l0.DataWarning, match="column 2"):
        model = GraphicalL0(drop_constant=True).fit(samples)
    clean = GraphicalL0().fit(X)
    assert model.result_.columns.tolist() == [0, 1, 3, 4, 5, 6, 7, 8]
    assert (1, 3) in pairs(model.edges_)
    assert_array_equal(model.precision_, clean.precision_)
    assert model.score(samples) == clean.score(X)


@pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
@pytest.mark.parametrize("matrix", [covariance(X), named(X).corr(), covariance(X) * 1e-18])
def test_a_covariance_matrix_given_as_samples_points_to_solve(matrix):
    with pytest.warns(l0.DataWarning, match="solve"):
        GraphicalL0().fit(matrix)


@pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
def test_square_samples_get_no_such_warning():
    assert GraphicalL0().fit(X[:8] * 1e-9).converged_
