"""What was written against a release, or stored by it, still works. Additions are free."""

import inspect
import json
import pickle
from copy import deepcopy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import format1_cases
import modelled_cases
import released
from cli_support import WINE, run
from format1_cases import plain

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released.json").read_text())


@pytest.fixture(scope="module")
def interface():
    return released.python_interface()


def parameters(text):
    return inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters


def assert_takes_the_same_calls(old, new):
    old, new = parameters(old), parameters(new)
    for position, (name, was) in enumerate(old.items()):
        if was.kind == was.VAR_KEYWORD:
            assert was.kind in [now.kind for now in new.values()]
            continue
        now = new[name]
        assert was.default is was.empty or repr(now.default) == repr(was.default), name
        if was.kind == was.POSITIONAL_OR_KEYWORD:
            assert (now.kind, list(new).index(name)) == (was.kind, position), name
    for name in new.keys() - old.keys():
        assert new[name].default is not new[name].empty or "*" in str(new[name]), name


@pytest.mark.parametrize(
    "changed", ["(b, a=1)", "(a, b=2)", "(a, *, b=1)", "(a, c=0, b=1)", "(a, b=1, *, c)", "(a)"]
)
def test_the_comparison_notices_a_break(changed):
    assert_takes_the_same_calls("(a, b=1)", "(a=0, b=1, c=2, **more)")
    with pytest.raises((AssertionError, KeyError)):
        assert_takes_the_same_calls("(a, b=1)", changed)


@pytest.mark.parametrize("name", RELEASED["python"])
def test_python_signatures_defaults_and_attributes(name, interface):
    for part, was in RELEASED["python"][name].items():
        now = interface[name][part]
        if part == "attributes":
            # One that was inherited may have become a method of our own.
            assert set(was) <= {*now, *interface[name]}
        elif part == "fields":
            assert was == now
        else:
            assert_takes_the_same_calls(was, now)


def test_the_commands_flags_columns_and_json_fields(capfd):
    now = released.command_interface(lambda *arguments: run(capfd, *arguments).out)
    for name, was in RELEASED["command"].items():
        assert set(was["flags"]) <= set(now[name]["flags"])
        assert set(was["json"]) <= set(now[name]["json"])
        assert was["header"] == now[name]["header"]


@pytest.mark.parametrize(
    "flags",
    [
        "--lam 0.1 --input samples --delimiter , --decimal . --header --ridge auto",
        "--lambda=0.1 --input data --delimiter comma --decimal point --encoding utf-8 --skip 0",
        "--input auto --correlation kendall --missing error --method paper --tol 1e-6 -q",
        "--correlation spearman --missing drop --columns 1-4 --drop 2 --keep 1 --threads 1",
        "--correlation nonparanormal --missing pairwise --method search --max-iter 99 --ridge 0.1",
        "--drop-constant --assume-centered --no-comments --gamma 1 --correlation pearson",
        "--required {pair} --forbidden {other}",
    ],
)
def test_values_and_aliases_that_help_does_not_list(flags, capfd, tmp_path):
    files = {"pair": tmp_path / "pair.csv", "other": tmp_path / "other.csv"}
    files["pair"].write_text("pH,alcohol\n")
    files["other"].write_text("pH,density\n")
    arguments = [flag.format(**files) for flag in flags.split()]
    assert run(capfd, "fit", *arguments, WINE).out.count("\n") > 1


def test_a_switch_does_not_swallow_the_file(capfd):
    for switch in ("--drop-constant", "--assume-centered", "--header", "--no-comments", "--json"):
        assert "alcohol" in run(capfd, "fit", switch, WINE).out


PICKLES = {"format1_rich.pickle": format1_cases, "format1_modelled.pickle": modelled_cases}


@cache
def opened(file):
    if np.__version__ < "2":
        pytest.skip("NumPy 1 cannot read NumPy 2's arrays")
    return pickle.loads((HERE / file).read_bytes())


def assert_holds(now, was, where):
    if isinstance(was, dict):
        # No release has stored these two dense matrices.
        for key in was.keys() - {"solved_covariance", "solved_weights"}:
            assert_holds(now[key], was[key], f"{where}.{key}")
    elif isinstance(was, list):
        for pair in zip(now, was, strict=True):
            assert_holds(*pair, where)
    else:
        assert now == (pytest.approx(was, 1e-9, nan_ok=True) if type(was) is float else was), where


@pytest.mark.parametrize("file", PICKLES)
def test_pickles_open_whole_and_pickle_again(file):
    stored = opened(file)
    # `plain` reads every attribute, so one that is newer than the pickle must have a default.
    for objects in (stored["objects"], pickle.loads(pickle.dumps(stored["objects"]))):
        assert_holds(plain(objects), stored["contents"], "")
        assert all(repr(value) for value in objects.values())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("file", "name"), [(f, n) for f in PICKLES for n in PICKLES[f].MODELS])
def test_pickled_estimators_score_print_clone_and_refit(file, name):
    stored, cases = opened(file), PICKLES[file]
    samples, fresh = cases.MODELS[name][2], cases.estimator(name)
    fitted, unfitted = deepcopy((stored["objects"][name], stored["unfitted"][name]))
    assert fitted.score(samples) == pytest.approx(stored["scores"][name])
    if name != "shrinkage":
        assert set(fitted.to_networkx()) == set(fitted.result_.variables)
    expected = clone(fresh).fit(samples).precision_
    for model in (fitted, unfitted):
        assert repr(model) == repr(fresh)
        assert type(model).__name__ in model._repr_html_()
        assert_array_equal(clone(model).fit(samples).precision_, expected)
        assert model.fit(samples).precision_ == pytest.approx(expected, abs=1e-6)


def test_a_pickled_bootstrap_scores_with_its_model():
    stored = opened("format1_modelled.pickle")
    score = stored["objects"]["bootstrap"].score(modelled_cases.SERIES)
    assert score == pytest.approx(stored["bootstrap score"])
