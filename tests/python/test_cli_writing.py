"""Other libraries read what the command writes, and a failure harms nothing."""

import io
import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

from cli_support import COMMAND, WINE, pairs, report, run

AWKWARD = ['a "b", c', "x<y & z>", "=1+1", "007", "é;漢", "two\nlines", "#1", "back\\", "-x", "NA"]


def read_csv(source, **options):
    """As text, since not every version of pandas parses numbers to the last bit."""
    return pd.read_csv(source, dtype=object, keep_default_na=False, **options)


@pytest.fixture
def awkward(tmp_path):
    frame = pd.read_csv(WINE).iloc[:, : len(AWKWARD)].set_axis(AWKWARD, axis=1)
    frame.to_csv(tmp_path / "x.csv", index=False)
    return tmp_path / "x.csv"


@pytest.mark.filterwarnings("ignore:.*spmatrix")
def test_every_format_holds_the_same_precision_to_the_last_bit(capfd, tmp_path):
    for extension in ["npy", "csv", "tsv", "mtx"]:
        result = report(capfd, "fit", WINE, "-o", tmp_path / f"p.{extension}")
    precision = np.load(tmp_path / "p.npy")
    table = read_csv(tmp_path / "p.csv", index_col=0).astype(float)
    assert list(table.index) == list(table.columns) == result["names"]
    assert np.array_equal(table, precision)
    assert np.array_equal(
        read_csv(tmp_path / "p.tsv", index_col=0, sep="\t").astype(float), precision
    )
    sparse = scipy.io.mmread(tmp_path / "p.mtx")
    assert np.array_equal(sparse.toarray(), precision)
    assert sparse.nnz == 12 + 2 * len(result["edges"]) < 144
    for edge in result["edges"]:
        assert table.loc[edge["source"], edge["target"]] == edge["precision"]


def test_networkx_reads_the_graph_with_its_names(capfd, tmp_path, awkward):
    result = report(capfd, "fit", awkward, "--edges", tmp_path / "g.graphml")
    graph = nx.read_graphml(tmp_path / "g.graphml")
    assert list(graph) == result["names"] == AWKWARD
    assert not graph.is_directed()
    assert graph.number_of_edges() == len(result["edges"]) > 10
    for edge in result["edges"]:
        edge["distance"] = 1 / abs(edge["partial_correlation"])
        assert graph.edges[edge.pop("source"), edge.pop("target")] == edge


def test_csv_edges_are_exact_and_hold_no_formula(capfd, tmp_path, awkward):
    expected = pd.DataFrame(report(capfd, "fit", awkward)["edges"])
    printed = run(capfd, "fit", awkward, "--edges", tmp_path / "g.csv").out
    assert printed == (tmp_path / "g.csv").read_text(encoding="utf-8")
    edges = read_csv(io.StringIO(printed)).astype(
        {"partial_correlation": float, "precision": float}
    )
    guarded = expected.replace({"=1+1": "'=1+1", "-x": "'-x"})[edges.columns]
    assert edges.to_dict() == guarded.to_dict()
    assert "'=1+1" in {*edges.source, *edges.target}


def test_dot_quotes_every_name(capfd, tmp_path, awkward):
    result = report(capfd, "fit", awkward, "--edges", tmp_path / "g.dot")
    text = (tmp_path / "g.dot").read_text(encoding="utf-8")
    assert text.startswith('graph {\n  "a \\"b\\", c";\n  "x<y & z>";\n')
    assert '  "back\\\\";\n' in text
    assert text.count('" -- "') == len(result["edges"])
    distances = [float(part.split('"')[0]) for part in text.split('distance="')[1:]]
    assert distances == [1 / abs(edge["partial_correlation"]) for edge in result["edges"]]


NAMINGS = {
    "awkward": AWKWARD,
    "numbers": ["400", "410", "420", "430"],
    "counter": ["1", "2", "3", "4"],
    "spellings": ["1,5", "2.5", "12%", "1,234", "True", "-3"],
    "reserved": ["source", "target", "date", "id", "Total", "Unnamed: 0", "Q1:"],
    "markup": ["%fat", "% change", "a&amp;b", "<b>", "a\x1b[31m", "\\N", "x\x9by", "a -- b"],
}


def write_named(path, names):
    samples = np.random.default_rng(0).standard_normal((200, len(names))).cumsum(axis=1)
    pd.DataFrame(samples, columns=names).to_csv(path, index=False)
    return [path, "--header", "--keep", f"1:{len(names)}"]


@pytest.mark.parametrize("naming", NAMINGS)
def test_whatever_is_written_is_read_back_by_name(capfd, tmp_path, naming):
    names = NAMINGS[naming]
    data = write_named(tmp_path / "x.csv", names)
    turned = [*data, *(f"--columns={k}" for k in range(len(names), 0, -1))]
    graphs = [tmp_path / f"g.{kind}" for kind in ["tsv", "graphml", "dot"]]
    for kind, graph in zip(["csv", "tsv", "mtx"], graphs, strict=True):
        fit = report(capfd, "fit", *data, "-o", tmp_path / f"p.{kind}", "--edges", graph)
        certificate = report(capfd, "certify", *turned, tmp_path / f"p.{kind}")
        assert certificate["objective"] == pytest.approx(fit["objective"])
        assert report(capfd, "fit", tmp_path / f"p.{kind}", "-n", 99)["names"] == names
    (tmp_path / "g.csv").write_bytes(run(capfd, "fit", *data).out.encode())
    (tmp_path / "g.json").write_text(json.dumps(fit))
    assert fit["n_edges"] >= len(names) - 1
    for graph in tmp_path.glob("g.*"):
        required = report(capfd, "fit", *turned, "--lambda", 100, "--require", graph)
        assert pairs(required) == pairs(fit), graph


def test_no_control_character_is_printed(capfd, tmp_path):
    data = write_named(tmp_path / "x.csv", NAMINGS["markup"])
    for flags in [[], ["--json"]]:
        result = run(capfd, "fit", *data, *flags)
        assert "a\\u001b[31m" in result.out
        assert (result.out + result.err).replace("\n", "").isprintable()


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_names_as_they_are(capfd, tmp_path):
    names = ["%fat", "% change", "a&amp;b", "<b>", "\\N", 'a "b"', "back\\"]
    run(capfd, "fit", *write_named(tmp_path / "x.csv", names), "--edges", tmp_path / "g.dot")
    picture = ElementTree.fromstring(subprocess.check_output(["dot", "-Tsvg", tmp_path / "g.dot"]))
    assert sorted(text.text for text in picture.findall(".//{*}text")) == sorted(names)


def test_a_failed_run_leaves_old_files_alone(capfd, tmp_path):
    (old := tmp_path / "p.csv").write_text("old")
    (data := tmp_path / "x.csv").write_text(content := "a,b,c\n1,2,3\n1,5,4\n1,7,9\n1,1,2\n")
    run(capfd, "fit", data, "-o", old, "--edges", tmp_path / "g.dot", status=1)
    run(capfd, "fit", WINE, "-o", old, "--edges", tmp_path / "absent" / "g.dot", status=1)
    run(capfd, "fit", WINE, "-o", old, "--edges", old, status=2)
    run(capfd, "fit", WINE, "-o", tmp_path / "p.xlsx", status=2)
    run(capfd, "fit", data, "--drop", "a", "-o", data, status=2)
    assert (old.read_text(), data.read_text()) == ("old", content)
    assert sorted(tmp_path.iterdir()) == [old, data]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_replaced_file_keeps_its_link_and_mode(capfd, tmp_path):
    (target := tmp_path / "target.npy").touch(mode=0o600)
    (link := tmp_path / "link.npy").symlink_to(target)
    run(capfd, "fit", WINE, "-o", link)
    assert link.is_symlink()
    assert (np.load(target).shape, target.stat().st_mode & 0o777) == ((12, 12), 0o600)


@pytest.mark.skipif(os.name != "posix", reason="needs links and owners")
def test_hard_links_dangling_links_and_owners_are_kept(capfd, tmp_path):
    first, second, link, owned = (tmp_path / f"{name}.csv" for name in "abcd")
    first.write_text("old" * 9999)
    second.hardlink_to(first)
    link.symlink_to("later.csv")
    printed = run(capfd, "fit", WINE, "--edges", first, "-o", link).out
    assert second.read_text() == printed
    assert link.is_symlink()
    assert (tmp_path / "later.csv").stat().st_size > 0
    owned.touch()
    owner = (1234, 1234) if os.geteuid() == 0 else (os.geteuid(), max(os.getgroups(), default=-1))
    os.chown(owned, *owner)
    before = owned.stat()
    run(capfd, "fit", WINE, "-o", owned)
    assert (owned.stat().st_uid, owned.stat().st_gid) == (before.st_uid, before.st_gid)
    assert len(list(tmp_path.iterdir())) == 5


def test_no_redirection_or_link_destroys_a_file(capfd, tmp_path):
    (data := tmp_path / "x.csv").write_bytes(content := WINE.read_bytes())
    (twin := tmp_path / "twin.csv").hardlink_to(data)
    run(capfd, "fit", data, "-o", twin, status=2)
    for arguments, stream, mode in [
        (["-", "-o", data], "stdin", "rb"),
        ([data], "stdout", "ab"),
        ([WINE, "--edges", data], "stdout", "ab"),
    ]:
        with open(data, mode) as file:
            assert subprocess.call([*COMMAND, "fit", *arguments], **{stream: file}) == 2
    run(capfd, "fit", WINE, "-o", data, "--edges", tmp_path / f"{'x' * 300}.csv", status=1)
    if os.path.exists("/dev/full"):
        with open("/dev/full", "wb") as full:
            assert subprocess.call([*COMMAND, "fit", WINE, "-o", data], stdout=full) == 1
    assert data.read_bytes() == content


def test_a_closed_pipe_is_not_a_failure(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "fit", WINE, "-o", tmp_path / "p.npy"]
    status = subprocess.call(command, stdout=writer, stderr=writer)
    os.close(writer)
    assert status == 0
    assert np.load(tmp_path / "p.npy").shape == (12, 12)
