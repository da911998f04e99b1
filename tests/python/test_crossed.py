"""Remedies hold where they meet: each kind of column with each thing that comes with the rows."""

import numpy as np
import pytest
from crossed import COMPLICATIONS, KINDS, crossed
from numpy.testing import assert_allclose
from problems import messy, problem
from scipy.signal import lfilter
from sklearn.model_selection import GroupKFold

import l0precision as l0
from cases import chain, chain_pairs, f1, pairs
from l0precision import GraphicalL0, GraphicalL0CV

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.DataWarning")


def unit_chain(n, p, r, seed=0):
    """Unit variances, and the correlation `r` between neighbouring columns."""
    z = np.random.default_rng(seed).standard_normal((n, p))
    z[:, 1:] *= np.sqrt(1 - r * r)
    return lfilter([1], [1, -r], z, axis=1)


def true_edges(model):
    return len(pairs(model.edges_) & chain_pairs(model.n_features_in_))


@pytest.mark.parametrize("complication", COMPLICATIONS)
@pytest.mark.parametrize("kind", KINDS)
def test_independent_columns_stay_apart_and_a_chain_is_found(kind, complication):
    x, rows, _ = crossed(kind, complication, 16, 800, graph=None)
    assert len(GraphicalL0.auto().fit(x, **rows).edges_) <= 1
    x, rows, truth = crossed(kind, complication, 16, 800)
    assert f1(GraphicalL0.auto().fit(x, **rows).edges_, truth) >= 0.7


@pytest.mark.parametrize("correlation", ["spearman", "kendall", "nonparanormal"])
@pytest.mark.parametrize("complication", ["idle_covariate", "idle_batches"])
def test_a_regression_does_not_break_ties_alike_in_every_column(correlation, complication):
    x, rows, _ = crossed("binary", complication, 20, 600, graph=None)
    assert len(GraphicalL0(correlation=correlation).fit(x, **rows).edges_) <= 1


def test_items_with_an_idle_covariate_are_not_told_apart():
    rng = np.random.default_rng(0)
    tables = [np.digitize(unit_chain(300, 6, 0.5, seed), [0.5, 1, 1.5]) for seed in range(16)]
    p_values = [
        l0.compare(
            a, b, covariates=list(rng.normal(size=(2, 300))), auto=True, n_permutations=19,
            random_state=0,
        ).p_value
        for a, b in zip(tables[::2], tables[1::2], strict=True)
    ]  # fmt: skip
    assert sum(p <= 0.05 for p in p_values) <= 2


@pytest.mark.parametrize("model", [GraphicalL0(), GraphicalL0.auto()])
def test_gaps_do_not_empty_the_graph_of_a_wide_table(model):
    x = unit_chain(60, 300, 0.7)
    whole = true_edges(model.fit(x))
    x[np.random.default_rng(1).random(x.shape) < 0.1] = np.nan
    assert true_edges(model.fit(x)) > 0.75 * whole > 200


@pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
@pytest.mark.parametrize("correlation", ["auto", "polychoric", "kendall"])
def test_few_skewed_items_keep_their_edges(correlation):
    items = np.digitize(unit_chain(150, 50, 0.5), [0.8, 1.5, 2])
    plain = true_edges(GraphicalL0().fit(items))
    assert true_edges(GraphicalL0.auto(correlation=correlation).fit(items)) >= 0.5 * plain > 10


def test_polychorics_keep_their_lead_with_many_rows():
    items, truth = messy("ordinal", 30, 5000)
    model = GraphicalL0.auto().fit(items)
    assert model.result_.correlation == "polychoric"
    assert f1(model.edges_, truth) > f1(GraphicalL0().fit(items).edges_, truth) + 0.05


@pytest.mark.parametrize("beside", ["covariates", "groups", "em"])
def test_auto_says_what_it_took_for_items_instead_of_polychorics(beside):
    items = np.digitize(unit_chain(2000, 6, 0.5), [-1, 0, 1]) * 1.0
    items[::50, 0] = np.nan
    settings = {"missing": "em"} if beside == "em" else {}
    rows = {} if settings else {beside: np.arange(2000) % 7}
    model = GraphicalL0.auto(ordinal=range(6), **settings).fit(items, **rows)
    assert pairs(model.edges_) >= chain_pairs(6)
    assert any("normal scores" in c and "polychoric" in c for c in model.result_.choices)
    with pytest.raises(ValueError, match="999"):
        GraphicalL0.auto(ordinal=[999], **settings).fit(items, **rows)


def test_no_finding_advises_what_is_in_force_or_would_be_refused():
    twice = np.arange(1000) // 2
    assert not GraphicalL0.auto().fit(unit_chain(1000, 8, 0.5), groups=twice).findings_
    items = np.digitize(unit_chain(2000, 12, 0.5), [0.8, 1.5, 2])
    assert "ordinal" in [f.kind for f in GraphicalL0().fit(items).findings_]
    assert not GraphicalL0(correlation="polychoric").fit(items).findings_
    beside = GraphicalL0().fit(items, covariates=np.cos(np.arange(2000))).findings_
    assert not any("polychoric" in finding.message for finding in beside)


def test_the_ebic_with_factors_is_that_of_the_observed_variables():
    x, _ = problem("chain", 30, 500)
    fits = [GraphicalL0(n_factors=count).fit(x).result_ for count in range(4)]
    assert np.argmin([fit.ebic for fit in fits]) == 0
    rest = [
        fit.ebic
        - 500 * (np.vdot(np.cov(x.T, bias=True), fit.precision))
        + 500 * np.linalg.slogdet(fit.precision)[1]
        - fit.n_edges * (np.log(500) + 2 * np.log(30))
        for fit in fits
    ]
    assert_allclose(np.diff(rest), np.array([30, 29, 28]) * np.log(500), rtol=1e-3)


def test_the_location_after_an_autoregression_is_the_mean():
    x = 10 + lfilter([1], [1, -0.7], chain(1000, 4), axis=0)
    model = GraphicalL0(ar_order=1).fit(x)
    assert_allclose(model.location_, x.mean(0), atol=0.02)
    assert model.mahalanobis(x)[1:].mean() == pytest.approx(4, abs=0.1)


def test_isolated_parts_stay_out_of_the_log_ratios_in_scoring():
    x = np.c_[messy("counts", 12, 300)[0], np.zeros((300, 3))]
    dropped, isolated = (
        GraphicalL0(compositional=True, drop_constant=how).fit(x).mahalanobis(x)
        for how in (True, "isolate")
    )
    assert_allclose(isolated, dropped)


@pytest.mark.parametrize("ar_order", [0, "auto"])
def test_cross_validation_gives_each_group_its_means_whatever_the_order(ar_order):
    groups = np.arange(600) % 6
    x = chain(600) + 3 * np.random.default_rng(1).normal(size=(6, 8))[groups]
    model = GraphicalL0CV(lams=[0.02], ridges=["auto"], ar_order=ar_order)
    assert pairs(model.fit(x, groups=groups).edges_) == chain_pairs()
    # A splitter that takes the groups has them to itself.
    held_out = model.set_params(cv=GroupKFold(3)).fit(x, groups=groups)
    assert pairs(held_out.edges_) == pairs(GraphicalL0(lam=0.02).fit(x).edges_)


def test_rows_without_weight_are_in_no_fold():
    x, model = chain(500), GraphicalL0CV(lams=[0.02, 0.2], ridges=["auto"])
    expected = model.fit(x[100:]).precision_
    assert_allclose(model.fit(x, sample_weight=np.arange(500) >= 100).precision_, expected, 1e-5)


def test_groups_that_would_choose_conflicting_models_get_one():
    rng = np.random.default_rng(0)
    a, b = rng.integers(0, 7, (300, 6)) * 1.0, rng.integers(0, 8, (300, 6)) * 1.0
    b[::9, 1] = np.nan
    assert l0.compare(a, b, n_permutations=19, auto=True, random_state=0).p_value > 0.05
