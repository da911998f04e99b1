"""The Python blocks of the documentation run, each page's in order and in one namespace."""

import re
import shutil

import matplotlib
import pytest
from matplotlib import pyplot

from cases import ROOT
from l0precision import metrics

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    text = page.read_text(encoding="utf-8")
    for match in re.finditer(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        # Blank lines in front make a traceback give the page's line numbers.
        yield "\n" * text.count("\n", 0, match.start(1)) + match[1]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.exists() and any(blocks(page))], ids=lambda p: p.name
)
def test_a_pages_code_runs(page, tmp_path, monkeypatch):
    # As from the project's root, but whatever a block writes stays out of it.
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    namespace = {}
    try:
        for block in blocks(page):
            exec(compile(block, page, "exec"), namespace)
    finally:
        pyplot.close("all")
    if page.name == "guide.md":
        check_what_the_guide_says(**namespace)


def strongest(model, count):
    return [set(edge[:2]) for edge in model.edges_[:count]]


def check_what_the_guide_says(stocks, portfolio, brain, matrices, genes, survey, chain, **others):
    assert strongest(stocks, 3) == [{"BAC", "JPM"}, {"CVX", "XOM"}, {"KO", "PEP"}]
    assert stocks.row_weights_ is not None
    assert "factors" in [finding.kind for finding in stocks.findings_]
    assert portfolio.weights_.sum() == pytest.approx(1)
    assert portfolio.weights_.max() < 0.5
    assert brain.ar_order_ > 0
    assert all(left[1:] == right[1:] for left, right in strongest(brain, 4))
    assert (abs(matrices) > 1e-6).mean() < 0.3
    assert {"HLA-DRB1", "HLA-DRB5"} in strongest(genes, 5)
    assert {"C1QA", "C1QB"} in strongest(genes, 5)
    assert strongest(survey, 1) == [{"PID", "selfLR"}]
    for name in ("diary", "taxa"):
        assert metrics.f1_score(chain, others[name].sparse_precision_) > 0.95
