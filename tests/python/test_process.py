"""A fit among threads, signals, forks and imports."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.pipeline import make_pipeline

import l0precision as l0
from cases import ROOT, chain, covariance
from l0precision import _core
from l0precision._inputs.options import Covariance

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


@pytest.fixture
def ctrl_c():
    """A shell makes its background jobs ignore the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def script(source):
    return python("-c", textwrap.dedent(source))


@POSIX
def test_another_thread_runs_during_a_fit_and_can_interrupt_it(monkeypatch, ctrl_c):
    started, lines = threading.Event(), []

    class Stderr:
        def write(self, line):
            lines.append(line)
            started.set()

    def interrupt():
        if started.wait(30):
            signal.raise_signal(signal.SIGINT)

    # Left alone, this takes thousands of sweeps.
    samples = np.random.default_rng(0).standard_normal((400, 200)).cumsum(axis=1)
    monkeypatch.setattr(sys, "stderr", Stderr())
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        l0.solve(covariance(samples), 1e-3, method="paper", tol=0, max_iter=10**4, verbose=True)
    assert 0 < len(lines) < 1000
    assert l0.solve(np.eye(2), 0.1).converged


def test_fits_on_any_threads_give_the_same_bits():
    samples = chain(200, 150)
    with ThreadPoolExecutor(3) as pool:
        models = list(pool.map(lambda n: l0.GraphicalL0(n_threads=n).fit(samples), [1, 2, 5, -1]))
    for model in models[1:]:
        assert_array_equal(model.precision_, models[0].precision_)


@POSIX
def test_a_forked_child_fits_after_its_parent_and_none_imports_scikit_learn():
    script("""
        import os, signal, sys
        import l0precision as l0
        assert "numpy" not in sys.modules
        import numpy as np

        S = 0.5 ** np.abs(np.subtract.outer(range(150), range(150)))
        def work():
            fit = l0.solve(S, 0.02, n_threads=2)
            assert l0.certify(S, fit.sparse_precision, 0.02)
            return fit.covariance

        expected = work()
        if (child := os.fork()) == 0:
            signal.alarm(30)
            os._exit(0 if np.array_equal(work(), expected) else 1)
        assert os.waitpid(child, 0)[1] == 0
        l0.path(S, [0.1]), l0.fit_graph(S, np.eye(150)), l0.solve_l1(S, 0.4)
        assert "sklearn" not in sys.modules
    """)


def test_a_panic_is_an_ordinary_exception():
    with pytest.raises(RuntimeError, match="internal error"):
        _core.complete(np.zeros((1, 2)), np.eye(1), np.ones(1))


def test_a_million_variables_work_from_the_sparse_result():
    p = 10**6
    fields = _core.solve(Covariance(np.eye(2) + 1), {"lam": 0.01})
    fields.update(columns=np.arange(p), location=np.zeros(p), _diagonal=np.full(p, 2 / 3))
    model = l0.GraphicalL0()
    model.result_, model.n_features_in_ = l0.Fit(_names=None, **fields), p
    assert model.sparse_precision_.nnz == p + 2
    assert model.mahalanobis(np.ones((1, p))) == pytest.approx([2 / 3 * (p - 1)])
    log_det = (p - 2) * np.log(2 / 3) - np.log(3)
    assert model.score(np.zeros((1, p))) == pytest.approx((log_det - p * np.log(2 * np.pi)) / 2)
    for name in ("precision_", "covariance_", "partial_correlation_"):
        with pytest.raises(MemoryError, match=r"GiB.*sparse_precision_"):
            getattr(model, name)


def test_the_module_runs_the_command():
    assert l0.__version__ in python("-m", "l0precision", "--version")
    edges = python("-m", "l0precision", "fit", str(ROOT / "examples" / "wine_red.csv"))
    assert edges.startswith("source,target,partial_correlation,precision\n")


@POSIX
def test_the_command_dies_on_ctrl_c(ctrl_c):
    command = [sys.executable, "-m", "l0precision", "fit", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        # More than a pipe holds, so the command is reading once this has been written.
        process.stdin.write(b"1,2\n" * 100_000)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == -signal.SIGINT


def test_every_public_name_can_be_imported():
    for name in l0.__all__:
        assert getattr(l0, name).__name__ == name
        assert getattr(l0, name).__doc__


def test_showing_an_estimator_builds_no_matrix():
    model = l0.GraphicalL0()
    assert "precision_" not in dir(model)
    before = set(vars(model.fit(chain()).result_))
    for shown in (model, make_pipeline(model)):
        assert "GraphicalL0" in shown._repr_mimebundle_()["text/html"]
    assert {"precision_", "covariance_", "edges_", "lam_", "fit"} <= set(dir(model))
    assert set(vars(model.result_)) == before
