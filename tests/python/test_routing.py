"""scikit-learn's metadata routing."""

import pickle

import numpy as np
import pytest
import sklearn
from sklearn.model_selection import GroupKFold, cross_validate
from sklearn.pipeline import make_pipeline

from cases import chain
from l0precision import GraphicalL0, GraphicalL0CV

X, GROUPS = chain(120, 4), np.arange(120) % 6


@pytest.fixture(autouse=True)
def _routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


def search(cv):
    return GraphicalL0CV(lams=[0.05], ridges=[0.01], cv=cv)


@pytest.mark.parametrize(
    ("make", "keyword"),
    [
        (lambda: search(GroupKFold(3)), "groups"),
        (lambda: search(GroupKFold(3).set_split_request(groups="subject")), "subject"),
        (lambda: search(GroupKFold(3)).set_fit_request(groups="site"), "site"),
    ],
)
def test_groups_reach_the_splitter_through_a_pipeline(make, keyword):
    expected = search(list(GroupKFold(3).split(X, groups=GROUPS))).fit(X).best_score_
    pipeline = pickle.loads(pickle.dumps(sklearn.clone(make_pipeline(make()))))
    assert pipeline.fit(X, **{keyword: GROUPS})[-1].best_score_ == expected


@pytest.mark.parametrize("inner", [2, GroupKFold(2)])
def test_nested_splitters_get_groups_only_if_they_use_them(inner):
    scores = cross_validate(search(inner), X, cv=GroupKFold(2), params={"groups": GROUPS})
    assert np.isfinite(scores["test_score"]).all()


def test_a_request_follows_a_change_of_splitter():
    model = search(3).set_fit_request(groups=None)
    assert model.get_metadata_routing().fit.requests["groups"] is False
    assert model.set_params(cv=GroupKFold()).get_metadata_routing().fit.requests["groups"] is True


def test_runs_reach_an_autoregression_whatever_the_splitter():
    model, runs = (
        search([(np.arange(60), np.arange(60, 120))]).set_params(ar_order=1),
        np.sort(GROUPS),
    )
    expected = sklearn.clone(model).fit(X, groups=runs).objective_
    assert make_pipeline(model).fit(X, groups=runs)[-1].objective_ == expected


@pytest.mark.filterwarnings("ignore:the fit is to what the covariates")
def test_weights_and_covariates_reach_a_fit_and_weights_its_score():
    weights, covariates = 1 + GROUPS % 2, np.cos(np.arange(120))
    rows = {"sample_weight": weights, "covariates": covariates, "groups": GROUPS}
    model = GraphicalL0().set_fit_request(**dict.fromkeys(rows, True))
    pipeline = make_pipeline(model.set_score_request(sample_weight=True)).fit(X, **rows)
    assert model.objective_ == GraphicalL0().fit(X, **rows).objective_
    assert pipeline.score(X) == model.score(X)
    repeated = model.score(np.repeat(X, weights, axis=0))
    assert pipeline.score(X, sample_weight=weights) == pytest.approx(repeated)
