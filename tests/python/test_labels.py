"""Wherever two tables meet, their labels decide which variable is which."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import l0precision as l0
from cases import chain, chain_pairs, covariance

X = chain(300, 4)
STRAIGHT, SHUFFLED = [0, 1, 2, 3], [2, 0, 3, 1]
DATA = {
    "array": X,
    "numbered": pd.DataFrame(X),
    "shuffled": pd.DataFrame(X)[[3, 1, 0, 2]],
}
LAYOUTS = {
    "straight": lambda frame: frame,
    "shuffled": lambda frame: frame.loc[SHUFFLED, SHUFFLED],
    "rows": lambda frame: frame.loc[SHUFFLED],
    "columns": lambda frame: frame[SHUFFLED],
    "two swapped columns": lambda frame: frame[[1, 0, 2, 3]],
    "no index": lambda frame: frame.loc[SHUFFLED, SHUFFLED].reset_index(drop=True),
    "read from text": lambda frame: frame.loc[SHUFFLED, STRAIGHT[::-1]].rename(columns=str),
    "polars": lambda frame: pl.from_pandas(frame.loc[SHUFFLED, SHUFFLED].rename(columns=str)),
    "arrow": lambda frame: pa.table({str(j): frame.loc[SHUFFLED, j] for j in SHUFFLED}),
}
each_data = pytest.mark.parametrize("data", DATA.values(), ids=DATA)
each_layout = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)


def links(fit):
    return {tuple(sorted(edge[:2])) for edge in fit.edges}


def matrix_of(data):
    return data.cov(ddof=0) if hasattr(data, "cov") else covariance(data)


@each_data
@each_layout
def test_a_matrix_labelled_by_column_numbers_is_matched(data, layout):
    S, truth = matrix_of(data), l0.solve(covariance(X), 0.02)
    precision = layout(pd.DataFrame(truth.precision))
    assert links(l0.fit_graph(S, precision)) == chain_pairs(4)
    assert l0.certify(S, precision, 0.02)
    started = l0.solve(S, 0.02, init=precision, method="paper")
    assert started.objectives[0] == pytest.approx(truth.objective)
    expected = l0.metrics.ebic(covariance(X), truth.precision, 300)
    assert l0.metrics.ebic(S, precision, 300) == pytest.approx(expected)

    weights = pd.DataFrame(np.ones((4, 4)))
    weights.loc[0, 1] = weights.loc[1, 0] = np.inf
    found = links(l0.GraphicalL0(penalty_weights=layout(weights)).fit(data).result_)
    assert (0, 1) not in found
    assert {(1, 2), (2, 3)} <= found


@each_data
def test_networkx_lists_its_nodes_as_it_met_them(data):
    adjacency = nx.to_pandas_adjacency(nx.Graph([(2, 3), (0, 1), (1, 2)]))
    assert links(l0.fit_graph(matrix_of(data), adjacency)) == chain_pairs(4)


@each_layout
def test_metrics_match_either_way_round(layout):
    truth = pd.DataFrame(l0.solve(covariance(X), 0.02).precision)
    for pair in [(truth, layout(truth)), (layout(truth), truth), (truth.values, layout(truth))]:
        assert l0.metrics.f1_score(*pair) == 1
        assert l0.metrics.kl_divergence(*pair) == pytest.approx(0, abs=1e-12)


def test_an_array_follows_the_frame_before_it():
    S = DATA["shuffled"].cov()
    fit = l0.solve(S, 0.02)
    assert l0.certify(S, fit.precision, 0.02)
    truth = pd.DataFrame(fit.precision, S.index, S.columns)
    with pytest.warns(l0.DataWarning, match="sort_index"):
        assert l0.metrics.f1_score(truth, fit.precision) == 1


def test_a_frame_that_was_never_labelled_goes_by_position():
    S = pd.DataFrame(X, columns=list("dcba")).cov()
    assert l0.certify(S, pd.DataFrame(l0.solve(S, 0.02).precision), 0.02)


def test_a_start_without_the_dropped_columns_is_matched():
    frame = pd.DataFrame(X, columns=list("abcd")).assign(flat=1.0)
    start = pd.DataFrame(np.diag([4.0, 3, 2, 1]), list("dcba"), list("dcba"))
    assert_allclose(l0._inputs.in_order(start, list(frame), "init"), np.diag([1, 2, 3, 4]))


@each_data
def test_scores_never_take_one_column_for_another(data):
    model, average = l0.GraphicalL0().fit(data), l0.bootstrap(data, 3, random_state=0)
    for other in (pd.DataFrame(X), pd.DataFrame(X)[SHUFFLED]):
        assert average.score(other) == pytest.approx(average.score(data))
        if list(other) == list(getattr(data, "columns", STRAIGHT)):
            assert model.score(other) == model.score(data)
            continue
        for method in (model.score, model.mahalanobis):
            with pytest.raises(ValueError, match="same order"):
                method(other)
