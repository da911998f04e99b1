"""The functions that take a covariance matrix."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import l0precision as l0
from cases import assert_sound, chain, chain_pairs, covariance, named, objective, pairs, wine

S = covariance(chain())
NAMED = named(chain()).cov(ddof=0)
METHODS = pytest.mark.parametrize("method", ["search", "paper"])


def changed(matrix, i, j, value, mirror=True):
    matrix = matrix.copy()
    matrix[i, j] = value
    if mirror:
        matrix[j, i] = value
    return matrix


def test_a_fit_agrees_with_its_definitions():
    fit = l0.solve(S, n_samples=400)
    assert_sound(fit, S)
    assert pairs(fit.edges) == chain_pairs()
    assert fit.lam == pytest.approx((np.log(400) + 2 * np.log(8)) / 800)
    assert fit.objective == pytest.approx(objective(S, fit.precision, fit.lam))
    assert fit.ebic == pytest.approx(400 * (fit.objective - 8 * fit.lam))
    assert fit.objectives[-1] == fit.objective
    assert (np.diff(fit.objectives) <= 0).all()
    assert_allclose(fit.covariance @ fit.precision, np.eye(8), atol=1e-12)
    assert_array_equal(fit.sparse_precision.toarray(), fit.precision)
    root = np.sqrt(np.diag(fit.precision))
    assert_allclose(fit.partial_correlation, 2 * np.eye(8) - fit.precision / np.outer(root, root))
    assert "8 variables, 7 edges" in repr(fit)


def test_edges_are_named_and_strongest_first_in_every_form():
    fit = l0.solve(wine().cov(), n_samples=1599)
    strengths = [abs(edge.partial_correlation) for edge in fit.edges]
    assert strengths == sorted(strengths, reverse=True)
    precision = pd.DataFrame(fit.precision, wine().columns, wine().columns)
    graph = fit.to_networkx()
    assert list(graph) == list(wine().columns)
    assert graph.number_of_edges() == fit.n_edges
    for edge in fit.edges:
        assert edge.precision == precision.loc[edge.source, edge.target]
        assert graph.edges[edge[:2]]["weight"] == abs(edge.partial_correlation)
    assert list(fit.to_frame().itertuples(index=False)) == fit.edges


def test_an_empty_graph_keeps_its_columns_and_nodes():
    fit = l0.solve(np.eye(3), 0.1)
    assert list(fit.to_frame()) == ["source", "target", "partial_correlation", "precision"]
    assert list(fit.to_networkx()) == [0, 1, 2]


@pytest.mark.parametrize("form", [np.array, sp.csr_array, sp.coo_matrix, np.ndarray.tolist])
def test_a_restart_from_the_result_changes_nothing(form):
    fit = l0.solve(S, 0.01)
    again = l0.solve(S, 0.01, init=form(fit.precision))
    assert again.objectives[0] == pytest.approx(fit.objective)
    assert_allclose(again.precision, fit.precision, atol=1e-6)


def test_certify_tells_a_fixed_point_from_other_matrices():
    fit = l0.solve(S, 0.01)
    certificate = l0.certify(S, fit.sparse_precision, 0.01)
    assert certificate
    assert certificate.objective == pytest.approx(fit.objective)
    diagonal = l0.certify(NAMED, np.diag(1 / np.diag(S)), 0.01)
    assert not diagonal
    strongest = np.abs(np.corrcoef(chain().T))
    i, j = np.unravel_index(np.triu(strongest, 1).argmax(), (8, 8))
    assert diagonal.best_pair == (f"v{i}", f"v{j}")
    assert l0.certify(S, 1.1 * fit.precision, 0.01).residual == pytest.approx(1 - 1 / 1.1, 1e-5)


@METHODS
def test_weights_free_and_forbid_edges(method):
    weights = changed(changed(np.ones((8, 8)), 0, 7, 0), 2, 3, np.inf)
    fit = l0.solve(S, 0.02, penalty_weights=weights, method=method, tol=1e-13)
    assert (0, 7) in pairs(fit.edges)
    assert (2, 3) not in pairs(fit.edges)
    assert l0.certify(S, fit.precision, 0.02, penalty_weights=weights)
    assert not l0.certify(S, fit.precision, 0.02)


def test_weights_in_a_data_frame_are_matched_by_name():
    weights = pd.DataFrame(1.0, NAMED.index[::-1], NAMED.columns[[1, 2, 3, 4, 5, 6, 7, 0]])
    weights.loc["v0", "v1"] = weights.loc["v1", "v0"] = np.inf
    assert ("v0", "v1") not in pairs(l0.solve(NAMED, 0.02, penalty_weights=weights).edges)
    with pytest.raises(ValueError, match="penalty_weights has no variable named 'v3'"):
        l0.solve(NAMED, 0.02, penalty_weights=weights.rename(columns={"v3": "other"}))


@pytest.mark.parametrize(
    "form",
    [
        nx.to_numpy_array,
        nx.to_scipy_sparse_array,
        lambda graph: graph,
        lambda graph: np.tril(nx.to_numpy_array(graph) + np.eye(8)) > 0,
    ],
)
def test_fit_graph_takes_a_graph_in_any_form(form):
    fit = l0.fit_graph(S, form(nx.cycle_graph(8)))
    assert pairs(fit.edges) == chain_pairs() | {(0, 7)}
    assert_sound(fit, S)


def test_fit_graph_gives_the_published_values():
    # Hastie, Tibshirani and Friedman, The Elements of Statistical Learning, section 17.3.
    S = [[10, 1, 5, 4], [1, 10, 2, 6], [5, 2, 10, 3], [4, 6, 3, 10]]
    fitted = l0.fit_graph(S, nx.cycle_graph(4)).covariance
    assert (round(fitted[0, 2], 2), round(fitted[1, 3], 2)) == (1.31, 0.87)


def test_a_path_starts_empty_and_finds_the_graph():
    path = l0.path(NAMED, n_samples=400)
    assert path[0].n_edges == 0
    assert (np.diff(path.lams) < 0).all()
    assert path.best.ebic == path.ebic.min()
    assert pairs(path.best.edges) == {(f"v{i}", f"v{j}") for i, j in chain_pairs()}
    assert all(l0.certify(S, fit.precision, fit.lam) for fit in path)
    assert path.to_frame().n_edges.tolist() == path.n_edges.tolist()
    assert len(path[:2].lams) == 2
    assert "lowest EBIC at 7" in repr(path)
    assert_allclose(l0.path_samples(chain()).lams, path.lams)


def test_a_path_keeps_to_its_penalties_and_its_budget():
    assert l0.path(S, np.array([0.01, 1, 0.1])).lams.tolist() == [1, 0.1, 0.01]
    assert l0.path(S, max_edges=5).n_edges.max() <= 5
    with pytest.raises(ValueError, match="give n_samples"):
        _ = l0.path(S).best


def test_running_out_of_iterations_is_a_warning_at_the_callers_line():
    with pytest.warns(l0.ConvergenceWarning, match="after 2 iterations") as caught:
        fit = l0.solve(S, 0.01, method="paper", max_iter=2)
    assert caught[0].filename == __file__
    assert (fit.status, fit.converged, fit.n_iter) == ("max_iter", False, 2)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (S[:3], "3 x 8"),
        (np.empty((0, 0)), "empty"),
        (S[0], r"2 dimensions.*\(8,\)"),
        (changed(S, 1, 4, 0.9, mirror=False), r"symmetric.*\((1, 4|4, 1)\)"),
        (changed(S, 2, 5, np.inf), r"\((2, 5|5, 2)\)"),
        (named(changed(S, 2, 5, np.nan)), "'v5'"),
        (named(changed(S, 3, 3, 0)), "'v3'"),
        (changed(S, 3, 3, -1), "column 3"),
        (S * 1j, "real numbers"),
        ([["a", "b"], ["c", "d"]], "numbers only"),
    ],
)
def test_a_bad_matrix_is_named(matrix, message):
    with pytest.raises(ValueError, match=message):
        l0.solve(matrix, 0.1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"lam": None}, "give n_samples"),
        ({"lam": -1}, "lam is -1"),
        ({"lam": np.nan}, "lam is NaN"),
        ({"lam": "bic"}, "lam is 'bic'"),
        ({"n_samples": 1}, "n_samples is 1"),
        ({"n_samples": 1.5}, "n_samples is 1.5"),
        ({"method": "lasso"}, "'search', 'paper'"),
        ({"ridge": -0.1}, "ridge is -0.1"),
        ({"max_iter": -3}, "max_iter is -3"),
        ({"n_threads": 0}, "n_threads is 0"),
        ({"init": changed(np.eye(8), 0, 1, 2)}, "init is not positive definite"),
        ({"init": np.eye(3)}, "init is 3 x 3"),
        ({"init": sp.csr_array(np.tri(8))}, r"init is not symmetric: entry \(0, 1\)"),
        ({"penalty_weights": -np.ones((8, 8))}, r"\(0, 1\)"),
        ({"penalty_weights": np.ones((3, 3))}, "penalty_weights is 3 x 3"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        l0.solve(S, **{"lam": 0.1, **settings})


@pytest.mark.parametrize(
    ("adjacency", "message"),
    [
        (np.ones((3, 3)), r"shape \(3, 3\)"),
        (changed(np.eye(8), 1, 2, np.nan), r"\(1, 2\)"),
        (nx.Graph([(0, "x")]), "no variable named 'x'"),
    ],
)
def test_a_bad_graph_is_named(adjacency, message):
    with pytest.raises(ValueError, match=message):
        l0.fit_graph(S, adjacency)
