"""Running the command: in this process where that is enough, since starting Python is slow."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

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


def assert_reads_as(capfd, path, covariance, *flags):
    """Without a penalty the estimate is the inverse, which depends on every number."""
    output = path.with_name("precision.npy")
    result = report(capfd, "fit", path, "--lambda", 0, "-o", output, *flags)
    expected = np.linalg.inv(covariance)
    np.testing.assert_allclose(np.load(output), expected, atol=1e-5 * expected.max())
    return result
