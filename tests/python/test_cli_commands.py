"""The subcommands give what the Python package gives, and speak of flags."""

import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import l0precision
from cli_support import WINE, pairs, report, run

FRAME = pd.read_csv(WINE)


@pytest.fixture
def correlations(tmp_path):
    FRAME.corr().to_csv(tmp_path / "cor.csv")
    return tmp_path / "cor.csv"


def test_fit_prints_edges_strongest_first_and_says_what_it_read(capfd):
    result = run(capfd, "fit", WINE)
    edges = pd.read_csv(io.StringIO(result.out))
    assert list(edges) == ["source", "target", "partial_correlation", "precision"]
    assert edges.partial_correlation.abs().is_monotonic_decreasing
    assert {edges.source[0], edges.target[0]} == {"fixed_acidity", "density"}
    assert "1599 samples of 12 variables" in result.err
    quiet = run(capfd, "fit", WINE, "--quiet", "--no-checks", "--threads", 1)
    assert quiet == type(result)(0, result.out, "")


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", {}),
        ("--gamma 2 --ridge 0.1", {"gamma": 2, "ridge": 0.1}),
        ("--lambda 0.02 --method paper", {"lam": 0.02, "method": "paper"}),
        ("--correlation kendall", {"correlation": "kendall"}),
        ("--assume-centered --ridge 0.2", {"assume_centered": True, "ridge": 0.2}),
    ],
)
def test_fit_equals_the_estimator_and_is_certified(capfd, tmp_path, flags, settings):
    model = l0precision.GraphicalL0(**settings).fit(FRAME)
    result = report(capfd, "fit", WINE, *flags.split(), "-o", tmp_path / "p.mtx")
    assert result["objective"] == pytest.approx(model.objective_, abs=1e-9)
    assert pairs(result) == {frozenset((edge.source, edge.target)) for edge in model.edges_}
    if "paper" not in flags:
        certificate = report(capfd, "certify", WINE, tmp_path / "p.mtx", *flags.split())
        assert certificate["objective"] == pytest.approx(result["objective"], abs=1e-9)


def test_a_correlation_matrix_gives_the_graph_of_its_samples(capfd, correlations):
    assert "12 x 12 correlation matrix" in run(capfd, "fit", correlations, "-n", 1599).err
    from_matrix = report(capfd, "fit", correlations, "-n", 1599)
    assert pairs(from_matrix) == pairs(report(capfd, "fit", WINE))
    assert "with -n" in run(capfd, "fit", correlations, status=1).err


def test_certify_rejects_what_is_not_a_local_minimum(capfd, tmp_path):
    np.save(tmp_path / "p.npy", np.diag(1 / FRAME.var(ddof=0)))
    certificate = report(capfd, "certify", WINE, tmp_path / "p.npy", status=3)
    assert not certificate["fixed_point"]
    assert set(certificate["best_pair"]) == {"fixed_acidity", "pH"}
    np.save(tmp_path / "p.npy", np.eye(3))
    assert "12 variables" in run(capfd, "certify", WINE, tmp_path / "p.npy", status=1).err


def test_certify_finds_the_automatic_ridge_and_dropped_columns(capfd, tmp_path):
    FRAME.assign(twin=FRAME.pH, flat=1.5).to_csv(data := tmp_path / "x.csv", index=False)
    assert re.search("'flat'.*--drop-constant", run(capfd, "fit", data, status=1).err)
    fit = report(capfd, "fit", data, "--drop-constant", "-o", tmp_path / "p.csv")
    assert fit["ridge"] > 0
    assert "'twin'" in "".join(fit["warnings"])
    assert (
        report(capfd, "certify", data, tmp_path / "p.csv", "--drop-constant")["ridge"]
        == fit["ridge"]
    )


def test_missing_values(capfd, tmp_path):
    holes = FRAME.mask(np.random.default_rng(0).random(FRAME.shape) < 0.01)
    holes.to_csv(data := tmp_path / "x.csv", index=False, float_format="%.17g")
    assert "are missing" in run(capfd, "fit", data, "--quiet").err
    assert report(capfd, "fit", data, "--missing", "drop")["n_samples"] == len(holes.dropna())
    assert "set --missing to" in run(capfd, "fit", data, "--missing", "error", status=1).err


def test_required_and_forbidden_edges(capfd, tmp_path):
    plain = pairs(report(capfd, "fit", WINE))
    everything = {frozenset((a, b)) for a in FRAME for b in FRAME if a != b}
    absent, present = min(everything - plain, key=sorted), frozenset(("density", "alcohol"))
    assert present in plain
    (required := tmp_path / "yes.csv").write_text("from,to\n" + ",".join(absent))
    (forbidden := tmp_path / "no.txt").write_text(" ".join(present))
    flags = ["--require", required, "--forbid", forbidden]
    found = pairs(report(capfd, "fit", WINE, *flags, "-o", tmp_path / "p.npy"))
    assert absent in found
    assert present not in found
    run(capfd, "certify", WINE, tmp_path / "p.npy", *flags)
    run(capfd, "certify", WINE, tmp_path / "p.npy", status=3)
    both = run(capfd, "fit", WINE, "--require", required, "--forbid", required, status=1)
    assert "both required and forbidden" in both.err


def test_path_marks_and_writes_the_best_fit(capfd, tmp_path, correlations):
    printed = run(capfd, "path", correlations, "-n", 1599, "--edges", tmp_path / "g.csv").out
    table = pd.read_csv(io.StringIO(printed))
    assert table["lambda"].is_monotonic_decreasing
    assert table.n_edges[0] == 0
    assert list(table.index[table.best]) == [table.ebic.idxmin()]
    assert len(pd.read_csv(tmp_path / "g.csv")) == table.n_edges[table.ebic.idxmin()] > 20
    assert 0 < report(capfd, "path", WINE, "--max-edges", 10)["fits"][-1]["n_edges"] <= 10
    given = report(capfd, "path", correlations, "--lambdas", "0.01,0.1")
    assert ([fit["lambda"] for fit in given["fits"]], given["best"]) == ([0.1, 0.01], None)


def test_an_unconverged_fit_is_written_and_can_be_resumed(capfd, tmp_path):
    flags = ["--method", "paper", "--max-iter", 2, "-o", tmp_path / "p.npy"]
    first = report(capfd, "fit", WINE, *flags, status=3)
    assert first["status"] == "max_iter"
    assert "--max-iter" in first["warnings"][0]
    second = report(capfd, "fit", WINE, *flags, "--init", tmp_path / "p.npy", status=3)
    assert second["objective"] < first["objective"]


@pytest.mark.parametrize(
    ("content", "flags", "status", "phrase"),
    [
        ("a,b\n1,.5\n.4,1", "-n 9", 1, "not symmetric"),
        ("a,b\n1,.5\n.5,0", "-n 9", 1, "variance of 'b'"),
        ("a,b\n1,.5\n.5,1", "--lambda -1", 1, "--lambda is -1"),
        ("a,b\n1,.5\n.5,1", "-n 9 --threads 0", 1, "--threads is 0"),
        ("a,b\n1,.5\n.5,1", "-n 9 --correlation spearman", 1, "need samples"),
        ("a,b\n1,2\n2,1", "-n 9 --ridge 0", 1, "set --ridge"),
        ("a,b\n1,2", "", 1, "1 sample"),
        ("a,b\n1,.5\n.5,1", "--lambda 1 --gamma 1", 2, "cannot be used with"),
        ("a,b\n1,.5\n.5,1", "--ridge some", 2, "auto"),
    ],
)
def test_bad_input_and_bad_usage(capfd, tmp_path, content, flags, status, phrase):
    (tmp_path / "x.csv").write_text(content)
    result = run(capfd, "fit", tmp_path / "x.csv", *flags.split(), status=status)
    assert phrase in result.err
    assert result.out == ""


def test_help_version_and_completions(capfd):
    assert run(capfd, "--version").out == f"l0precision {l0precision.__version__}\n"
    assert "Examples:" in run(capfd, "--help").out
    assert "--drop-constant" in run(capfd, "completions", "bash").out
    assert "Usage:" in run(capfd, status=2).err


def test_the_manual_lists_every_flag_and_its_examples_run(capfd, tmp_path, monkeypatch):
    manual = (WINE.parents[1] / "docs" / "cli.md").read_text(encoding="utf-8")
    helps = "".join(run(capfd, name, "--help").out for name in ["fit", "path", "certify"])
    flags = set(re.findall(r"--[a-z][a-z-]+", helps))
    assert flags - set(re.findall(r"--[a-z][a-z-]+", manual)) == set()
    monkeypatch.chdir(tmp_path)
    Path("examples").mkdir()
    Path("examples/wine_red.csv").write_bytes(WINE.read_bytes())
    examples = re.findall(r"^l0precision (\w+ examples/.*)$", manual, re.MULTILINE)
    assert len(examples) >= 4
    for example in examples:
        run(capfd, *shlex.split(example, comments=True))
