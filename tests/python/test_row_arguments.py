"""Weights, covariates and groups, from whatever holds them."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import l0precision as l0
from cases import chain
from l0precision._inputs import row_arguments

SITES = ["b", "a", "b", "c"]
HOLDERS = [list, np.array, pd.Series, pd.Index, pd.array, pl.Series, pa.array]


def converted(name, given):
    others = dict.fromkeys(["sample_weight", "covariates", "groups"])
    found = row_arguments(4, **{**others, name: given})
    assert {**found, name: None} == others
    return found[name]


@pytest.mark.parametrize("hold", HOLDERS)
def test_one_column_in_any_holder(hold):
    weights = converted("sample_weight", hold([1, 0, 2, 3]))
    assert_array_equal(weights, np.array([1.0, 0, 2, 3]), strict=True)
    covariates = converted("covariates", hold([5, 6, 7, 9]))
    assert_array_equal(covariates, np.array([[5.0], [6], [7], [9]]), strict=True)
    assert_array_equal(converted("covariates", hold(SITES)), [[0, 0], [1, 0], [0, 0], [0, 1]])
    assert_array_equal(converted("groups", hold(SITES)), np.int64([0, 1, 0, 2]), strict=True)


@pytest.mark.parametrize("hold", [lambda f: f, pl.from_pandas, pa.table, np.array])
def test_text_beside_numbers_becomes_indicators(hold):
    frame = pd.DataFrame({"age": [30, 41, 52, 63], "site": SITES, "ill": [True, False] * 2})
    expected = [[30, 0, 0, 1], [41, 1, 0, 0], [52, 0, 0, 1], [63, 0, 1, 0]]
    assert_array_equal(converted("covariates", hold(frame)), expected)


def test_only_the_categories_that_occur_get_an_indicator():
    batch = pd.Categorical([7, 9, 9, 7], [1, 7, 9])
    assert_array_equal(converted("covariates", batch), [[0], [1], [1], [0]])
    assert converted("covariates", ["same"] * 4) is None


@pytest.mark.parametrize(
    "labels",
    [
        [1, "1", 1, 2.5],
        np.array([2**62, 2**62 + 1, 2**62, 0]),
        np.array([5, 6, 5, 7], "datetime64[ns]"),
        [("ann", 1), ("ann", 2), ("ann", 1), ("bob", 1)],
        pd.DataFrame({"subject": list("aaab"), "run": [1, 2, 1, 1]}),
        pd.MultiIndex.from_arrays([list("aaab"), [1, 2, 1, 1]]),
    ],
)
def test_any_labels_make_groups(labels):
    assert_array_equal(converted("groups", labels), [0, 1, 0, 2])


@pytest.mark.parametrize("name", ["sample_weight", "covariates", "groups"])
@pytest.mark.parametrize(
    "given",
    [
        [1, 1, None, 2],
        np.array([1, 1, np.nan, 2]),
        np.ma.masked_equal([1, 1, 9, 2], 9),
        pd.Series([1, 1, pd.NA, 2], dtype="Int64"),
        pd.Categorical([1, 1, None, 2]),
        pl.Series([1, 1, None, 2]),
        pa.chunked_array([[1, 1], [None, 2]]),
    ],
)
def test_a_gap_or_a_wrong_length_is_named(name, given):
    with pytest.raises(ValueError, match=f"{name} is missing in row 2"):
        converted(name, given)
    with pytest.raises(ValueError, match=f"{name} has 2 rows, but X has 4"):
        converted(name, given[:2])


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("sample_weight", [1, -1, 1, 1], "-1.0 in row 1"),
        ("sample_weight", [1, 1, 1, np.inf], "infinite in row 3"),
        ("sample_weight", [0] * 4, "every sample_weight is zero"),
        ("sample_weight", np.ones((4, 2)), "2 columns"),
        ("covariates", pd.DataFrame({"id": list("wxyz")}), "'id' of covariates.*every row"),
        ("covariates", pd.DataFrame({"site": ["a", "a", None, "b"]}), "'site'.*missing in row 2"),
        ("covariates", pd.Series(pd.date_range("2020", periods=4)), "must hold numbers"),
        ("covariates", np.arange(4).astype("datetime64[ns]"), "must hold real numbers"),
        ("groups", "subject", "'subject', but it must hold the values for each row"),
        ("groups", pd.Series([{}, {}, {}, {}]), "one label in each row"),
    ],
)
def test_other_faults_are_named(name, given, message):
    with pytest.raises(ValueError, match=message):
        converted(name, given)


def test_row_labels_in_another_order_are_matched():
    rng = np.random.default_rng(0)
    batch = pd.Series(rng.integers(0, 5, 300), [f"s{i}" for i in range(300)])
    table = pd.DataFrame(
        rng.normal(size=(300, 6)) + 2 * rng.normal(size=(5, 6))[batch], batch.index
    )
    table, weights = table.sort_index(), 1 + batch / 4
    for name, given in [
        ("groups", batch),
        ("covariates", batch.astype(str)),
        ("sample_weight", weights),
    ]:
        expected = l0.GraphicalL0().fit(table, **{name: given[table.index].to_numpy()}).precision_
        fits = [
            l0.GraphicalL0().fit(table, **{name: given}).result_,
            l0.bootstrap(table, 2, **{name: given}).fit,
            l0.compare(table[::-1], table, n_permutations=19, **{name: [given] * 2}).fits["B"],
        ]
        for fit in fits:
            np.testing.assert_allclose(fit.precision, expected)


def test_rows_that_are_only_numbered_go_by_position_with_a_warning():
    table, batch = pd.DataFrame(chain()).sample(frac=1, random_state=0), np.arange(400) // 100
    with pytest.warns(l0.DataWarning, match="groups has the row labels of X in another order"):
        model = l0.GraphicalL0().fit(table, groups=pd.Series(batch))
    assert model.objective_ == l0.GraphicalL0().fit(table, groups=batch).objective_
