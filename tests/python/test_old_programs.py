"""Small programs that ran with each release, with the results that they had there."""

import dataclasses

import dask.array
import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose
from problems import messy
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import l0precision as l0
from cases import chain, chain_pairs, covariance, f1, named, pairs
from l0precision import GraphicalL0

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
X, GROUPS = chain(300, 5), np.arange(300) % 6
HOLED = np.where(np.random.default_rng(1).random(X.shape) < 0.05, np.nan, X)


class TestFirstRelease:
    @pytest.mark.parametrize("correlation", ["pearson", "spearman", "kendall", "nonparanormal"])
    @pytest.mark.parametrize("x", [X, HOLED])
    def test_a_tall_dask_array(self, correlation, x):
        model = GraphicalL0(correlation=correlation)
        expected = model.fit(x).precision_
        assert_allclose(model.fit(dask.array.from_array(x, 100)).precision_, expected, atol=1e-5)

    def test_a_grouped_search_with_metadata_routing(self):
        with sklearn.config_context(enable_metadata_routing=True):
            search = GridSearchCV(GraphicalL0(), {"gamma": [0, 1]}, cv=GroupKFold(3))
            search.fit(X, groups=GROUPS)
        assert_allclose(search.best_estimator_.location_, X.mean(0))
        assert pairs(search.best_estimator_.edges_) == chain_pairs(5)

    def test_groups_only_split_the_folds(self):
        shifted = X + GROUPS[:, None]
        model = l0.GraphicalL0CV(lams=[0.02], ridges=[0], cv=GroupKFold(3))
        expected = GraphicalL0(lam=0.02).fit(shifted).precision_
        assert_allclose(model.fit(shifted, groups=GROUPS).precision_, expected, atol=1e-5)

    @pytest.mark.parametrize("correlation", ["pearson", "spearman"])
    def test_a_fit_is_a_dataclass(self, correlation):
        fit = GraphicalL0(correlation=correlation).fit(HOLED).result_
        assert dataclasses.asdict(fit)["lam"] == fit.lam
        assert dataclasses.replace(fit, n_iter=0).edges == fit.edges

    def test_a_pipeline(self):
        scores = cross_val_score(make_pipeline(StandardScaler(), GraphicalL0()), X, cv=3)
        assert scores.mean() == pytest.approx(-6.05, abs=0.15)

    def test_solving_a_matrix_and_certifying_it(self):
        fit = l0.solve(covariance(X), n_samples=300)
        assert l0.certify(covariance(X), fit.precision, fit.lam).n_edges == 4
        assert pairs(l0.path(covariance(X), n_samples=300).best.edges) == chain_pairs(5)


class TestSecondRelease:
    @pytest.mark.parametrize("flaw", ["all_three", "ordinal", "skewed"])
    def test_auto_with_its_report(self, flaw):
        x, truth = messy(flaw, 45, 1500)
        fit = GraphicalL0.auto().fit(named(x)).result_
        assert f1(GraphicalL0.auto().fit(x).edges_, truth) > 0.9
        assert dataclasses.asdict(fit)["choices"] == fit.choices != ()
        assert len(l0.centrality(fit)) == 45
        assert "v44" in fit.to_html()

    def test_what_comes_with_the_rows(self):
        age = np.cos(np.arange(300))
        shifted = X + GROUPS[:, None] + 3 * age[:, None]
        model = GraphicalL0().fit(shifted, groups=GROUPS, covariates=age, sample_weight=2 + age)
        assert pairs(model.edges_) == chain_pairs(5)

    def test_resampling_groups_and_prediction(self):
        assert l0.bootstrap(X, 5, auto=True, random_state=0).edges[0].frequency == 1
        assert l0.compare(X[:150], X[150:], n_permutations=19, random_state=0).p_value > 0.05
        assert pairs(l0.fit_groups({"a": X[:150], "b": X[150:]})["b"].edges) == chain_pairs(5)
        assert l0.GraphShrinkage(cv=2).fit(X).score(X) == pytest.approx(-7.05, abs=0.15)

    def test_ordered_categories_are_read_in_their_order(self):
        grade = pd.Categorical(np.digitize(X[:, 0], [-1, 0, 1]), [3, 2, 1, 0], ordered=True)
        (edge,) = GraphicalL0().fit(pd.DataFrame({"grade": grade, "y": X[:, 1]})).edges_
        assert edge.partial_correlation < 0
