"""What must hold for any table, tried on generated ones."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import l0precision as l0
from cases import chain, pairs
from l0precision._inputs import in_order, names_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
quick = settings(max_examples=30, derandomize=True, deadline=None, database=None)

P = 5
CORRELATIONS = st.sampled_from(["pearson", "spearman", "kendall", "nonparanormal"])
LABELS = st.sampled_from(["a", "a.1", "a.2", "0", "1"]) | st.integers(0, P) | st.text(max_size=3)


def each(values):
    return st.lists(values, min_size=P, max_size=P)


@st.composite
def tables(draw):
    seed = draw(st.integers(0, 999))
    samples = chain(draw(st.integers(60, 200)), P, seed)
    samples[np.random.default_rng(seed).random(samples.shape) < draw(st.floats(0, 0.1))] = np.nan
    return samples


@quick
@given(tables(), CORRELATIONS, each(st.floats(-100, 100)), each(st.floats(-1e3, 1e3)), st.data())
def test_units_change_no_partial_correlation(samples, correlation, powers, origins, data):
    signs = np.array(data.draw(each(st.sampled_from([-1, 1]))))
    units, model = signs * 10.0 ** np.array(powers), l0.GraphicalL0(correlation=correlation)
    expected = model.fit(samples).partial_correlation_ * np.outer(signs, signs)
    assert_allclose(model.fit((samples + origins) * units).partial_correlation_, expected, 0, 1e-6)


@quick
@given(tables(), CORRELATIONS, st.integers(0, 999))
def test_the_order_of_the_rows_changes_nothing(samples, correlation, seed):
    model = l0.GraphicalL0(correlation=correlation)
    expected = model.fit(samples).precision_
    shuffled = np.random.default_rng(seed).permutation(samples)
    assert_allclose(model.fit(shuffled).precision_, expected, 0, 1e-6)


@quick
@given(each(LABELS))
def test_any_labels_name_each_variable_once_and_come_back_through_the_graph(labels):
    frame = pd.DataFrame(chain(200, P), columns=labels)
    fit = l0.GraphicalL0().fit(frame).result_
    assert len(set(fit.variables)) == P
    assert all(label in fit.variables for label in labels)
    assert pairs(l0.fit_graph(frame.cov(), fit.to_networkx()).edges) == pairs(fit.edges)


@quick
@given(
    st.lists(LABELS, min_size=P, max_size=P, unique=True) | st.permutations(range(P)),
    st.permutations(range(P)),
    st.permutations(range(P)),
)
def test_a_labelled_matrix_reads_the_same_in_any_order(labels, rows, columns):
    values = np.add.outer(*[2.0 ** np.arange(P)] * 2)
    frame = pd.DataFrame(values, labels, labels)
    assert_array_equal(in_order(frame.iloc[rows, columns], names_of(frame), "matrix"), values)
