import json
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from l0precision.datasets import make_precision
from l0precision.metrics import kl_divergence

STUDY = Path(__file__).parents[2] / "benches" / "study"


def test_the_study_runs_on_a_matrix_of_ones_own_and_resumes(tmp_path, monkeypatch):
    truth = make_precision("chain", 8, diagonal="row_sum", random_state=0).toarray()
    np.save(tmp_path / "own.npy", truth)
    design = ["--samples", "80", "--penalties", "8", "--jobs", "1", "--kinds", tmp_path / "own.npy"]

    def run(replicates):
        arguments = ["study", tmp_path, "--replicates", replicates, *design]
        monkeypatch.setattr(sys, "argv", list(map(str, arguments)))
        runpy.run_path(str(STUDY), run_name="__main__")
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "data").iterdir()}

    first, second = run("1"), run("2")
    assert first.items() < second.items()
    assert len(list(tmp_path.glob("*.png"))) == 5
    assert "replicates=2" in (tmp_path / "tables.md").read_text("utf-8")

    result = json.loads(min(first).read_text())
    best = min(point["kl"] for point in result["search"]["curve"])
    assert best == pytest.approx(result["starts"]["search"]["kl"])
    assert 0 < result["floor"] < kl_divergence(truth, np.diag(1 / np.diag(np.linalg.inv(truth))))
