"""Running the command: in this process where that is enough, since starting Python is slow."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from l0precision import _core

WINE = Path(__file__).parents[2] / "examples" / "wine_red.csv"
COMMAND = [sys.executable, "-m", "l0precision"]


@dataclass
class Result:
    status: int
    out: str
    err: str


def run(capfd, *arguments, status=0):
    capfd.readouterr()
    result = Result(_core.main(["l0precision", *map(str, arguments)]), *capfd.readouterr())
    assert result.status == status, result.err
    return result


def report(capfd, *arguments, status=0):
    return json.loads(run(capfd, *arguments, "--json", status=status).out)


def pairs(report):
    return {frozenset((edge["source"], edge["target"])) for edge in report["edges"]}
