"""The HTML page: what it says, and what it does in Chromium."""

import html
import io
import json
import pickle
import re
import shutil
import subprocess
import sys
from base64 import b64decode
from urllib.parse import unquote
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import l0precision as l0
from cases import chain, named
from cli_support import WINE, run

BROWSER = shutil.which("chromium")
needs_browser = pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
ODD_NAMES = ["</script><b>x", "<img src=x>", "{data} &amp; \\", "<!--<script>", 'é "😀"']
# Added to a page, to use it and to say what is on it.
DRIVER = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((found) => found.textContent);
const enter = (id, value) => {
  Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("input"));
};
const click = (selector, text) => all(selector)
  .find((found) => found.textContent === text)
  .dispatchEvent(new MouseEvent("click", { bubbles: true }));
const seen = [];
const look = () => seen.push({
  nodes: texts("circle"), lines: all("line").length, labels: texts("svg text"),
  listed: texts("#list .name"), rows: texts("tbody td:nth-child(3)"),
  fills: all("circle").map((own) => own.getAttribute("fill")), factors: texts("#loadings li"),
  showing: texts("#showing")[0], markup: all("b, img").length,
});
STEPS
document.body.textContent = `SEEN${btoa(encodeURIComponent(JSON.stringify(seen)))}SEEN`;
</script>"""


def visit(page, steps, folder):
    path = folder / "page.html"
    path.write_text(page + DRIVER.replace("STEPS", steps), "ascii")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"]
    shown = subprocess.run(
        [BROWSER, *flags, "--window-size=1200,900", "--dump-dom", path.as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    return json.loads(unquote(b64decode(shown.stdout.split("SEEN")[1]).decode()))


def part(page, name):
    found = re.search(f'<(\\w+) id="{name}">(.*?)</\\1>', page, re.DOTALL)
    return html.unescape(found[2])


def test_the_method_states_what_was_done_and_nothing_else():
    model = l0.GraphicalL0(gamma=1, correlation="spearman", checks=False).fit(chain())
    method = part(pickle.loads(pickle.dumps(model)).to_html(), "method")
    for fact in (
        "8 variables",
        "size 400",
        "Spearman",
        "gamma = 1",
        f"{model.lam_:.3g}",
        "7 edges",
    ):
        assert fact in method
    assert not re.search("ridge|factor|missing|Pearson", method)
    S = np.cov(chain().T)
    assert "BIC" not in part(l0.solve(S, 0.1).to_html(), "method")
    assert "graphical lasso" in part(l0.solve_l1(S, 0.1).to_html(), "method")
    assert "given graph" in part(l0.fit_graph(S, np.eye(8, k=1)).to_html(), "method")


def test_the_method_says_how_the_penalty_was_chosen():
    X, lams = chain(p=4), [0.5, 0.02, 0.0001]
    path = l0.path_samples(X, lams, gamma=1)
    said = {
        "by cross-validation.*splits: 3; penalties tried: 3; ridges: 1": l0.GraphicalL0CV(
            lams=lams, ridges=[0], cv=3
        ).fit(X),
        "StARS.* 4 subsamples of 200 rows": l0.stars(X, lams, n_subsamples=4, random_state=0).fit,
        r"lowest extended BIC \(gamma = 1\) on a path of 3": path.best,
        "was 0.5, on a path of 3": path[0],
        "one of 2 graphs.*false discovery rate of about 0.1": l0.fit_groups([X, X], fdr=0.1)[0],
        "raised for any pair": l0.GraphicalL0(correlation="kendall").fit(X.round(1)),
    }
    methods = [part(fit.to_html(), "method") for fit in said.values()]
    found = [[bool(re.search(words, method)) for method in methods] for words in said]
    assert np.array_equal(found, np.eye(len(said)))


def test_findings_and_chance_edges_are_on_a_page_that_fetches_nothing(tmp_path):
    with pytest.warns(l0.AssumptionWarning) as caught:
        fit = l0.GraphicalL0().fit(np.exp(chain(p=3))).result_
    page = fit.to_html(tmp_path / "page.html", title="<é>")
    assert (tmp_path / "page.html").read_text("ascii") == page
    assert str(caught[0].message) in part(page, "cautions")
    assert "under 0.1 edges" in part(page, "summary")
    loose = l0.solve(np.eye(20), 0.01, n_samples=100, checks=False)
    assert f"about {loose.expected_false_edges:.1f} edges" in part(loose.to_html(), "summary")
    assert "://" not in page
    assert "<é>" in html.unescape(page)
    assert html.unescape(re.search('srcdoc="([^"]*)"', page._repr_html_())[1]) == page


@pytest.mark.parametrize("command", ["fit", "path"])
def test_the_command_writes_the_page(command, tmp_path):
    named(chain(p=3)).to_csv(tmp_path / "in.csv", index=False)
    arguments = [sys.executable, "-m", "l0precision", command, tmp_path / "in.csv", "--report"]
    subprocess.run([*arguments, tmp_path / "out.html"], check=True, capture_output=True)
    page = (tmp_path / "out.html").read_text("ascii")
    assert json.loads(page.split('json">')[1].split("</script>")[0])["names"] == ["v0", "v1", "v2"]
    assert "3 variables and 2 edges" in part(page, "summary")
    assert ("lowest extended BIC" in part(page, "method")) == (command == "path")
    refused = subprocess.run([*arguments, tmp_path / "in.csv"], capture_output=True, text=True)
    assert (refused.returncode, "end in .html" in refused.stderr) == (2, True)


@needs_browser
def test_search_click_slider_and_sorting_with_names_that_look_like_markup(tmp_path):
    samples = named(chain(p=5) * [1, -1, -1, -1, -1]).set_axis(ODD_NAMES, axis=1)
    fit = l0.GraphicalL0().fit(samples).result_
    partials = [edge.partial_correlation for edge in fit.edges]
    steps = f"""look();
        for (const twice of [1, 2]) click("th button", "Partial correlation");
        look();
        enter("threshold", {(abs(partials[1]) + abs(partials[2])) / 2}); look();
        click("button", "Reset"); enter("search", "SCRIPT"); look();
        click("circle", "<img src=x>"); look();"""
    start, ascending, strong, found, clicked = visit(fit.to_html(), steps, tmp_path)
    assert set(start["nodes"]) == set(start["labels"]) == set(start["listed"]) == set(ODD_NAMES)
    assert (start["lines"], start["markup"]) == (4, 0)
    for state, expected in ((start, partials), (ascending, sorted(partials))):
        numbers = [float(text.replace("\N{MINUS SIGN}", "-")) for text in state["rows"]]
        assert numbers == pytest.approx(expected, abs=6e-4)
    assert strong["lines"] == len(strong["rows"]) == 2
    assert set(found["listed"]) == {ODD_NAMES[0], ODD_NAMES[3]}
    assert set(clicked["listed"]) == {ODD_NAMES[0], ODD_NAMES[2]}
    assert len(clicked["rows"]) == 2


@needs_browser
def test_a_large_graph_shows_its_strongest_part_and_any_neighbourhood(tmp_path):
    # A chain, a star on 500 to 510, and lone pairs, which have the strongest edges.
    partials = np.diag(np.concatenate([np.full(499, 0.3), np.zeros(21), np.tile([0.9, 0], 90)]), 1)
    partials[500, 501:511] = 0.2
    precision = np.eye(701) - partials - partials.T
    fit = l0.fit_graph(named(np.linalg.inv(precision)), precision)
    steps = 'look(); enter("search", "v345"); click("#list .name", "v345"); look();'
    steps += 'click("button", "Show all"); look();'
    start, near, whole = visit(fit.to_html(), steps, tmp_path)
    assert start["showing"].startswith("The strongest part")
    assert len(start["nodes"]) <= 200 == len(start["rows"])
    assert {f"v{j}" for j in range(500, 511)} <= set(start["nodes"])
    assert max(int(name[1:]) for name in start["nodes"]) == 510
    assert len(whole["nodes"]) == 701
    assert set(near["listed"]) == {"v344", "v346"} < set(near["nodes"])


@needs_browser
def test_a_graph_without_edges_is_drawn(tmp_path):
    (state,) = visit(l0.solve(np.eye(3), 0.1).to_html(), "look();", tmp_path)
    assert (state["labels"], state["lines"]) == (["0", "1", "2"], 0)


def data(page):
    return json.loads(page.split('json">')[1].split("</script>")[0])


def test_the_page_and_the_plot_have_one_layout():
    model = l0.GraphicalL0().fit(chain(p=12))
    nodes = l0.plot.network(model, ax=Figure().subplots()).collections[1].get_offsets()
    np.testing.assert_allclose(np.array(data(model.to_html())["first"])[:, 1:], nodes, atol=1e-5)


def test_the_command_takes_the_groups_of_the_variables(capfd, tmp_path):
    groups, page, graph = (tmp_path / name for name in ("groups.csv", "page.html", "graph.graphml"))
    groups.write_text(
        "name;kind\npH;acid, weak\ncitric_acid;acid, weak\nalcohol;<b>\ncolour;none\n"
    )
    result = run(capfd, "fit", WINE, "--node-groups", groups, "--report", page, "--edges", graph)
    assert "no group for 9 variables" in result.err
    expected, found = (
        {"pH": "acid, weak", "alcohol": "<b>", "density": "other"},
        data(page.read_text()),
    )
    assert expected.items() <= dict(zip(found["names"], found["groups"], strict=True)).items()
    nodes = pd.DataFrame(dict(nx.read_graphml(graph).nodes)).T
    assert expected.items() <= nodes.group.to_dict().items()
    table = l0.centrality(l0.GraphicalL0().fit(pd.read_csv(WINE)))[
        ["strength", "expected_influence"]
    ]
    np.testing.assert_allclose(nodes[list(table)].astype(float), table, atol=1e-6)
    groups.write_text("a,b\n")
    assert "no line has" in run(capfd, "fit", WINE, "--node-groups", groups, status=1).err


@needs_browser
def test_groups_and_factors_colour_the_nodes_and_the_figure_is_saved(tmp_path):
    hidden = np.random.default_rng(1).standard_normal((400, 1))
    x = named(chain(p=10) + 2 * hidden).rename(columns={"v0": '=a "b"'})
    fit = l0.GraphicalL0(n_factors=1).fit(x).result_
    steps = """look(); enter("colour", "factor 1"); look();
        save = (name, type, text) => seen.push(text);
        for (const kind of ["SVG", "CSV"]) click("button", `Save ${kind}`);"""
    grouped, loaded, svg, csv = visit(fit.to_html(groups=list("ab" * 5)), steps, tmp_path)
    assert len(set(grouped["fills"])) == 2 < len(set(loaded["fills"]))
    share = np.mean(fit.loadings[:, 0] ** 2 / fit.covariance.diagonal())
    assert grouped["factors"][0].startswith(f"{100 * share:.1f}% of the variance")
    lines = ElementTree.fromstring(svg).findall("{*}line")
    assert [line.get("stroke")[0] for line in lines] == ["#"] * fit.n_edges
    table = pd.read_csv(io.StringIO(csv))
    np.testing.assert_allclose(
        table.partial_correlation, fit.to_frame().partial_correlation, atol=1e-6
    )
    assert '\'=a "b"' in set(table.source)


@needs_browser
def test_a_posterior_shows_each_verdict(tmp_path):
    model = l0.GraphPosterior().fit(chain(40))
    counts, page = model.to_frame().evidence.value_counts(), model.to_html()
    steps = 'look(); for (const id of ["absent", "inconclusive"]) { byId(id).click(); look(); }'
    lines = [state["lines"] for state in visit(page, steps, tmp_path)]
    assert lines == [28 - counts["absent"], 28, 28 - counts["inconclusive"]]
    assert f"{counts['present']} are present" in part(page, "summary")
