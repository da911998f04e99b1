"""The limits that other libraries and schedulers set on threads."""

import joblib
import pytest
from joblib.parallel import ThreadingBackend
from threadpoolctl import threadpool_info, threadpool_limits

import l0precision as l0
from cases import chain
from l0precision import _core
from l0precision._bridge.parallel import threads_per_task
from l0precision._bridge.threads import thread_count


def listed():
    (pool,) = (pool for pool in threadpool_info() if pool["internal_api"] == "l0precision")
    assert pool["filepath"].endswith(_core.__file__.rpartition("l0precision")[2])
    return pool["num_threads"]


@pytest.fixture(autouse=True)
def _six_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "6")


def test_threadpoolctl_limits_the_default_and_lifts_the_limit_again():
    with threadpool_limits(2):
        with threadpool_limits(1, "openmp"):
            assert thread_count(None) == listed() == 1
            assert (thread_count(3), thread_count(-1)) == (3, joblib.cpu_count())
        assert thread_count(None) == listed() == 2
    with threadpool_limits(1, "blas"):
        assert (thread_count(None), listed()) == (None, 6)


def test_the_limit_reaches_the_core(monkeypatch):
    asked, solve = [], _core.solve
    monkeypatch.setattr(_core, "solve", lambda *given: asked.append(given[-1]) or solve(*given))
    with threadpool_limits(1):
        l0.GraphicalL0().fit(chain())
    assert [options["n_threads"] for options in asked] == [1]


@pytest.mark.parametrize("setting", ["4", "4,2", " 4 ", "4 , 1", "+4"])
def test_workers_share_what_the_environment_allows(setting, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert threads_per_task(ThreadingBackend(), 2, None) == 2
    assert listed() == 4


@pytest.mark.parametrize("setting", ["", "0", "-2", "many"])
def test_a_setting_that_is_no_count_is_ignored(setting, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert listed() == joblib.cpu_count()
