"""The default method, against exhaustive search, the paper's map and its own invariants."""

import itertools
import re
import subprocess
import sys

import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer

import cases
from l0precision import ConvergenceWarning, GraphicalL0, datasets, fit_graph, metrics, path, solve


def best_gain_of_the_map(S, precision, lam):
    """The most that changing one pair of entries lowers the objective, by ternary search."""
    W = np.linalg.inv(precision)
    i, j = np.triu_indices(len(S), 1)
    x, s, w, root = precision[i, j], S[i, j], W[i, j], np.sqrt(W[i, i] * W[j, j])

    def rise(delta):
        ratio = (1 + delta * w) ** 2 - (delta * root) ** 2
        return np.where(ratio > 0, 2 * s * delta - np.log(np.maximum(ratio, 1e-300)), np.inf)

    low, high = -1 / (root + w), 1 / (root - w)
    for _ in range(80):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = rise(left) > rise(right)
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return -np.minimum(rise(low) + 2 * lam * (x == 0), rise(-x) - 2 * lam * (x != 0)).min()


def assert_fixed_point(S, fit):
    cases.assert_sound(fit, S)
    assert best_gain_of_the_map(S, fit.precision, fit.lam) < 1e-6
    assert fit.objective == pytest.approx(cases.objective(S, fit.precision, fit.lam), abs=1e-7)


def global_optimum(S, lam):
    """Fits every graph at once, by regressing each variable on its neighbours until W settles."""
    p = len(S)
    i, j = np.triu_indices(p, 1)
    chosen = np.array(list(itertools.product([0.0, 1.0], repeat=len(i))))
    graphs = np.zeros((len(chosen), p, p))
    graphs[:, i, j] = graphs[:, j, i] = chosen
    W = np.tile(S, (len(chosen), 1, 1))
    for node in list(range(p)) * 60:
        mask = graphs[:, node, :, None]
        gram = W * mask * mask.transpose(0, 2, 1) + np.eye(p) * (1 - mask)
        column = (W @ np.linalg.solve(gram, S[node, :, None] * mask))[:, :, 0]
        column[:, node] = S[node, node]
        W[:, node] = W[:, :, node] = column
    return (np.linalg.slogdet(W)[1] + p + lam * (p + 2 * chosen.sum(1))).min()


def mixed_samples(seed):
    """A sparse graph plus a shared factor, with n on either side of p."""
    rng = np.random.default_rng(seed)
    p, n = [4, 9, 15, 30, 70, 120][seed % 6], rng.choice([40, 150, 1000])
    truth = datasets.make_precision("random", p, n_edges=p, random_state=seed)
    shared = rng.standard_normal((n, 1)) * rng.uniform(0, 1.5, p)
    return datasets.sample_gaussian(truth, n, random_state=seed) + shared


@pytest.mark.parametrize("seed", range(6))
def test_small_problems_reach_the_global_optimum(seed):
    rng = np.random.default_rng(seed)
    S = cases.wine().sample(80, random_state=seed).iloc[:, rng.permutation(12)[:5]].corr()
    fit = solve(S.to_numpy(), n_samples=80)
    assert fit.objective == pytest.approx(global_optimum(S.to_numpy(), fit.lam), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_result_is_a_fixed_point_that_units_threads_and_restarts_leave_alone(seed):
    X = mixed_samples(seed)
    S, n = cases.covariance(X), len(X)
    fit = solve(S, n_samples=n)
    assert fit.edges
    assert_fixed_point(S, fit)

    units = 10 ** np.random.default_rng(seed).uniform(-6, 6, len(S))
    rescaled = solve(S * np.outer(units, units), n_samples=n)
    assert cases.pairs(rescaled.edges) == cases.pairs(fit.edges)
    np.testing.assert_array_equal(solve(S, n_samples=n, n_threads=3).precision, fit.precision)
    again = solve(S, n_samples=n, init=fit.precision)
    np.testing.assert_allclose(again.precision, fit.precision, rtol=1e-9)


def test_the_search_matches_the_best_known_objectives():
    """qgraph 1.9.3's ggmModSelect reaches the first; a search without swaps stops at -34.45."""
    for X, known in [(cases.wine().to_numpy(), 6.9708), (load_breast_cancer().data, -34.58)]:
        S = np.corrcoef(X, rowvar=False)
        fit = solve(S, n_samples=len(X))
        assert fit.objective <= known
        assert_fixed_point(S, fit)


def test_every_fit_of_a_path_is_a_fixed_point():
    X = mixed_samples(4)
    S = cases.covariance(X)
    fits = list(path(S, n_samples=len(X)))
    assert len(fits) == 30
    assert solve(S, n_samples=len(X)).lam in [fit.lam for fit in fits]
    for fit in fits[::3]:
        assert_fixed_point(S, fit)


def test_a_warm_start_follows_a_new_penalty():
    S = cases.covariance(cases.chain(600, 100))
    sparse = solve(S, 0.6)
    assert len(sparse.edges) < 50
    assert cases.pairs(solve(S, 0.03, init=sparse.precision).edges) == cases.chain_pairs(100)


def test_a_dense_graph_converges():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((20_000, 60)) @ (np.eye(60) + 0.08 * rng.standard_normal((60, 60)))
    fit = solve(cases.covariance(X), n_samples=len(X))
    assert len(fit.edges) > 1200
    assert_fixed_point(cases.covariance(X), fit)


def test_more_variables_than_are_stored():
    truth = datasets.make_precision("chain", 4600, random_state=0)
    X = cases.chain(300, 4600)
    model = GraphicalL0().fit(X)
    assert model.converged_
    assert metrics.f1_score(truth, model.sparse_precision_) > 0.98


@pytest.mark.parametrize("seed", [3, 4, 5])
def test_the_objective_never_rises_as_computed_or_as_stored(seed, capsys):
    X = mixed_samples(seed)
    fit = solve(cases.covariance(X), n_samples=len(X), verbose=True)
    computed = np.array(re.findall(r"objective (-?[\d.]+)", capsys.readouterr().err), float)
    assert len(computed) >= fit.n_iter > 1
    assert (np.diff(computed) <= 0).all()
    assert (np.diff(fit.objectives) <= 0).all()


def items(n, p, n_traits):
    """A questionnaire: each item measures one trait, and all share a style of answering."""
    rng = np.random.default_rng(0)
    traits = rng.standard_normal((n, n_traits))[:, np.arange(p) % n_traits]
    return 0.7 * traits + 0.7 * rng.standard_normal((n, p)) + 0.5 * rng.standard_normal((n, 1))


@pytest.mark.parametrize(
    ("n", "p", "blur"),
    [(2864, 64, 0), (1000, 100, 0), (40, 650, 1e-3), (40, 650, 0)],
)
def test_the_order_of_the_columns_does_not_matter(n, p, blur):
    levels = np.digitize(items(n, p, 6), [-0.3, 0.5, 1.3])
    S = cases.covariance(levels + blur * np.random.default_rng(2).standard_normal((n, p)))
    order = np.random.default_rng(1).permutation(p)
    expected = solve(S, n_samples=n).precision[np.ix_(order, order)]
    shuffled = solve(S[np.ix_(order, order)], n_samples=n).precision
    np.testing.assert_allclose(shuffled, expected, rtol=1e-5)


def test_the_best_of_a_path_is_no_worse_than_the_single_fit():
    S = cases.covariance(items(1000, 70, 5))
    assert path(S, n_samples=1000, n_lams=8).best.ebic <= solve(S, n_samples=1000).ebic + 1e-3


def test_a_known_graph_stops_at_max_iter():
    S = cases.covariance(items(200, 12, 2))
    cycles = np.eye(12, k=1) + np.eye(12, k=4)
    with pytest.warns(ConvergenceWarning):
        cut = fit_graph(S, cycles, max_iter=1)
    full = fit_graph(S, cycles)
    assert cut.n_iter == 1 < full.n_iter
    assert cut.objective > full.objective


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_work_beyond_a_ulimit_is_a_memory_error(limit):
    program = f"""
import resource, numpy as np, pytest
from l0precision import GraphicalL0
X = np.random.default_rng(0).standard_normal((30, 16_000))
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.{limit}, (mapped + 2**29,) * 2)
for settings in [{{"lam": 0}}, {{"method": "paper"}}]:
    with pytest.raises(MemoryError, match="variables"):
        GraphicalL0(n_threads=1, **settings).fit(X)
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
def test_a_graph_too_dense_to_factor_is_thinned_and_sparse_input_heeds_the_limit():
    program = """
import resource, numpy as np, pytest, scipy.sparse, l0precision as l0
X = np.random.default_rng(0).standard_normal((100, 20_000))
X[:, 1:100:2] += 2 * X[:, :100:2]
model, sparse = l0.GraphicalL0(0.05, n_threads=1, checks=False), scipy.sparse.eye(9000, 8000)
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**29,) * 2)
with pytest.raises(MemoryError, match="sparse"):
    model.fit(sparse)
with pytest.warns(l0.DataWarning, match="too dense"):
    model.fit(X)
assert model.converged_ and model.lam_ > 0.05
assert {(j, j + 1) for j in range(0, 100, 2)} <= {edge[:2] for edge in model.edges_}
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=300)
