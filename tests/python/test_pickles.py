"""Pickles are stored data: those of every earlier release must open."""

import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import l0precision as l0
from cases import chain, covariance, named

X = named(chain(200, 4))


def one_of_each():
    model = l0.GraphicalL0().fit(X)
    return {
        "model": model,
        "cv": l0.GraphicalL0CV(lams=[0.05], ridges=[0.01], cv=2).fit(X),
        "edge": model.edges_[0],
        "path": l0.path(X.cov(), [1, 0.05], n_samples=200),
        "certificate": l0.certify(covariance(X), model.precision_, model.lam_),
        "stars": l0.stars(X, [0.05, 0.005], threshold=0.01, random_state=0),
        "bootstrap": l0.bootstrap(X, 3, random_state=0),
    }


def assert_works(stored):
    for model in (stored["model"], stored["cv"]):
        assert_allclose(model.covariance_ @ model.precision_, np.eye(4), atol=1e-10)
        assert model.score(X) == pytest.approx(clone(model).fit(X).score(X))
    assert stored["edge"] == stored["model"].edges_[0]
    assert stored["path"].best.n_edges == stored["certificate"].n_edges == 3
    assert stored["stars"].lam == 0.05
    assert stored["bootstrap"].edges[0].frequency == 1
    assert stored["bootstrap"].score(X) == pytest.approx(stored["model"].score(X), abs=0.1)
    assert all(repr(value) for value in stored.values())


def test_everything_pickles_under_its_public_name():
    data = pickle.dumps(one_of_each())
    assert_works(pickle.loads(data))
    words = {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}
    assert {word for word in words if word.startswith(("l0precision", "sklearn", "scipy"))} == {
        "l0precision"
    }


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 1 cannot read NumPy 2's arrays")
def test_format_1_opens():
    # Never write this file again. A new format gets a new file, from `one_of_each`.
    assert_works(pickle.loads(Path(__file__).with_name("format1.pickle").read_bytes()))


def test_dense_matrices_are_not_stored():
    model = l0.GraphicalL0().fit(chain(p=30))
    before, expected = pickle.dumps(model), model.covariance_
    assert pickle.dumps(model) == before
    assert_array_equal(pickle.loads(before).covariance_, expected)


def test_a_setting_newer_than_the_pickle_takes_its_default():
    state = l0.GraphicalL0(gamma=1).__getstate__()
    del state["fields"]["drop_constant"]
    model = object.__new__(l0.GraphicalL0)
    model.__setstate__(state)
    assert model.get_params() == l0.GraphicalL0(gamma=1).get_params()


def test_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="upgrade"):
        l0.GraphicalL0().__setstate__({"format": 2, "fields": {}})
