"""Every container gives the fit of the plain array that it holds."""

from decimal import Decimal

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal

import l0precision as l0
from cases import chain, named
from l0precision._inputs import as_floats, ordinal_columns

X = np.round(10 * chain(200, 4))
NAMES = list(named(X))
EXPECTED = l0.GraphicalL0().fit(X)
HOLED = np.where(np.arange(X.size).reshape(X.shape) % 37 == 0, np.nan, X)
LEVELS = ["never", "seldom", "often", "always"]
ANSWERS = ["often", None, "never", "always", "often"]


def arrow(samples, dtype="float64"):
    table = pa.Table.from_pandas(named(samples))
    return table.cast(pa.schema(dict.fromkeys(NAMES, dtype)))


def annotated(matrix):
    return anndata.AnnData(matrix, var=pd.DataFrame(index=NAMES))


def masked(samples):
    return np.ma.masked_equal(np.nan_to_num(samples, nan=1e6), 1e6)


NAMED = {
    "arrow": arrow,
    "arrow integers": lambda x: arrow(x, "int16"),
    "arrow decimals": lambda x: arrow(x, pa.decimal128(12, 2)),
    "arrow chunks": lambda x: pa.concat_tables([arrow(x[:50]), arrow(x[50:])]),
    "arrow with pandas' index": lambda x: pa.table(named(x).set_axis(np.arange(len(x)) ** 2)),
    "polars with it": lambda x: pl.from_arrow(pa.table(named(x).set_axis(np.arange(len(x)) ** 2))),
    "arrow batch": lambda x: arrow(x).to_batches()[0],
    "pandas on arrow": lambda x: arrow(x, "int16").to_pandas(types_mapper=pd.ArrowDtype),
    "pandas decimals": lambda x: arrow(x, pa.decimal128(12, 2)).to_pandas(),
    "pandas arrow decimals": lambda x: arrow(x, pa.decimal128(12, 2)).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
    "pandas sparse": lambda x: named(x).astype(pd.SparseDtype(float, 0)),
    "polars Int128": lambda x: pl.from_arrow(arrow(x)).cast(pl.Int128),
    "polars Decimal": lambda x: pl.from_arrow(arrow(x)).cast(pl.Decimal(12, 2)),
    "anndata": annotated,
    "anndata sparse": lambda x: annotated(sp.csr_matrix(x, dtype=np.float32)),
    "anndata raw": lambda x: anndata.AnnData(x[:, :1], raw=annotated(sp.csr_matrix(x))).raw,
    "anndata view": lambda x: annotated(sp.csc_matrix(np.vstack([x, x + 1])))[: len(x)],
}
UNNAMED = {
    "pd.NA": lambda x: named(x).convert_dtypes().to_numpy(),
    "lists with pd.NA": lambda x: named(x).convert_dtypes().to_numpy().tolist(),
    "lists with None": lambda x: masked(x).tolist(),
    "masked rows": lambda x: list(masked(x)),
    "some masked rows": lambda x: tuple(row if row.mask.any() else row.data for row in masked(x)),
    "masked text": lambda x: np.ma.array(masked(x).astype(object).filled("?"), mask=np.isnan(x)),
    "csr_array": sp.csr_array,
    "csc_matrix": sp.csc_matrix,
    "coo_array": sp.coo_array,
}


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
@pytest.mark.parametrize("kind", [*NAMED, *UNNAMED])
def test_values_gaps_and_names_arrive(kind):
    form = {**NAMED, **UNNAMED}[kind]
    for samples in (X, HOLED):
        model, expected = l0.GraphicalL0().fit(form(samples)), l0.GraphicalL0().fit(samples)
        assert_array_equal(model.precision_, expected.precision_)
        assert_array_equal(model.mahalanobis(form(samples)), expected.mahalanobis(samples))
    assert model.result_.variables == (NAMES if kind in NAMED else [0, 1, 2, 3])
    assert list(getattr(model, "feature_names_in_", [])) == (NAMES if kind in NAMED else [])


@pytest.mark.parametrize("form", [arrow, lambda x: annotated(sp.csr_matrix(x))])
def test_the_functions_of_samples_take_them_too(form):
    assert l0.path_samples(form(X), [0.05])[0].edges == l0.path_samples(named(X), [0.05])[0].edges
    average = l0.bootstrap(form(X), 2, random_state=0)
    assert average.score(form(X)) == pytest.approx(average.score(named(X)[NAMES[::-1]]))


def test_reordered_columns_are_refused():
    with pytest.raises(ValueError, match="same order"):
        l0.GraphicalL0().fit(arrow(X)).score(arrow(X).select(NAMES[::-1]))
    with pytest.raises(ValueError, match="same order"):
        l0.GraphicalL0().fit(annotated(X)).score(annotated(X)[:, NAMES[::-1]])


@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
def test_anndata_left_on_disk(form, tmp_path):
    annotated(form(X)).write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    assert_array_equal(l0.GraphicalL0().fit(backed).precision_, EXPECTED.precision_)
    backed.file.close()


def test_wide_types_beside_others():
    frame = pl.DataFrame(
        {"big": pl.Series([2**100, None], dtype=pl.Int128), "cost": [Decimal("0.25"), None]}
    )
    values = as_floats(frame.with_columns(flag=True, none=None), "X")
    assert_array_equal(values, [[2.0**100, 0.25, 1, np.nan], [np.nan, np.nan, 1, np.nan]])


def ordered(answers=ANSWERS, levels=LEVELS):
    return pd.DataFrame({"age": 1.5, "item": pd.Categorical(answers, levels, ordered=True)})


@pytest.mark.parametrize(
    "frame",
    [
        ordered(),
        pl.DataFrame({"age": [1.5] * 5, "item": pl.Series(ANSWERS, dtype=pl.Enum(LEVELS))}),
        pa.table(ordered()),
        pa.concat_tables([pa.table(ordered()[:2]), pa.table(ordered()[2:])]),
        pa.table(ordered()).to_pandas(types_mapper=pd.ArrowDtype),
        ordered().assign(item=pd.cut([2.5, np.nan, 0.5, 3.5, 2.5], range(5))),
    ],
)
def test_ordered_categories_become_their_codes(frame):
    assert_array_equal(as_floats(frame, "X")[:, 1], [2, np.nan, 0, 3, 2])
    assert ordinal_columns(frame) == [1]


def test_falling_numbers_as_categories_are_read_in_their_order_with_a_warning():
    with pytest.warns(l0.DataWarning, match="'item' of X are numbers that do not rise"):
        values = as_floats(ordered([3, None, 9, 1, 3], [9, 5, 3, 1]), "X")
    assert_array_equal(values[:, 1], [2, np.nan, 0, 3, 2])


def test_rising_numbers_as_categories_keep_their_values():
    frame = ordered([1, 10, None, 2], [1, 2, 10])
    assert_array_equal(as_floats(frame, "X")[:, 1], [1, 10, np.nan, 2])
    assert ordinal_columns(frame) == [1]
    assert ordinal_columns(named(X).astype("category")) == ordinal_columns(X) == []


def test_new_rows_must_have_the_categories_that_were_fitted():
    answers = np.array(LEVELS)[np.digitize(X[:, 0], [-5, 0, 5])]
    frame = ordered(answers).assign(age=X[:, 1])
    model = l0.GraphicalL0().fit(frame)
    assert np.isfinite(model.score(frame[:5]))
    with pytest.raises(ValueError, match="'item' of X has the categories"):
        model.score(ordered(answers, sorted(LEVELS)))


UNORDERED = pd.DataFrame({"age": [1.0, 2, 3], "city": pd.Categorical(["Oslo", "Rome", "Oslo"])})


@pytest.mark.parametrize(
    ("samples", "error", "message"),
    [
        (UNORDERED, ValueError, "'city'.*no order.*ordered=True"),
        (pl.from_pandas(UNORDERED), ValueError, "'city'.*no order.*Enum"),
        (pa.table(UNORDERED), ValueError, "'city'.*no order"),
        (pa.table({"id": ["1", "2"]}), ValueError, "'id' of X holds string"),
        (pa.table({"day": pa.array([1, 2], "timestamp[s]")}), ValueError, "'day' of X holds time"),
        (
            pa.concat_tables([pa.table(ordered()), pa.table(ordered(levels=LEVELS[::-1]))]),
            ValueError,
            "'item'.*different categories",
        ),
        (pl.DataFrame(X).lazy(), TypeError, r"\.collect\(\)"),
        (anndata.AnnData(shape=(3, 2)), ValueError, "no X"),
        (sp.coo_array((10**7, 10**7)), MemoryError, None),
        (sp.csr_array(1j * X), ValueError, "(?i)complex"),
    ],
)
def test_refusals_name_the_cure(samples, error, message):
    with pytest.raises(error, match=message):
        l0.GraphicalL0().fit(samples)


def test_sparse_weights_are_not_taken_for_free_edges():
    with pytest.raises(TypeError, match="penalty_weights is sparse"):
        l0.GraphicalL0(penalty_weights=sp.eye_array(4)).fit(X)


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, sp.csc_matrix])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_dense_and_sparse_matrices_may_be_as_asymmetric(form, unit):
    S = np.linalg.inv(unit * np.array([[4, 1], [1, 1]]))

    def judges(gap):
        precision = form(unit * np.array([[4, 1], [1 + gap, 1]]))
        yield lambda: l0.certify(S, precision, 0.01).n_edges
        yield lambda: l0.solve(S, 0.01, init=precision).n_edges
        yield lambda: l0.metrics.f1_score(precision, S)

    # The limit is 1e-5 of the geometric mean of the diagonal entries, which is 2.
    assert [judge() for judge in judges(1.99e-5)] == [1, 1, 1]
    for judge in judges(2.01e-5):
        with pytest.raises(ValueError, match="not symmetric"):
            judge()
