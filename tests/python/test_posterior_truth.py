"""The posterior against an independent computation, its own prior, and known graphs."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from problems import messy
from scipy.special import betaln, logsumexp
from scipy.stats import multivariate_t, norm

import l0precision as l0
from cases import chain, shuffled, wine

pytestmark = pytest.mark.filterwarnings(
    "ignore::l0precision.DataWarning", "ignore::l0precision.RidgeWarning"
)


def above(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


def component_means(n):
    sizes = [1.5 / np.sqrt(n)]
    while sizes[-1] < 0.4:
        sizes.append(2 * sizes[-1])
    return np.concatenate([sizes, np.negative(sizes)])


def integral(S, n, edges, rng, size=8000):
    """A graph's log marginal likelihood and mean entries, by importance sampling."""
    p, means = len(S), component_means(n)
    i, j = np.array([*zip(range(p), range(p), strict=True), *edges]).T
    graph = np.zeros((p, p))
    graph[i, j] = 1
    mode, twice = l0.fit_graph(S, graph), np.where(i == j, 1, 2)
    W = mode.covariance
    hessian = W[np.ix_(i, i)] * W[np.ix_(j, j)] + W[np.ix_(i, j)] * W[np.ix_(j, i)]
    spread = np.linalg.inv(n / 4 * hessian * np.outer(twice, twice))
    proposal = multivariate_t(mode.precision[i, j], spread, df=10, seed=rng)
    values, K = proposal.rvs(size), np.zeros((size, p, p))
    K[:, i, j] = K[:, j, i] = values
    roots = np.linalg.eigvalsh(K).clip(1e-300)
    likelihood = (n - 1) / 2 * np.log(roots).sum(1) - n / 2 * (K * S).sum((1, 2))
    shares = rng.dirichlet(np.full(len(means), 0.3), size)[:, None]
    slab = np.log((shares * norm.pdf(values[:, p:, None], means, abs(means) / 2)).sum(2)).sum(1)
    weights = likelihood + slab - proposal.logpdf(values)
    return logsumexp(weights), np.tensordot(np.exp(weights - logsumexp(weights)), K, 1)


@pytest.mark.parametrize(("p", "n", "seed"), [(3, 60, 1), (4, 120, 2)])
def test_the_probabilities_equal_a_sum_over_all_graphs(p, n, seed):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, p)) @ (np.eye(p) + np.diag([0.6, 0.25, 0.2][: p - 1], 1))
    found = l0.solve_posterior(S := np.cov(x.T, bias=True), n, n_draws=20_000)
    units = np.sqrt(np.outer(*[np.diag(found.fit.precision)] * 2))
    pairs = list(itertools.combinations(range(p), 2))
    graphs = np.array(list(itertools.product([False, True], repeat=len(pairs))))
    each = [integral(S * units, n, itertools.compress(pairs, graph), rng) for graph in graphs]
    logs, means = map(np.array, zip(*each, strict=True))
    logs += betaln(1 + graphs.sum(1), p + (~graphs).sum(1))
    weights = np.exp(logs - logsumexp(logs))
    expected = weights @ graphs
    assert ((expected > 0.1) & (expected < 0.9)).any()
    assert_allclose(above(found.probability), expected, atol=0.02)
    assert_allclose(found.precision / units, np.tensordot(weights, means, 1), atol=0.025)


def test_data_from_the_prior_is_recovered_with_the_stated_coverage():
    rng, p, n, rows = np.random.default_rng(0), 7, 300, []
    means = component_means(n)
    while len(rows) < 300:
        drawn = rng.choice(means, (p, p), p=rng.dirichlet(np.full(len(means), 0.3)))
        upper = np.triu(
            rng.normal(drawn, abs(drawn) / 2) * (rng.random((p, p)) < rng.beta(1, p)), 1
        )
        if np.linalg.eigvalsh(K := np.eye(p) + upper + upper.T)[0] > 0.05:
            x = rng.multivariate_normal(np.zeros(p), np.linalg.inv(K), n)
            table = l0.solve_posterior(np.cov(x.T, bias=True), n, checks=False).to_frame()
            truth = -K[table.source, table.target]
            rows.append(
                [table.probability, truth != 0, table.lower.le(truth) & table.upper.ge(truth)]
            )
    probability, is_edge, is_covered = np.concatenate(rows, axis=1)
    assert 0.93 <= is_covered[probability > 0.99].mean() <= 0.98
    assert is_covered.mean() >= 0.95
    for low, high in itertools.pairwise([0, 0.1, 0.3, 0.9, 1]):
        own = (low < probability) & (probability <= high)
        error = np.sqrt((probability * (1 - probability))[own].sum())
        assert abs((is_edge - probability)[own].sum()) < 4 * error


@pytest.mark.parametrize(
    ("flaw", "n"),
    [
        ("clean", 150),
        ("ordinal", 600),
        ("binary", 600),
        ("binary", 4000),
        ("skipped", 1000),
        ("late_columns", 1000),
        ("factors", 500),
        ("autocorrelated", 500),
    ],
)
def test_the_probabilities_are_calibrated(flaw, n):
    problems = [messy(flaw, 60 if flaw == "factors" else 30, n, seed) for seed in range(4)]
    probability = np.array(
        [above(l0.GraphPosterior.auto().fit(x).probability_) for x, _ in problems]
    )
    is_edge = np.array([above(precision.toarray()) != 0 for _, precision in problems])
    assert is_edge[probability > 0.9].mean() >= 0.93
    assert probability.sum() == pytest.approx(is_edge.sum(), rel=0.35)


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_table_has_no_probable_pair(seed):
    assert l0.GraphPosterior.auto().fit(shuffled(wine(), seed)).probability_.max() < 0.9


def test_few_rows_leave_open_what_many_show_to_be_absent():
    def verdicts(n):
        return l0.GraphPosterior().fit(chain(n)).to_frame().evidence.value_counts()

    few, many = verdicts(15), verdicts(5000)
    assert few["inconclusive"] > few.get("absent", 0)
    assert many["present"] == 7
    assert many["absent"] >= 18
