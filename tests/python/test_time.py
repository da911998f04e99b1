"""Rows in time: their order, gaps, short runs, and tables that only look like a series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from problems import problem
from scipy.signal import lfilter

import l0precision as l0
from cases import chain, chain_pairs, f1, named, pairs, wine
from cli_support import report, run
from l0precision import GraphicalL0

pytestmark = pytest.mark.filterwarnings("ignore::l0precision.DataWarning")


def diary(days=150, beeps=6):
    """A series with the coefficient 0.5 that starts afresh each morning, and its times."""
    x = chain(days * beeps, 5).reshape(days, beeps, 5)
    x[:, 0] /= np.sqrt(0.75)
    hours = (24 * np.arange(days)[:, None] + 9 + 2 * np.arange(beeps)).ravel()
    return lfilter([1], [1, -0.5], x, axis=1).reshape(-1, 5), hours


def dates(hours):
    return pd.Timestamp("2020-01-01") + pd.to_timedelta(hours, unit="h")


def messages(model):
    return " ".join(finding.message for finding in model.findings_)


@pytest.mark.parametrize(
    "written",
    [
        np.asarray,
        dates,
        lambda hours: dates(hours).to_numpy(),
        lambda hours: pd.Series(dates(hours).tz_localize("UTC")),
        lambda hours: list(dates(hours).to_pydatetime()),
    ],
)
def test_times_order_the_rows_and_a_night_breaks_the_lags(written):
    x, hours = diary()
    follows = np.flatnonzero(np.diff(hours) == 2) + 1
    order = np.random.default_rng(0).permutation(len(x))
    model = GraphicalL0(ar_order=1).fit(x[order], time=written(hours[order]))
    assert_allclose(model.result_.ar_coefficients, 0.5, atol=0.04)
    assert model.result_.n_samples == pytest.approx(len(follows), rel=0.05)
    assert_allclose(model.location_, x.mean(0), atol=0.1)
    assert pairs(model.edges_) == chain_pairs(5)


def test_times_are_ordered_within_each_group():
    x, hours = diary()
    person, hours = np.arange(900) // 300, hours % (24 * 50)
    x = x + 5 * person[:, None]
    expected = GraphicalL0(ar_order=1).fit(x, groups=person, time=hours)
    order = np.argsort(hours, kind="stable")
    model = GraphicalL0(ar_order=1).fit(x[order], groups=person[order], time=hours[order])
    assert_allclose(model.result_.ar_coefficients, 0.5, atol=0.04)
    assert_allclose(model.precision_, expected.precision_, atol=1e-6)


def test_every_function_of_samples_takes_times():
    x, hours = diary()
    order = np.random.default_rng(0).permutation(len(x))
    x, rows = x[order], {"time": hours[order], "ar_order": 1}
    fits = [
        l0.bootstrap(x, 3, random_state=0, **rows).fit,
        l0.path_samples(x, n_lams=3, **rows).best,
        l0.GraphicalL0CV(lams=[0.02], ridges=["auto"], ar_order=1)
        .fit(x, time=hours[order])
        .result_,
        l0.fit_groups([x, x + 1], time=[hours[order]] * 2, ar_order=1)[0],
    ]
    for fit in fits:
        assert_allclose(fit.ar_coefficients, 0.5, atol=0.04)


@pytest.mark.parametrize("time", [[1, 2], ["soon"] * 400, np.r_[np.nan, 1:400]])
def test_times_that_cannot_be_used_are_refused(time):
    with pytest.raises(ValueError, match="time"):
        GraphicalL0(ar_order=1).fit(chain(), time=time)


@pytest.mark.parametrize(
    "written", [np.asarray, dates, lambda h: dates(h).strftime("%Y-%m-%dT%H:%MZ")]
)
def test_the_command_reads_times(written, capfd, tmp_path):
    x, hours = diary()
    table = named(x).assign(when=written(hours)).sample(frac=1, random_state=0)
    table.to_csv(path := tmp_path / "diary.csv", index=False)
    found = report(capfd, "fit", path, "--time", "when", "--ar-order", 1)
    expected = GraphicalL0(ar_order=1).fit(x, time=hours).result_
    assert found["objective"] == pytest.approx(expected.objective)


@pytest.mark.parametrize("how", ["pairwise", "drop", "weights"])
def test_no_lag_reaches_across_missing_rows(how):
    x = np.random.default_rng(0).normal(size=(1000, 30)).cumsum(0)
    gap = np.arange(1000) // 100 == 4
    if how == "weights":
        model = GraphicalL0(ar_order=1).fit(x, sample_weight=~gap)
    else:
        model = GraphicalL0(ar_order=1, missing=how).fit(np.where(gap[:, None], np.nan, x))
    assert len(model.edges_) <= 2


@pytest.mark.parametrize("waves", [3, 5, 10])
def test_short_panels_without_memory_get_no_autoregression(waves):
    person = np.arange(600) // waves
    x = chain(600) + np.random.default_rng(1).normal(size=(600, 8))[person]
    assert GraphicalL0.auto().fit(x, groups=person).ar_order_ == 0


@pytest.mark.parametrize("truth", [-0.3, 0.2, 0.5, 0.7])
@pytest.mark.parametrize("waves", [5, 12])
def test_the_coefficient_of_short_panels_is_unbiased(truth, waves):
    noise = np.random.default_rng(0).normal(size=(300, 40, 12))
    x = lfilter([1], [1, -truth], noise, axis=1)[:, -waves:].reshape(-1, 12)
    fit = GraphicalL0(ar_order=1).fit(x, groups=np.arange(len(x)) // waves).result_
    assert fit.ar_coefficients.mean() == pytest.approx(truth, abs=0.05)


@pytest.mark.parametrize("noise", [0.3, 0.6, 1.0])
def test_auto_does_not_filter_a_slow_signal_out_of_its_noise(noise):
    gains = []
    for seed in range(5):
        x, truth = problem("chain", 20, 500, seed)
        signal = lfilter([1], [1, -0.8], x, axis=0)
        x = signal / signal.std(0) + noise * np.random.default_rng(1).normal(size=x.shape)
        auto, plain = GraphicalL0.auto().fit(x), GraphicalL0().fit(x)
        gains.append(f1(auto.edges_, truth) - f1(plain.edges_, truth))
    assert np.mean(gains) >= 0


def test_batches_are_not_called_a_time_series():
    model = GraphicalL0.auto().fit(wine())
    said = messages(GraphicalL0().fit(wine())) + " ".join(model.result_.choices)
    assert "batches" in said
    assert "are a time series" not in said


def test_nothing_is_said_to_explain_everything():
    walks = np.random.default_rng(0).normal(size=(5000, 4)).cumsum(0).cumsum(0)
    said = messages(GraphicalL0().fit(walks)) + str(GraphicalL0.auto().fit(walks).result_.choices)
    assert "99%" in said
    assert "100%" not in said


@pytest.mark.parametrize("fill", ["ffill", "interpolate"])
def test_filled_series_are_named(fill):
    log = named(np.random.default_rng(0).normal(size=(2400, 8)))
    log.iloc[np.arange(2400) % 6 != 0, 5:] = np.nan
    assert not GraphicalL0.auto().fit(log).findings_
    (finding,) = GraphicalL0.auto().fit(getattr(log, fill)()).findings_
    assert set(finding.variables) == {"v5", "v6", "v7"}
    assert "leave those values missing" in finding.message


def test_a_series_that_lies_sideways_is_named(capfd, tmp_path):
    scans = lfilter([1], [1, -0.8], chain(200, 40), axis=0)
    np.save(path := tmp_path / "scan.npy", scans.T)
    assert "--transpose" in run(capfd, "fit", path, "--auto").err
    assert "--transpose" not in run(capfd, "fit", path, "--auto", "--transpose").err


def test_repeated_ids_are_named(capfd, tmp_path):
    table = named(chain(500, 4))
    table.insert(0, "subject_id", 101 + np.arange(500) // 5)
    table.to_csv(path := tmp_path / "diary.csv", index=False)
    assert "--groups 'subject_id'" in run(capfd, "fit", path, "--auto").err
    assert "--groups" not in run(capfd, "fit", path, "--auto", "--groups", "subject_id").err
    table.assign(subject_id=101 + np.arange(500)).to_csv(path, index=False)
    assert "--groups" not in run(capfd, "fit", path, "--auto").err


def test_zeros_that_come_in_runs_are_not_called_carried_forward():
    rng = np.random.default_rng(0)
    is_expressed = rng.random((12, 30)).repeat(40, axis=0) < 0.5
    model = GraphicalL0().fit(is_expressed * rng.lognormal(size=(480, 30)))
    assert "carried forward" not in messages(model)
