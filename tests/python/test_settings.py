"""Python, Rust and the command have the same settings, with the same defaults and results."""

import inspect
import re

import numpy as np
import pytest
from problems import messy

import l0precision as l0
from cases import named
from cli_support import report, run
from l0precision import GraphicalL0, _core
from l0precision._inputs.options import SampleOptions

DEFAULTS = _core.defaults()


@pytest.mark.parametrize(
    "function", [GraphicalL0, l0.GraphicalL0CV, l0.solve, l0.path, l0.fit_graph, l0.solve_l1]
)
def test_pythons_defaults_are_rusts(function):
    parameters = inspect.signature(function).parameters
    shared = {name: parameters[name].default for name in DEFAULTS.keys() & parameters}
    assert shared.items() <= DEFAULTS.items()
    assert len(shared) >= (len(DEFAULTS) if function is GraphicalL0 else 5)
    assert DEFAULTS.keys() <= SampleOptions.__optional_keys__


def test_the_commands_defaults_are_rusts(capfd):
    flags = re.split(r"\n +(?:-\w, )?--", run(capfd, "fit", "--help").out)
    entries = {re.match(r"[\w-]+", entry)[0]: entry for entry in flags}
    for name, default in DEFAULTS.items():
        flag = name.replace("_", "-").replace("n-threads", "threads")
        entry = entries[f"no-{flag}" if default is True else flag]
        if default is not None and not isinstance(default, bool):
            assert type(default)(re.search(r"\[default: (.*?)\]", entry)[1]) == default


@pytest.mark.parametrize(
    ("flaw", "flags", "settings"),
    [
        ("all_three", ["--auto"], GraphicalL0.auto().get_params()),
        ("all_three", ["--auto", "--ar-order", 0], GraphicalL0.auto(ar_order=0).get_params()),
        ("factors", ["--n-factors", 5, "-n", 300.5], {"n_factors": 5, "n_samples": 300.5}),
        (
            "binary",
            ["--correlation", "polychoric", "--ordinal", "v0,v1"],
            {"correlation": "polychoric", "ordinal": [0, 1]},
        ),
        ("skipped", ["--missing", "em", "--fdr", 0.1], {"missing": "em", "fdr": 0.1}),
        ("counts", ["--compositional"], {"compositional": True}),
    ],
)
@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
def test_the_command_fits_what_python_does(flaw, flags, settings, tmp_path, capfd):
    X, data, output = named(messy(flaw, 40, 500)[0]), tmp_path / "x.csv", tmp_path / "k.npy"
    # pandas 2.0 warns as it writes a gap.
    with np.errstate(invalid="ignore"):
        X.to_csv(data, index=False)
    found, fit = (
        report(capfd, "fit", data, *flags, "-o", output),
        GraphicalL0(**settings).fit(X).result_,
    )
    np.testing.assert_allclose(np.load(output), fit.sparse_precision.toarray(), atol=1e-7)
    assert found["choices"] == list(fit.choices)
    assert found["expected_false_edges"] == pytest.approx(fit.expected_false_edges)
    assert [own["kind"] for own in found["findings"]] == [own.kind for own in fit.findings]
    assert report(capfd, "certify", data, output, *flags)["fixed_point"]


def test_the_command_words_findings_and_conflicts_with_flags(tmp_path, capfd):
    data = tmp_path / "x.csv"
    named(messy("heavy_tails", 20, 500)[0]).to_csv(data, index=False)
    assert run(capfd, "fit", data).err.count("set --tails student") == 1
    assert "chose Student weights" in run(capfd, "fit", data, "--auto").err
    flags = "--correlation", "polychoric", "--tails", "student"
    assert "does not go with --tails student" in run(capfd, "fit", data, *flags, status=1).err
