"""Cross-validation, stability selection and the bootstrap, against loops over plain fits."""

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV, GroupKFold

import l0precision as l0
from cases import chain, chain_pairs, named, pairs
from l0precision import GraphicalL0, GraphicalL0CV
from l0precision._bridge import parallel as _parallel
from l0precision._estimators import tuning as _tuning

X = chain(200)


def draws(count, size, replace, seed=0):
    generators = map(np.random.default_rng, _parallel.seeds(seed, count))
    return [generator.choice(len(X), size, replace) for generator in generators]


def test_cross_validation_equals_a_grid_search():
    lams, ridges, groups = [5, 0.06], [0, 0.2], np.arange(200) % 3
    model = GraphicalL0CV(lams=lams, ridges=ridges, cv=GroupKFold(3)).fit(X, groups=groups)
    grid = {"lam": lams, "ridge": ridges}
    search = GridSearchCV(GraphicalL0(), grid, cv=GroupKFold(3)).fit(X, groups=groups)
    assert model.cv_results_["params"] == search.cv_results_["params"]
    for key in ("split2_test_score", "mean_test_score", "std_test_score", "rank_test_score"):
        assert_allclose(model.cv_results_[key], search.cv_results_[key], atol=1e-6)
    assert model.best_params_ == search.best_params_ == {"lam": model.lam_, "ridge": model.ridge_}
    assert_allclose(model.precision_, search.best_estimator_.precision_, atol=1e-6)


def test_cross_validation_shrinks_where_samples_are_few():
    loadings = np.random.default_rng(0).standard_normal((6, 20))
    samples = chain(2040, 6) @ loadings + np.random.default_rng(1).normal(0, 2, (2040, 20))
    train, test = samples[:40], samples[40:]
    model = GraphicalL0CV().fit(train)
    assert model.ridge_ > 0
    assert model.score(test) > GraphicalL0().fit(train).score(test)


def test_the_default_search_reaches_a_peak_without_trying_everything():
    tried = {}

    def score(lam, ridges):
        for ridge in ridges:
            rung = _tuning.LADDER.index(ridge)
            tried[lam, ridge] = (
                -np.inf if rung < 5 else -((rung - 7) ** 2) - np.log(lam / 0.01) ** 2
            )
        return [tried[lam, ridge] for ridge in ridges]

    _tuning.explore(score, None, None, n=100, p=10, ebic_lam=np.log(100 * 10**2) / 200)
    assert max(tried, key=tried.get) == (pytest.approx(np.log(1e4) / 200 / 4), 0.4)
    assert len(tried) <= 12


def test_cross_validation_passes_over_what_cannot_be_fitted():
    doubled = np.column_stack([X, X[:, 0]])
    model = GraphicalL0CV(lams=[0.05], ridges=[0, 0.1]).fit(doubled)
    assert np.isnan(model.cv_results_["mean_test_score"][0])
    assert model.ridge_ == 0.1
    with pytest.raises(ValueError, match="add 'auto' to the ridges"):
        GraphicalL0CV(lams=[0.05], ridges=[0]).fit(doubled)


def test_cross_validation_takes_missing_values_and_a_column_that_varies_in_one_fold():
    samples = np.column_stack([X, np.arange(200) == 0])
    samples[5::9, 2] = np.nan
    with pytest.warns(l0.DataWarning, match="missing") as caught:
        model = GraphicalL0CV().fit(samples)
    assert len(caught) == 1
    assert np.isfinite(model.best_score_)
    assert pairs(model.edges_) >= chain_pairs()


def test_stars_follows_its_definition():
    lams = [0.1, 0.05, 0.02, 0.01, 0.005, 0.002]
    result = l0.stars(X, lams, random_state=0)
    paths = [l0.path_samples(X[rows], lams) for rows in draws(20, 141, replace=False)]
    shares = np.mean([[fit.precision != 0 for fit in path] for path in paths], axis=0)
    instability = (4 * shares * (1 - shares)).sum(axis=(1, 2)) / (8 * 7)
    assert_allclose(result.instability, instability)
    chosen = np.argmax(instability > 0.1) - 1
    assert result.lam == lams[chosen]
    assert result.frequency.tolist() == [shares[chosen][edge[:2]] for edge in result.fit.edges]


@pytest.mark.parametrize(("n", "p"), [(1000, 6), (100, 30)])
def test_stars_finds_a_chain(n, p):
    result = l0.stars(chain(n, p), random_state=0)
    assert pairs(result.fit.edges) >= chain_pairs(p)
    is_stable = np.maximum.accumulate(result.instability) <= 0.1
    assert result.lam == result.lams[is_stable].min() > result.lams.min()


@pytest.mark.parametrize(("lams", "end"), [([9, 8], "smallest"), ([0.002, 0.001], "largest")])
def test_stars_says_when_the_threshold_is_outside_the_grid(lams, end):
    with pytest.warns(l0.ConvergenceWarning, match=f"at the {end} penalty"):
        l0.stars(X, lams, random_state=0)


@pytest.mark.parametrize(("subsample", "size"), [(None, 200), (0.5, 100)])
def test_the_bootstrap_follows_its_definition(subsample, size):
    result = l0.bootstrap(X, 25, subsample=subsample, confidence=0.8, ridge=0.05, random_state=0)
    models = [GraphicalL0(ridge=0.05).fit(X[rows]) for rows in draws(25, size, subsample is None)]
    partials = np.array([model.partial_correlation_ for model in models])
    average = np.mean([model.precision_ for model in models], axis=0)
    assert_allclose(result.precision, average)
    assert_allclose(result.covariance @ average, np.eye(8), atol=1e-10)
    assert len(result.edges) == np.count_nonzero(np.triu(average, 1))
    for i, j, frequency, partial, *bounds in result.edges:
        assert frequency == np.mean(partials[:, i, j] != 0)
        assert partial == result.fit.partial_correlation[i, j]
        assert_allclose(bounds, np.quantile(partials[:, i, j], [0.1, 0.9]), atol=1e-15)
    assert pairs(result.edges[:7]) == chain_pairs()
    assert list(result.to_frame().itertuples(index=False)) == result.edges
    gaps = X - X.mean(axis=0)
    deviance = np.vdot(gaps @ average, gaps) / 200 - np.linalg.slogdet(average / 2 / np.pi)[1]
    assert result.score(X) == pytest.approx(-deviance / 2)


def test_the_bootstrap_scores_new_samples_by_name():
    result = l0.bootstrap(named(X), 3, random_state=np.random.RandomState(0))
    assert result.score(named(X).iloc[:, ::-1]) == result.score(X)
    with pytest.raises(ValueError, match="3 columns"):
        result.score(X[:, :3])


def test_a_column_that_turns_constant_does_not_spoil_the_bootstrap():
    samples = np.column_stack([np.arange(200) == 0, X])
    samples[0, 1] = 30
    result = l0.bootstrap(samples, 30, random_state=0)
    assert 0 < sum(0 not in rows for rows in draws(30, 200, replace=True)) < 30
    rare = next(edge for edge in result.edges if edge[:2] == (0, 1))
    assert rare.frequency == 1
    assert rare.lower > 0
    assert np.linalg.eigvalsh(result.precision)[0] > 0


def test_the_bootstrap_of_an_empty_graph():
    result = l0.bootstrap(X, 2, lam=100)
    assert result.edges == []
    assert result.sparse_precision.nnz == 8


def test_many_fits_give_one_warning():
    with pytest.warns(l0.ConvergenceWarning) as caught:
        l0.bootstrap(X, 10, method="paper", max_iter=1)
    assert len(caught) == 2
    assert "in 10 of 10 resamples" in str(caught[1].message)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: l0.bootstrap(X, 0), "n_resamples is 0"),
        (lambda: l0.bootstrap(X, confidence=95), "confidence is 95"),
        (lambda: l0.bootstrap(X, subsample=100), "subsample is 100"),
        (lambda: l0.bootstrap(named(X).assign(v1=0)), "'v1'"),
        (lambda: l0.stars(X, subsample_size=200), "subsample_size is 200"),
        (lambda: l0.stars(X, [0.01], max_edges=1), "max_edges"),
        (lambda: GraphicalL0CV(lams=[-1]).fit(X), "lams is"),
        (lambda: GraphicalL0CV(ridges=["none"]).fit(X), "ridges is"),
        (lambda: GraphicalL0CV(method="x").fit(X), "method is 'x'"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def answers(n_jobs):
    model = GraphicalL0CV(cv=3, n_jobs=n_jobs).fit(X)
    stars = l0.stars(X, n_subsamples=4, random_state=1, n_jobs=n_jobs)
    resampled = l0.bootstrap(X, 6, random_state=1, n_jobs=n_jobs)
    scores = model.cv_results_["mean_test_score"]
    return np.concatenate([scores, stars.instability, resampled.precision.ravel()])


def task_threads(n_jobs, n_threads):
    def work(samples, options):
        return options["n_threads"]

    options = {"n_threads": n_threads}
    with _parallel.runner(work, X, options, n_jobs=n_jobs, verbose=False, label="", total=1) as run:
        return run([()])[0]


@pytest.mark.parametrize(("backend", "n_jobs"), [("threading", 3), ("loky", 2)])
def test_a_seed_gives_one_answer_on_any_backend(backend, n_jobs):
    expected = answers(1)
    with joblib.parallel_config(backend):
        assert_array_equal(answers(n_jobs), expected)
        assert task_threads(n_jobs, 6) == 6 // n_jobs


def test_on_a_dask_cluster_of_processes():
    distributed = pytest.importorskip("distributed")
    expected = answers(1)
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        distributed.LocalCluster(2, threads_per_worker=1, processes=True, **local) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert_array_equal(answers(None), expected)
        assert task_threads(None, None) == 1
        used = client.run(lambda: "l0precision._core" in __import__("sys").modules)
    assert any(used.values())


def test_workers_share_the_cores():
    assert task_threads(1, 4) == 4
    assert task_threads(2 * joblib.cpu_count(), None) == 1


def test_a_progress_bar_is_shown_on_request_or_after_a_delay(capsys, monkeypatch):
    l0.bootstrap(X, 3, verbose=True)
    assert "3/3" in capsys.readouterr().err
    monkeypatch.setattr(_parallel, "_SECONDS_BEFORE_BAR", 0)
    GraphicalL0CV(lams=[0.1], ridges=[0], cv=2).fit(X)
    assert "2/2" in capsys.readouterr().err
    l0.bootstrap(X, 3, verbose=False)
    assert capsys.readouterr().err == ""
