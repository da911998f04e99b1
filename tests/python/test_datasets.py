import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from l0precision.datasets import blend, make_precision, sample_gaussian

KINDS = ["random", "preferential", "chain", "grid", "hub"]


def graph(matrix):
    return nx.from_scipy_sparse_array(sp.triu(matrix, 1))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("p", [1, 2, 47, 230])
def test_the_diagonal_rules_hold(kind, p):
    shifted = make_precision(kind, p, margin=0.3, random_state=0).toarray()
    assert_array_equal(shifted, shifted.T)
    assert np.linalg.eigvalsh(shifted)[0] == pytest.approx(0.3)
    dominant = make_precision(kind, p, diagonal="row_sum", random_state=0).toarray()
    assert_allclose(2 * np.diag(dominant) - np.abs(dominant).sum(axis=1), 0.1)
    assert_array_equal(np.triu(dominant, 1), np.triu(shifted, 1))


def test_regular_graphs_have_their_shapes():
    assert nx.is_isomorphic(graph(make_precision("chain", 9)), nx.path_graph(9))
    assert nx.is_isomorphic(graph(make_precision("grid", 12)), nx.grid_2d_graph(3, 4))
    stars = nx.disjoint_union(nx.star_graph(19), nx.star_graph(4))
    assert nx.is_isomorphic(graph(make_precision("hub", 25)), stars)


@pytest.mark.parametrize("kind", ["random", "preferential"])
@pytest.mark.parametrize("n_edges", [0, 25, 1050, 4950])
def test_the_number_of_edges_is_exact(kind, n_edges):
    assert sp.triu(make_precision(kind, 100, n_edges=n_edges, random_state=1), 1).nnz == n_edges


def test_preferential_attachment_makes_hubs():
    tree, uniform = (graph(make_precision(k, 2000, random_state=0)) for k in KINDS[1::-1])
    assert nx.is_tree(tree)
    assert len(nx.degree_histogram(tree)) > 3 * len(nx.degree_histogram(uniform))


def test_a_blend_follows_the_papers_rule():
    one = make_precision("random", 100, n_edges=400, random_state=0).toarray()
    zero = make_precision("random", 100, n_edges=1500, random_state=1).toarray()
    assert_allclose(blend(one, zero, 1).toarray(), one)
    assert_allclose(blend(one, zero, 0).toarray(), zero)
    assert_allclose(blend(np.eye(3), np.eye(3), 0.5).toarray(), 0.1 * np.eye(3))
    mixed = blend(one, zero, 0.8, random_state=2).toarray()
    assert np.linalg.eigvalsh(mixed)[0] == pytest.approx(0.1)
    a, b, c = (matrix[np.triu_indices(100, 1)] for matrix in (one, zero, mixed))
    assert_allclose(c[c != 0], (0.8 * a + 0.2 * b)[c != 0])
    assert c[(a != 0) & (b != 0)].all()
    assert np.mean(c[(a != 0) & (b == 0)] != 0) == pytest.approx(0.8, abs=0.07)
    assert np.mean(c[(a == 0) & (b != 0)] != 0) == pytest.approx(0.2, abs=0.04)


def test_samples_have_the_inverse_as_their_covariance():
    precision = make_precision("random", 12, n_edges=20, random_state=0)
    samples = sample_gaussian(precision, 100_000, random_state=0)
    white = samples @ np.linalg.cholesky(precision.toarray())
    assert_allclose(white.T @ white / len(white), np.eye(12), atol=0.02)
    assert_array_equal(sample_gaussian(precision.toarray(), 100_000, random_state=0), samples)


def test_sampling_needs_no_dense_matrix():
    precision = make_precision("chain", 100_000, diagonal="row_sum", random_state=0)
    samples = sample_gaussian(precision, 50, random_state=0)
    assert np.vdot(samples.T, precision @ samples.T) / samples.size == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: make_precision("ring", 5), "kind is 'ring'"),
        (lambda: make_precision("chain", 0), "n_features is 0"),
        (lambda: make_precision("chain", 5, n_edges=3), "leave n_edges out"),
        (lambda: make_precision("random", 5, n_edges=11), "from 0 to 10"),
        (lambda: make_precision("chain", 5, margin=0), "margin is 0"),
        (lambda: make_precision("chain", 5, diagonal="unit"), "diagonal is 'unit'"),
        (lambda: blend(np.eye(2), np.eye(2), 1.5), "alpha is 1.5"),
        (lambda: blend(np.eye(2), np.eye(3), 0.5), "one shape"),
        (lambda: sample_gaussian([[1, 2], [2, 1]], 5), "not positive definite"),
        (lambda: sample_gaussian([[0, 1], [1, 0]], 5), "not positive definite"),
        (lambda: sample_gaussian([[1, 1], [1, 1]], 5), "not positive definite"),
        (lambda: sample_gaussian([[1, 0.5], [0, 1]], 5), "not symmetric"),
        (lambda: sample_gaussian([[np.nan]], 5), "finite"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
