"""The Python blocks of the documentation run, each page's in order and in one namespace."""

import re
import shutil

import matplotlib
import pytest
from matplotlib import pyplot

from cases import ROOT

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
