"""The plain fit keeps its answer, and says which assumptions the data breaks."""

import pickle
import warnings

import numpy as np
import problems
import pytest
from problems import messy
from scipy.signal import butter, filtfilt

import l0precision as l0
from cases import chain, chain_pairs, covariance, named, pairs
from l0precision import AssumptionWarning, GraphicalL0

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
RNG = np.random.default_rng


def findings(X, **settings):
    """By kind. Each must have been a warning too, exactly once."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AssumptionWarning)
        found = GraphicalL0(**settings).fit(X).findings_
    assert [w.message for w in caught if w.category is AssumptionWarning] == found
    return {finding.kind: finding for finding in found}


def banded(n, p):
    precision = np.eye(p) + 0.4 * (np.eye(p, k=1) + np.eye(p, k=-1))
    return RNG(0).standard_normal((n, p)) @ np.linalg.cholesky(np.linalg.inv(precision)).T


@pytest.mark.parametrize(("p", "n"), [(30, 500), (120, 1000)])
@pytest.mark.parametrize(
    ("flaw", "kind", "cure"),
    [
        ("factors", "factors", {"n_factors": 5}),
        ("heavy_tails", "heavy_tails", {"tails": "student"}),
        ("autocorrelated", "autocorrelation", {"ar_order": "auto"}),
        ("band_passed", "autocorrelation", {"ar_order": "auto"}),
        ("skewed", "skew", {"correlation": "nonparanormal"}),
        ("ordinal", "ordinal", {"correlation": "polychoric"}),
    ],
)
def test_each_flaw_gets_its_finding_and_the_cure_ends_it(flaw, kind, cure, p, n):
    X = named(messy(flaw, p, n)[0])
    found = findings(X, lam=5)
    assert list(found) == [kind]
    assert next(iter(cure)) in found[kind].message
    assert repr(found[kind].variables[0]) in found[kind].message
    assert len(found[kind].message) < 300
    assert kind not in findings(X, **cure)


def test_three_flaws_get_three_findings():
    found = findings(messy("all_three", 100, 1000)[0], lam=5)
    assert set(found) == {"factors", "heavy_tails", "autocorrelation"}


def test_clean_data_seldom_gets_any():
    shapes = [(5, 40), (12, 100), (30, 200), (30, 3000), (60, 300), (110, 300)]
    kinds = ["chain", "random", "scale_free"]
    tables = [problems.problem(k, *s, seed)[0] for k in kinds for s in shapes for seed in range(4)]
    assert np.mean([bool(findings(X)) for X in tables]) <= 0.05


def test_checks_change_no_result_and_can_be_turned_off():
    X, _ = messy("all_three", 20, 300)
    assert not findings(X, checks=False)
    model = GraphicalL0().fit(X)
    assert model.edges_ == GraphicalL0(checks=False).fit(X).edges_
    assert pickle.loads(pickle.dumps(model)).findings_ == model.findings_ != []


def test_a_finding_comes_before_the_solve(capsys):
    model = GraphicalL0(verbose=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", AssumptionWarning)
        with pytest.raises(AssumptionWarning, match="hidden factors"):
            model.fit(messy("factors", 300, 400)[0])
    assert "iteration" not in capsys.readouterr().err


def test_a_matrix_shows_its_factors():
    S = covariance(messy("factors", 50, 500)[0])
    assert [finding.kind for finding in l0.solve(S, 5, n_samples=500).findings] == ["factors"]


@pytest.mark.parametrize(
    "resample",
    [
        lambda X: l0.bootstrap(X, 5, random_state=0),
        lambda X: l0.stars(X, n_subsamples=4, random_state=0),
        lambda X: l0.GraphicalL0CV(cv=2).fit(X),
        lambda X: l0.path_samples(X, n_lams=4),
    ],
)
def test_many_fits_report_once(resample):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        resample(np.exp(chain()))
    assert [w.message.kind for w in caught if w.category is AssumptionWarning] == ["skew"]


def test_missing_value_codes_and_typos_are_named():
    Z = banded(500, 20)
    items = 1.0 + np.digitize(Z / Z.std(0), [-0.8416, -0.2533, 0.2533, 0.8416])
    scattered, row, nines, typo = items.copy(), items.copy(), items.copy(), Z.copy()
    scattered[RNG(0).random(Z.shape) < 0.01] = -99
    row[0] = 999
    nines[::5, 4] = 9
    typo[7, 3] = 154.5
    for X, value in [(scattered, -99), (row, 999), (nines, 9), (typo, 154.5)]:
        found = findings(X)["outliers"]
        assert f"the value {value} " in found.message
        assert set(found.variables) == set(np.flatnonzero((value == X).any(0)))
    assert "outliers" not in findings(items)


def test_a_code_is_found_in_a_long_table():
    X = chain(20_000, 4)
    X[777, 2] = -999
    assert findings(X)["outliers"].variables == [2]


def test_mostly_zero_columns_are_named_and_auto_prices_them():
    rng = RNG(0)
    X = (rng.random((500, 120)) < 0.01) * rng.geometric(0.2, (500, 120))
    X = X[:, X.std(0) > 0] * 1.0
    for table in (X, X * rng.uniform(0.5, 2, X.shape)):
        for correlation in ("pearson", "nonparanormal"):
            assert list(findings(table, correlation=correlation)) == ["rare_values"]
        assert len(GraphicalL0.auto().fit(table).edges_) <= 2


def test_dependent_rows_are_named_and_cured():
    Z, groups = RNG(0).standard_normal((400, 40)), np.repeat(np.arange(23), 64)
    filtered = filtfilt(*butter(3, [0.01, 0.1], "band", fs=1 / 0.72), Z, axis=0)
    nested = RNG(1).normal(size=(len(groups), 20)) + 0.5 * RNG(2).normal(size=(23, 20))[groups]
    for X, word, rows in [
        (filtered, "ar_order", {}),
        (Z.cumsum(0), "prices", {}),
        (nested, "groups", {"groups": groups}),
    ]:
        assert word in findings(X, lam=5)["autocorrelation"].message
        assert len(GraphicalL0.auto().fit(X, **rows).edges_) <= 2


def test_sums_are_named():
    X = banded(300, 12)
    centred = X - X.mean(1, keepdims=True)
    items = np.digitize(RNG(0).normal(size=(500, 1)) + RNG(1).normal(size=(500, 9)), [-0.3, 0.7, 2])
    for table, settings in [
        (centred, {}),
        (centred.round(2), {}),
        (centred, {"ridge": 0.1}),
        (np.c_[X, X.mean(1).round(2)], {}),
        (np.c_[items, items.sum(1)], {"correlation": "spearman"}),
    ]:
        assert len(findings(table, **settings)["sum_constraint"].variables) == table.shape[1]
    wide = chain(600, 150)
    wide[:, 70] = (wide[:, 3] + wide[:, 50] + wide[:, 101]).round(1)
    assert set(findings(wide)["sum_constraint"].variables) == {3, 50, 70, 101}


@pytest.mark.parametrize(("n", "p", "gamma"), [(5, 60, 0.5), (10, 109, 0.5), (50, 60, 0)])
def test_too_few_rows(n, p, gamma):
    X = RNG(0).standard_normal((n, p))
    assert "fdr=0.05" in findings(X, gamma=gamma)["few_samples"].message
    assert len(GraphicalL0(fdr=0.05).fit(X).edges_) <= 1


def test_expected_false_edges_match_noise():
    fits = [GraphicalL0().fit(RNG(seed).normal(size=(30, 400))).result_ for seed in range(6)]
    seen = np.mean([fit.n_edges for fit in fits])
    assert seen == pytest.approx(fits[0].expected_false_edges, rel=0.25)
    assert seen > 5


def test_the_false_discovery_rate_holds():
    on_noise = [GraphicalL0(fdr=0.05).fit(RNG(s).normal(size=(20, 70))).edges_ for s in range(100)]
    assert np.mean([bool(edges) for edges in on_noise]) <= 0.1
    for n in (20, 100):
        found = [pairs(GraphicalL0(fdr=0.05).fit(chain(n, 70, s)).edges_) for s in range(30)]
        assert np.mean([len(own - chain_pairs(70)) / max(1, len(own)) for own in found]) <= 0.06
        assert np.mean([len(own) for own in found]) > (10 if n == 20 else 60)


def test_stars_finds_nothing_in_noise():
    assert l0.stars(RNG(0).standard_normal((24, 230)), random_state=0).fit.n_edges <= 2


def test_gamma_moves_the_grid_of_stars():
    first = [l0.stars(chain(), gamma=g, n_subsamples=4, random_state=0).lams for g in (0.5, 2)]
    assert not set(first[0]) & set(first[1])
