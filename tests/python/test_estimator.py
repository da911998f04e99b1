"""GraphicalL0 among scikit-learn, data frames and nilearn."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal
from sklearn.covariance import EmpiricalCovariance
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import l0precision as l0
from cases import chain, chain_pairs, covariance, named, pairs
from l0precision import GraphicalL0, GraphicalL0CV

X = chain()


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning", "ignore::l0precision.RidgeWarning")
@pytest.mark.filterwarnings("ignore:the chains disagree")
@pytest.mark.parametrize("estimator", [GraphicalL0(), GraphicalL0CV(cv=2), l0.GraphPosterior()])
def test_scikit_learns_checks(estimator):
    estimator_checks.check_estimator(estimator, on_skip=None)
    estimator_checks.check_dataframe_column_names_consistency("estimator", estimator)


def test_it_is_solve_on_the_covariance_that_divides_by_n():
    model, fit = GraphicalL0().fit(X), l0.solve(covariance(X), n_samples=len(X))
    assert pairs(model.edges_) == chain_pairs()
    assert_allclose(model.precision_, fit.precision, atol=1e-6)
    assert_allclose(model.location_, X.mean(axis=0))
    assert model.objective_ == pytest.approx(fit.objective)
    assert (model.lam_, model.ridge_, model.converged_) == (fit.lam, 0, True)


@pytest.mark.parametrize("centered", [False, True])
def test_without_a_penalty_it_is_the_empirical_covariance(centered):
    ours = GraphicalL0(0, assume_centered=centered).fit(X + 1)
    theirs, new = EmpiricalCovariance(assume_centered=centered).fit(X + 1), chain(20, seed=1)
    assert_allclose(ours.covariance_, theirs.covariance_, atol=1e-6)
    assert_allclose(ours.get_precision(), theirs.get_precision(), atol=1e-5)
    assert_allclose(ours.mahalanobis(new), theirs.mahalanobis(new), rtol=1e-5)
    assert ours.score(new) == pytest.approx(theirs.score(new))
    assert ours.error_norm(theirs.covariance_) < 1e-10


def test_missing_values_are_integrated_out_of_scores():
    model, new = GraphicalL0(0.001).fit(X), chain(30, seed=1)
    new[np.random.default_rng(0).random(new.shape) < 0.4] = np.nan
    densities, distances = [], []
    for row in new:
        seen = ~np.isnan(row)
        gap, block = (row - model.location_)[seen], model.covariance_[np.ix_(seen, seen)]
        densities.append(multivariate_normal(cov=block).logpdf(gap))
        distances.append(gap @ np.linalg.solve(block, gap))
    assert model.score(new) == pytest.approx(np.mean(densities))
    assert_allclose(model.mahalanobis(new), distances)


def test_in_a_pipeline_under_a_grid_search():
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), GraphicalL0())
    search = GridSearchCV(pipeline, {"graphicall0__lam": [10, 0.02]}, cv=3).fit(named(X))
    assert search.best_params_ == {"graphicall0__lam": 0.02}
    assert ("v0", "v1") in pairs(search.best_estimator_[-1].edges_)


def test_as_the_covariance_of_a_discriminant_analysis():
    y = np.arange(len(X)) % 2
    shifted = X + 3 * np.outer(y, np.arange(8) == 3)
    lda = LinearDiscriminantAnalysis("lsqr", covariance_estimator=GraphicalL0()).fit(shifted, y)
    by_class = [GraphicalL0().fit(shifted[y == label]).covariance_ for label in (0, 1)]
    assert_allclose(lda.covariance_, np.mean(by_class, axis=0))
    assert lda.score(shifted, y) > 0.9


def test_as_the_estimator_of_nilearns_connectivity():
    connectome = pytest.importorskip("nilearn.connectome")
    subjects = [chain(seed=seed) for seed in range(3)]
    measure = connectome.ConnectivityMeasure(GraphicalL0(), kind="partial correlation")
    for subject, matrix in zip(subjects, measure.fit_transform(subjects), strict=True):
        assert_allclose(matrix, GraphicalL0().fit(subject).partial_correlation_, atol=1e-6)


@pytest.mark.parametrize("frame", [named(X), pl.DataFrame(named(X).to_dict("list"))])
def test_column_names_reach_the_edges(frame):
    model = GraphicalL0().fit(frame)
    assert pairs(model.edges_) == {(f"v{i}", f"v{j}") for i, j in chain_pairs()}
    assert list(model.to_networkx()) == list(frame.columns)
    assert len(model.to_frame()) == 7
    with pytest.raises(ValueError, match="same order"):
        model.score(frame[list(frame.columns)[::-1]])


def test_labels_that_are_numbers_or_repeated_are_kept_apart():
    years = GraphicalL0().fit(pd.DataFrame(X[:, :2], columns=[1999, "now"]))
    assert pairs(years.edges_) == {(1999, "now")}
    with pytest.raises(ValueError, match="same order"):
        years.score(pd.DataFrame(X[:, :2], columns=["now", 1999]))
    repeated = GraphicalL0().fit(pd.DataFrame(X[:, :4], columns=["a", "a", "a.1", "a"]))
    assert repeated.result_.variables == ["a", "a.2", "a.1", "a.3"]


@pytest.mark.parametrize(
    "form",
    [
        lambda x: named(x).convert_dtypes(),
        lambda x: named(x).astype(object).where(~np.isnan(x), pd.NA),
        lambda x: named(x).astype(object).where(~np.isnan(x), None),
        lambda x: named(x).astype({"v1": "category"}),
        lambda x: pl.DataFrame(x).fill_nan(None).cast(pl.Int64),
        lambda x: np.ma.masked_equal(np.nan_to_num(x, nan=-999).astype(int), -999),
    ],
)
def test_every_way_to_mark_a_missing_value(form):
    holed = np.round(10 * X)
    holed[::7, 1] = holed[3, 5] = np.nan
    with pytest.warns(l0.DataWarning, match="59 of 3200 values"):
        expected = GraphicalL0().fit(holed).precision_
    with pytest.warns(l0.DataWarning, match="59 of 3200 values"):
        assert_array_equal(GraphicalL0().fit(form(holed)).precision_, expected)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (named(X).assign(city="Oslo"), "column 'city'"),
        (named(X).assign(day=pd.Timestamp("2020-01-01")), "column 'day'"),
        (pl.DataFrame(X).with_columns(city=pl.lit("Oslo")), "column 'city'"),
        (named(X).assign(v2=np.inf), "'v2'"),
        (X[:1], "1 sample"),
        (X[:0], "0 sample"),
        (X[:, 0], "2D"),
    ],
)
def test_bad_samples_are_named_and_leave_the_last_fit_alone(samples, message):
    model = GraphicalL0().fit(X[:, :3])
    with pytest.raises(ValueError, match=message):
        model.fit(samples)
    assert model.n_features_in_ == len(model.precision_) == 3
    assert not hasattr(model, "feature_names_in_")


def test_new_samples_are_checked():
    with pytest.raises(NotFittedError):
        GraphicalL0().score(X)
    assert not hasattr(GraphicalL0(), "covariance_")
    model = GraphicalL0(missing="error").fit(named(X))
    with pytest.raises(ValueError, match="infinite in row 0, column 'v2'"):
        model.score(named(X).assign(v2=np.inf))
    with pytest.raises(ValueError, match="NaN in row 0, column 'v4'"):
        model.mahalanobis(named(X).assign(v4=np.nan))


@pytest.mark.parametrize("category", [ConvergenceWarning, l0.ConvergenceWarning])
def test_non_convergence_is_either_packages_warning(category):
    with pytest.warns(category, match="after 1 iterations"):
        assert not GraphicalL0(method="paper", max_iter=1).fit(X).converged_


def test_a_warm_start_continues_if_the_variables_are_the_same():
    model = GraphicalL0(method="paper", warm_start=True).fit(X)
    first = model.result_
    assert model.fit(X).result_.objectives[0] == pytest.approx(first.objective)
    assert model.n_iter_ < first.n_iter
    assert model.fit(X[:, :3]).precision_.shape == (3, 3)


def test_a_new_fit_never_reuses_an_array():
    model = GraphicalL0().fit(X)
    first, copy = model.covariance_, model.covariance_.copy()
    assert not np.allclose(model.fit(2 * X).covariance_, first)
    assert_array_equal(first, copy)


def test_verbose_shows_each_iteration(capsys):
    GraphicalL0(method="paper").fit(X)
    assert capsys.readouterr() == ("", "")
    model = GraphicalL0(method="paper", verbose=True).fit(X)
    out, err = capsys.readouterr()
    assert out == ""
    assert f"iteration {model.n_iter_}: objective" in err
