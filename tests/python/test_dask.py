"""Tables that Dask holds give the fit to their rows, which are never collected."""

import pickle

import anndata
import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import l0precision as l0
from cases import chain, chain_pairs, named, pairs

X = chain(600, 5) + np.linspace(0, 0.5, 600)[:, None]
HOLED = named(X).mask((np.arange(600) < 130)[:, None] & (np.arange(5) == 2))


@pytest.fixture(autouse=True)
def _one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def frame(samples):
    return dd.from_pandas(samples, npartitions=6)


def assert_same(model, expected):
    assert pairs(model.edges_) == pairs(expected.edges_)
    assert_allclose(model.precision_, expected.precision_, 1e-6)
    assert_allclose(model.location_, expected.location_, 1e-12)
    assert_array_equal(model.result_.columns, expected.result_.columns)
    assert model.result_.n_samples == expected.result_.n_samples
    assert model.objective_ == pytest.approx(expected.objective_)
    assert model.n_features_in_ == expected.n_features_in_


def test_on_two_processes_only_moments_come_back(monkeypatch):
    noise = da.random.default_rng(0).standard_normal((200_000, 5), chunks=(20_000, 5))
    samples, sizes, gather = noise.cumsum(axis=1), [], Client.gather
    rows = samples.compute()

    def measured(*arguments, **keywords):
        sizes.append(len(pickle.dumps(result := gather(*arguments, **keywords))))
        return result

    monkeypatch.setattr(Client, "gather", measured)
    place = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **place) as cluster, Client(cluster):
        model = l0.GraphicalL0().fit(samples)
        table = l0.GraphicalL0().fit(dd.from_dask_array(samples, list("abcde")))
        score = model.score(samples)
    assert len(sizes) >= 3
    assert sum(sizes) < rows.nbytes / 1000
    assert_same(model, l0.GraphicalL0().fit(rows))
    assert pairs(model.edges_) == chain_pairs(5)
    assert_allclose(table.precision_, model.precision_, 1e-6)
    assert score == pytest.approx(model.score(rows))


FORMS = {
    "rows": lambda: da.from_array(X, (70, 5)),
    "tiles": lambda: da.from_array(X, (250, 2)),
    "whole columns": lambda: da.from_array(X, (600, 1)),
    "empty and single rows": lambda: da.from_array(X, ((0, 1, 299, 0, 1, 299), 5)),
    "unknown length": lambda: (tiles := da.from_array(X, (250, 2)))[tiles[:, 0] < 99],
    "sparse": lambda: da.from_array(X, (70, 5)).map_blocks(sp.csr_matrix),
    "frame": lambda: frame(named(X)),
    "nullable frame": lambda: frame(named(X).convert_dtypes()),
    "anndata": lambda: anndata.AnnData(da.from_array(X, (70, 5)), var=named(X).T[[]]),
}


@pytest.mark.parametrize("kind", FORMS)
def test_any_blocks_give_the_fit_and_scores_of_the_rows(kind):
    held, rows = FORMS[kind](), named(X) if kind.endswith(("frame", "anndata")) else X
    model, expected = l0.GraphicalL0().fit(held), l0.GraphicalL0().fit(rows)
    assert_same(model, expected)
    assert model.score(held) == pytest.approx(expected.score(rows))
    assert_allclose(model.mahalanobis(held), expected.mahalanobis(rows), 1e-6)


def test_an_offset_of_a_trillion_deviations_costs_no_digit():
    far = X + 1e12
    # The subtraction is exact, so this is the true covariance of the rounded values.
    expected = np.cov((far - 1e12).T, bias=True)
    assert_allclose(
        l0.GraphicalL0(0, tol=1e-12).fit(da.from_array(far, 7)).covariance_, expected, 1e-10
    )


WEIGHTS = np.where(np.eye(5, k=1) + np.eye(5, k=-1), 1, 0.0)
LEVELS = pd.cut(X[:, 0], [-9, -1, 0, 1, 9], labels=list("dcba"))


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        (named(X + 1), {"assume_centered": True}),
        (named(X), {"method": "paper", "ridge": 0.1, "gamma": 1}),
        (HOLED, {"missing": "drop"}),
        (named(X).assign(v1=0.1), {"drop_constant": True, "penalty_weights": WEIGHTS}),
        (named(X).assign(v0=LEVELS), {}),
        (named(X).assign(v1=0.1), {"drop_constant": "isolate", "ridge": 0.1}),
        (named(X).assign(v4=0.0), {"drop_constant": "isolate", "assume_centered": True}),
        (named(X), {"fdr": 0.05, "missing": "auto", "n_samples": 300.5}),
    ],
)
def test_settings_mean_what_they_do_in_memory(rows, settings):
    assert_same(l0.GraphicalL0(**settings).fit(frame(rows)), l0.GraphicalL0(**settings).fit(rows))


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
@pytest.mark.parametrize("drop_constant", [True, "isolate"])
def test_factors_are_found_from_moments(drop_constant):
    rng = np.random.default_rng(0)
    rows = named(chain(600, 60) + np.outer(rng.standard_normal(600), rng.normal(0, 1.5, 60)))
    rows["v0"] = 1.0
    with pytest.warns(l0.AssumptionWarning, match="n_factors") as told:
        plain = l0.GraphicalL0(drop_constant=drop_constant).fit(frame(rows))
    assert plain.findings_ == [w.message for w in told if w.category is l0.AssumptionWarning]
    assert "v0" not in plain.findings_[0].variables
    model, expected = (
        l0.GraphicalL0(n_factors="auto", drop_constant=drop_constant).fit(held)
        for held in (frame(rows), rows)
    )
    assert model.n_factors_ == 1
    assert pairs(model.edges_) == pairs(expected.edges_)
    assert_allclose(model.covariance_, expected.covariance_, atol=1e-3)


def test_what_is_left_out_is_told():
    with pytest.warns(l0.DataWarning, match="left out 130 of 600"):
        l0.GraphicalL0(missing="drop").fit(frame(HOLED))
    with pytest.warns(l0.DataWarning, match="constant.*'v1'"):
        l0.GraphicalL0(drop_constant=True).fit(frame(named(X).assign(v1=0.1)))


def test_a_path_needs_only_moments():
    found, expected = (l0.path_samples(held, n_lams=4) for held in (frame(named(X)), named(X)))
    assert_allclose(found.ebic, expected.ebic)
    assert_allclose(found.best.location, expected.best.location)


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        (HOLED, {"missing": "error"}, "130 of 600 rows.*'v2'"),
        (HOLED[:131], {"missing": "drop"}, "1 complete rows of 131"),
        (named(X).assign(v3=np.inf), {"missing": "drop"}, "infinite values in 'v3'"),
        (named(X).assign(v1=0.1), {}, "constant in 'v1'"),
        (named(X).assign(v1=1e200 * X[:, 1]), {}, "'v1'"),
        (named(X).assign(city="Oslo"), {}, "column 'city'"),
    ],
)
def test_bad_values_are_named(rows, settings, message):
    with pytest.raises(ValueError, match=message):
        l0.GraphicalL0(**settings).fit(frame(rows))


def test_new_rows_are_checked():
    model = l0.GraphicalL0().fit(frame(named(X)))
    assert model.score(frame(HOLED)) == pytest.approx(model.score(HOLED))
    with pytest.raises(ValueError, match="same order"):
        model.score(frame(named(X).iloc[:, ::-1]))
    with pytest.raises(ValueError, match=r"infinite.*'v3'"):
        model.score(frame(named(X).assign(v3=np.inf)))


@pytest.mark.filterwarnings("ignore:.*are missing")
@pytest.mark.parametrize(
    ("rows", "call"),
    [
        (X, lambda held: l0.GraphicalL0(correlation="spearman").fit(held).precision_),
        (HOLED.to_numpy(), lambda held: l0.GraphicalL0().fit(held).precision_),
        (X, lambda held: l0.GraphicalL0.auto().fit(held).precision_),
        (X, lambda held: l0.GraphicalL0().fit(held, sample_weight=np.arange(600)).precision_),
        (X, lambda held: l0.path_samples(held, n_lams=3, groups=np.arange(600) % 2).ebic),
        (X, lambda held: l0.GraphicalL0(ar_order=1).fit(X).score(held)),
        (X, lambda held: l0.GraphicalL0CV(cv=2).fit(held).precision_),
        (X, lambda held: l0.stars(held, [0.05, 1e-4], random_state=0).fit.precision),
        (X, lambda held: l0.bootstrap(held, 3, random_state=0).precision),
    ],
)
def test_what_needs_the_rows_collects_them(rows, call):
    array = da.from_array(rows, 250)
    for held in (array, array[~(array[:, 0] > 99)], frame(pd.DataFrame(rows))):
        with pytest.warns(l0.DataWarning, match="collected all 600 rows"):
            assert_allclose(call(held), call(rows))


def test_rows_that_do_not_fit_in_memory_are_not_collected():
    unreadable = da.from_delayed(dask.delayed(pytest.fail)("a row was read"), (10**13, 5), float)
    with pytest.raises(MemoryError, match="needs the rows of X from Dask"):
        l0.GraphicalL0(correlation="spearman").fit(unreadable)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (l0.GraphicalL0(drop_constant="keep").fit, "drop_constant"),
        (l0.GraphicalL0(gamma=-1).fit, "gamma"),
    ],
)
def test_what_cannot_be_done_is_refused_before_a_row_is_read(call, message):
    unreadable = da.from_delayed(dask.delayed(pytest.fail)("a row was read"), (600, 5), float)
    with pytest.raises(ValueError, match=message):
        call(unreadable)


def test_partitions_must_agree_on_their_categories():
    held = frame(named(X).assign(v0=LEVELS))
    with pytest.raises(ValueError, match=r"'v0'.*set_categories"):
        l0.GraphicalL0().fit(held.assign(v0=held["v0"].cat.as_unknown()))
