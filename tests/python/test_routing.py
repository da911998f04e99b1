"""scikit-learn's metadata routing."""

import pickle

import numpy as np
import pytest
import sklearn
from sklearn.model_selection import GroupKFold, cross_validate
from sklearn.pipeline import make_pipeline

from cases import chain
from l0precision import GraphicalL0CV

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
