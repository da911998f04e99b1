"""The posterior's interface, in Python and on the command line."""

import io
import pickle
import signal
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from problems import messy
from sklearn.base import clone

import l0precision as l0
from cases import assert_sound, chain, chain_pairs, covariance, f1, named, pairs, wine
from cli_support import WINE, report, run
from l0precision import GraphPosterior

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.DataWarning")


def test_its_matrices_and_its_table_say_the_same():
    model = GraphPosterior().fit(x := named(chain() * np.arange(1, 9)))
    table = model.to_frame()
    assert list(table) == [
        "source",
        "target",
        "probability",
        "partial_correlation",
        "lower",
        "upper",
        "evidence",
    ]
    assert len(table) == 28
    assert table.probability.is_monotonic_decreasing
    i, j = (x.columns.get_indexer(table[end]) for end in ("source", "target"))
    assert_array_equal(model.probability_[j, i], table.probability)
    assert_array_equal(model.partial_correlation_[i, j], table.partial_correlation)
    assert table.partial_correlation.between(table.lower, table.upper).all()
    assert list(table.evidence == "present") == list(j == i + 1)
    assert not model.probability_.diagonal().any()
    assert_allclose(model.precision_ @ model.covariance_, np.eye(8), atol=1e-10)
    assert_allclose(model.covariance_.diagonal(), x.var(), rtol=0.03)
    assert model.converged_
    assert model.score(x) == pytest.approx(l0.GraphicalL0().fit(x).score(x), abs=0.01)


def test_a_matrix_gives_what_its_samples_give():
    found = l0.solve_posterior(covariance(chain()), 400, n_draws=4000)
    assert_allclose(
        found.probability, GraphPosterior(n_draws=4000).fit(chain()).probability_, atol=0.02
    )
    assert pairs(found.fit.edges) == chain_pairs()


def test_only_the_seed_changes_the_result():
    x = chain(100, 40)
    first, *others = (GraphPosterior(n_chains=3, n_threads=k).fit(x) for k in (1, 2, 5))
    for other in others:
        assert other.to_frame().equals(first.to_frame())
    assert not np.array_equal(
        GraphPosterior(n_chains=3, random_state=1).fit(x).probability_, first.probability_
    )
    mirrored = GraphPosterior(n_chains=3).fit(x[::-1, ::-1])
    assert_array_equal(mirrored.probability_[::-1, ::-1], first.probability_)


def test_a_selected_graph_holds_its_rate_and_its_least_size():
    x, _ = messy("clean", 30, 120)
    found = GraphPosterior().fit(x).result_
    sizes = []
    for fdr in (0.001, 0.05, 0.2):
        fit = found.select(fdr)
        assert_sound(fit, covariance(x))
        doubts = [1 - found.probability[edge.source, edge.target] for edge in fit.edges]
        assert fit.expected_false_edges == pytest.approx(sum(doubts))
        assert np.mean(doubts) <= fdr
        sizes.append(fit.n_edges)
    assert sizes[0] < sizes[1] < sizes[2]

    K = np.eye(4) - np.diag([0.4, 0.05, 0.3], 1) - np.diag([0.4, 0.05, 0.3], -1)
    found = l0.solve_posterior(np.linalg.inv(K), 10**5)
    assert pairs(found.select().edges) == chain_pairs(4)
    assert pairs(found.select(at_least=0.1).edges) == {(0, 1), (2, 3)}


def test_the_intervals_for_centrality_hold_the_truth():
    x, precision = messy("clean", 40, 500)
    table = GraphPosterior().fit(x).result_.centrality()
    root = np.sqrt(precision.diagonal())
    strength = np.abs(precision.toarray() / np.outer(root, root)).sum(0) - 1
    assert (
        (table.strength_lower - 1e-9 <= strength) & (strength <= table.strength_upper)
    ).mean() > 0.85
    assert (table.strength_upper - table.strength_lower).mean() < 0.3


def test_penalty_weights_are_a_prior():
    weights = np.ones((8, 8))
    for pair, weight in [((0, 1), np.inf), ((2, 7), 0), ((3, 6), 0.5)]:
        weights[pair] = weights[pair[::-1]] = weight
    plain, informed = (GraphPosterior(penalty_weights=w).fit(chain()) for w in (None, weights))
    assert informed.probability_[0, 1] == informed.precision_[0, 1] == 0
    assert informed.probability_[2, 7] == pytest.approx(1)
    assert informed.probability_[3, 6] > 3 * plain.probability_[3, 6]


@pytest.mark.parametrize(
    ("flaw", "settings"),
    [
        ("factors", {"n_factors": 5}),
        ("heavy_tails", {"tails": "student"}),
        ("band_passed", {"ar_order": "auto"}),
        ("skewed", {"correlation": "kendall"}),
        ("skipped", {"missing": "em"}),
        ("counts", {"compositional": True}),
        ("clean", {"ridge": 0.02, "fdr": 0.02, "method": "paper"}),
    ],
)
def test_it_takes_every_model(flaw, settings):
    x, precision = messy(flaw, 50, 1000)
    model = GraphPosterior(**settings).fit(x)
    assert f1(model.edges_, precision) > 0.88
    assert model.score(x) == pytest.approx(l0.GraphicalL0(**settings).fit(x).score(x), abs=0.2)


def test_it_takes_covariates_groups_and_weights():
    rng, batch = np.random.default_rng(0), np.arange(400) % 4
    age = rng.standard_normal((400, 1))
    x = chain() + 3 * age + 3 * rng.standard_normal((4, 8))[batch]
    rows = {"covariates": age, "groups": batch, "sample_weight": rng.uniform(0.5, 1, 400)}
    assert pairs(GraphPosterior().fit(x, **rows).edges_) == chain_pairs()


def test_degenerate_tables_and_chains_work():
    assert GraphPosterior().fit(chain()[:, :1]).probability_.tolist() == [[0]]
    x = np.insert(chain(), 2, 1.0, axis=1)
    model = GraphPosterior(drop_constant="isolate").fit(x)
    assert not model.probability_[2].any()
    assert model.probability_[1, 3] > 0.99
    assert GraphPosterior(drop_constant=True).fit(x).probability_[1, 2] > 0.99
    with pytest.warns(l0.ConvergenceWarning):
        assert GraphPosterior(n_chains=1, n_draws=1).fit(chain()).probability_[0, 1] > 0.99
    with pytest.warns(l0.RidgeWarning):
        assert GraphPosterior().fit(chain()[:, [0, 1, 2, 2]]).probability_[2, 3] > 0.99


def test_chains_that_disagree_are_reported_with_the_cure():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((40, 3)) @ rng.standard_normal((3, 80)) + 0.3 * rng.standard_normal(
        (40, 80)
    )
    with pytest.warns(l0.ConvergenceWarning, match="n_draws.*n_factors|n_factors.*n_draws"):
        model = GraphPosterior(n_draws=10).fit(x)
    assert not model.converged_
    assert GraphPosterior(n_factors=3).fit(x).converged_


@pytest.mark.parametrize(
    "bad", [{"n_draws": 0}, {"n_draws": 2.5}, {"n_chains": 0}, {"random_state": -1}]
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))):
        GraphPosterior(**bad).fit(chain())


def test_what_would_not_fit_in_memory_is_refused_at_once():
    with pytest.raises(MemoryError, match="posterior of 200000 variables"):
        GraphPosterior().fit(np.random.default_rng(0).random((5, 200_000)))


@pytest.mark.parametrize("n_threads", [1, 2])
def test_it_shows_progress_and_stops_on_ctrl_c(monkeypatch, n_threads):
    class Stderr:
        def write(self, line):
            if "of 1250000000" in line:
                signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(sys, "stderr", Stderr())
    with pytest.raises(KeyboardInterrupt):
        GraphPosterior(n_draws=10**9, verbose=True, n_threads=n_threads).fit(chain())
    signal.signal(signal.SIGINT, before)


def test_it_pickles_and_clones():
    model = GraphPosterior.auto(n_draws=100).fit(wine())
    for other in (pickle.loads(pickle.dumps(model)), clone(model).fit(wine())):
        assert other.to_frame().equals(model.to_frame())
        assert other.score(wine()) == model.score(wine())
        assert other.result_.select(0.1, 0.1).edges == model.result_.select(0.1, 0.1).edges
        assert repr(other.result_) == repr(model.result_)


def test_the_command_gives_what_python_gives(capfd, tmp_path):
    model, (matrix, edges, page) = (
        GraphPosterior.auto(random_state=3, n_chains=3).fit(wine()),
        (tmp_path / name for name in ("mean.npy", "edges.csv", "page.html")),
    )
    flags = ["--auto", "--random-state", 3, "--n-chains", 3, "--at-least", 0.1]
    result = run(capfd, "posterior", WINE, *flags, "-o", matrix, "--edges", edges, "--report", page)
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(result.out)), model.to_frame(), check_dtype=False
    )
    assert_allclose(np.load(matrix), model.precision_)
    assert pairs(pd.read_csv(edges).itertuples()) == pairs(model.result_.select(at_least=0.1).edges)
    assert "false discovery rate" in page.read_text()
    found = report(capfd, "posterior", WINE, "--n-draws", 300)
    assert (len(found["pairs"]), found["n_draws"], found["converged"]) == (66, 300, True)
    assert "--n-chains" in run(capfd, "posterior", WINE, "--n-chains", 0, status=1).err
