"""`auto` takes a remedy only where it beats the fit without it, whatever the order of the file."""

import numpy as np
import pytest
from problems import problem

from cases import f1, named
from l0precision import GraphicalL0


def with_factors(p, n, count, seed=0):
    x, truth = problem("chain", p, n, seed)
    rng = np.random.default_rng(seed + 1)
    return x / x.std(0) + rng.normal(size=(n, count)) @ rng.normal(size=(count, p)), truth


@pytest.mark.parametrize("p", [20, 30, 39, 40, 60])
def test_factors_are_found_at_any_size(p):
    x, truth = with_factors(p, 1000, 2)
    model = GraphicalL0.auto().fit(x)
    assert model.n_factors_ == 2
    assert f1(model.edges_, truth) > 0.9


def test_a_finding_gives_the_number_of_factors():
    (finding,) = GraphicalL0().fit(with_factors(60, 1000, 3)[0]).findings_
    assert "3 hidden factors" in finding.message


def test_dense_clusters_are_not_taken_for_factors():
    rng = np.random.default_rng(0)
    links = np.triu(rng.random((60, 60)) < 0.4, 1) * np.kron(np.eye(5), np.ones((12, 12)))
    links += links.T
    precision = np.diag(links.sum(1) + 0.3) - links
    x = rng.multivariate_normal(np.zeros(60), np.linalg.inv(precision), 3000)
    model = GraphicalL0.auto().fit(x)
    assert model.n_factors_ == 0
    assert f1(model.edges_, precision) > 0.9


def test_a_questionnaires_traits_stay_edges():
    rng = np.random.default_rng(0)
    traits = np.repeat(rng.normal(size=(1500, 9)), 5, axis=1)
    model = GraphicalL0.auto().fit(np.digitize(traits + rng.normal(size=(1500, 45)), [-1, 0, 1]))
    assert model.n_factors_ == 0
    assert sum(edge.source // 5 == edge.target // 5 for edge in model.edges_) > 70


@pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
@pytest.mark.parametrize("model", [GraphicalL0(), GraphicalL0.auto(ar_order=0, fdr=0.05)])
@pytest.mark.parametrize("axis", ["columns", "index"])
def test_the_order_of_the_file_does_not_matter(model, axis):
    x = with_factors(250, 50, 6)[0]
    x[:, ::7] = np.exp(x[:, ::7] / 2)
    table = named(x)

    def weights(table):
        return {frozenset(e[:2]): e.partial_correlation for e in model.fit(table).edges_}

    expected = weights(table)
    assert len(expected) > 100
    shuffled = table.sample(frac=1, axis=axis, random_state=1)
    assert weights(shuffled) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("rows", [5, 380, 600])
def test_a_missing_code_is_named_however_common(rows):
    returns = 6 * np.random.default_rng(0).normal(size=(900, 30))
    returns[:rows, [2, 11, 17]] = -99.99
    (finding,) = [f for f in GraphicalL0().fit(returns).findings_ if f.kind == "outliers"]
    assert "-99.99" in finding.message
    assert sorted(finding.variables) == [2, 11, 17]
