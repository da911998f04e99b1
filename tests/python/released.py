"""Describes the public interface. `released.json` is what this printed for release 0.1.0."""

import dataclasses
import inspect
import json
import re
import subprocess
import tempfile
from pathlib import Path

import l0precision as l0
from cases import chain, named
from cli_support import COMMAND, WINE


def signature(function):
    """Each parameter as it would be written, without its annotation."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([own.replace(annotation=own.empty) for own in parameters]))


def describe(value):
    if not inspect.isclass(value):
        return {"call": signature(value)}
    if issubclass(value, Warning):
        return {"attributes": [base.__name__ for base in value.__mro__]}
    if issubclass(value, tuple):
        return {"fields": ", ".join(value._fields)}
    ours = [base for base in value.__mro__ if base.__module__.startswith("l0precision")]
    names = {name for base in ours for name in vars(base)}
    methods = {name for name in names if inspect.isfunction(inspect.getattr_static(value, name))}
    found = {name: signature(getattr(value, name)) for name in sorted(methods) if name[0] != "_"}
    if dataclasses.is_dataclass(value):
        names |= {field.name for field in dataclasses.fields(value)}
    else:
        found["call"] = signature(value)
        names |= set(dir(value().fit(named(chain(100, 3)))))
    return {**found, "attributes": sorted(n for n in names - methods if n[0] != "_")}


def python_interface():
    found = {name: describe(getattr(l0, name)) for name in l0.__all__}
    for name in ("datasets", "metrics", "plot"):
        module = getattr(l0, name)
        found |= {f"{name}.{own}": describe(getattr(module, own)) for own in module.__all__}
    return found


def command_interface(run):
    """`run` takes the arguments and gives standard output."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        precision = Path(folder) / "precision.csv"
        calls = {"fit": ["-o", precision], "path": ["--n-lambdas", 3], "certify": [precision]}
        for name, arguments in calls.items():
            lines = re.findall(r"^ +(?:(-\w), )?(--[\w-]+)", run(name, "--help"), re.MULTILINE)
            found[name] = {
                "flags": sorted({flag for line in lines for flag in line if flag}),
                "header": run(name, WINE, *arguments).splitlines()[0],
                "json": sorted(set(_fields(json.loads(run(name, WINE, *arguments, "--json"))))),
            }
    return found


def _fields(value, path=""):
    if isinstance(value, dict):
        for key, own in value.items():
            yield from _fields(own, f"{path}.{key}")
    elif isinstance(value, list):
        yield f"{path}: list"
        for own in value:
            yield from _fields(own, f"{path}[]")
    else:
        yield f"{path}: {type(value).__name__}"


if __name__ == "__main__":

    def run(*arguments):
        return subprocess.check_output([*COMMAND, *map(str, arguments)], text=True)

    print(json.dumps({"python": python_interface(), "command": command_interface(run)}, indent=1))
