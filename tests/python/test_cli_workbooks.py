"""Workbooks as people keep them."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from cli_support import assert_reads_as, run

X = np.random.default_rng(0).integers(0, 20, (40, 4)).cumsum(axis=1) / 8
S = np.cov(X, rowvar=False, bias=True)
FRAME = pd.DataFrame(X, columns=list("abcd"))


def workbook(*headers, rows=X):
    book = openpyxl.Workbook()
    for row in [*headers, *rows.tolist()]:
        book.active.append(row)
    return book


def edit_content(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old.encode() in parts["content.xml"]
    parts["content.xml"] = parts["content.xml"].replace(old.encode(), new.encode(), 1)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("state", ["hidden", "veryHidden", "ods"])
def test_a_hidden_sheet_is_read_only_by_name(capfd, tmp_path, state):
    path = tmp_path / ("x.ods" if state == "ods" else "x.xlsx")
    with pd.ExcelWriter(str(path)) as writer:
        (2 * FRAME).to_excel(writer, sheet_name="lookup", index=False)
        FRAME.to_excel(writer, sheet_name="data", index=False)
        if state != "ods":
            writer.book["lookup"].sheet_state, writer.book.active = state, 1
    if state == "ods":
        style = '<style:style style:name="t"><style:table-properties table:display="false"/>'
        edit_content(path, "<office:body>", f"{style}</style:style><office:body>")
        edit_content(path, 'table:name="lookup"', 'table:name="lookup" table:style-name="t"')
    assert "'lookup' (hidden)" in assert_reads_as(capfd, path, S)["notes"][0]
    assert_reads_as(capfd, path, 4 * S, "--sheet", "lookup")


def test_names_in_merged_cells(capfd, tmp_path):
    book = workbook(["age", "sex", "bmi", "Score"], [None, None, None, "d"])
    for cells in ["A1:A2", "B1:B2", "C1:C2"]:
        book.active.merge_cells(cells)
    book.save(path := tmp_path / "x.xlsx")
    assert assert_reads_as(capfd, path, S)["names"][:3] == ["age", "sex", "bmi"]

    old = xlwt.Workbook()
    sheet = old.add_sheet("data")
    sheet.write_merge(0, 1, 0, 0, "age")
    sheet.write_merge(0, 0, 1, 3, "Scores")
    for i, row in enumerate([[None, *"bcd"], *X.tolist()], 1):
        for j, value in enumerate(row):
            if value is not None:
                sheet.write(i, j, value)
    old.save(path := tmp_path / "x.xls")
    assert assert_reads_as(capfd, path, S)["names"] == ["age", "b", "c", "d"]


@pytest.mark.parametrize("name", ["x.xlsx", "x.ods"])
def test_headings_tell_repeated_names_apart(capfd, tmp_path, name):
    columns = pd.MultiIndex.from_product([["pre", "post"], ["R&D", "b"]])
    FRAME.set_axis(columns, axis=1).to_excel(str(tmp_path / name))
    assert assert_reads_as(capfd, tmp_path / name, S)["names"] == [*map(" ".join, columns)]


def test_booleans_and_durations_are_numbers(capfd, tmp_path):
    rows, numbers = X.astype(object), X.copy()
    rows[:, 2] = [datetime.timedelta(days=x) for x in X[:, 2]]
    rows[:, 3] = numbers[:, 3] = X[:, 3] > 4
    workbook(list("abcd"), rows=rows).save(tmp_path / "x.xlsx")
    assert_reads_as(capfd, tmp_path / "x.xlsx", np.cov(numbers, rowvar=False, bias=True))

    frame = FRAME.assign(d=X[:, 3] > 4, c=[77.0, *X[1:, 2]])
    frame.to_excel(path := tmp_path / "x.ods", engine="odf")
    edit_content(path, 'office:value="77.0"', 'office:time-value="PT34H30M00S"')
    numbers[0, 2] = 34.5 / 24
    assert_reads_as(capfd, path, np.cov(numbers, rowvar=False, bias=True))


@pytest.mark.parametrize("stray", ["note", 7])
def test_a_stray_cell_costs_nothing(capfd, tmp_path, stray):
    """Stored densely, this sheet would take 550 GB."""
    book = workbook(list("abcd"))
    book.active["XFD1048576"] = stray
    book.save(tmp_path / "x.xlsx")
    FRAME.to_excel(tmp_path / "x.ods", index=False, engine="odf")
    edit_content(
        tmp_path / "x.ods",
        "</table:table>",
        '<table:table-row table:number-rows-repeated="1048534"/><table:table-row>'
        '<table:table-cell table:number-columns-repeated="16383"/><table:table-cell>'
        f"<text:p>{stray}</text:p></table:table-cell></table:table-row></table:table>",
    )
    for name in ["x.xlsx", "x.ods"]:
        result = assert_reads_as(capfd, tmp_path / name, S)
        assert (result["n_samples"], "XFD1048576" in result["notes"][0]) == (40, True)


def test_only_a_password_is_blamed_on_a_password(capfd, tmp_path):
    old = xlwt.Workbook()
    old.add_sheet("data").write(0, 0, "e")
    old.save(path := tmp_path / "x.xls")
    content = path.read_bytes()
    # A string that claims to be longer than its record.
    path.write_bytes(content.replace(b"\1\0\0e", b"\1\xff\xffe"))
    message = run(capfd, "fit", path, status=1).err.split("x.xls")[1]
    assert "cannot be read" in message
    assert "password" not in message
    path.write_bytes(content + "EncryptedPackage".encode("utf-16-le"))
    assert "has a password" in run(capfd, "fit", path, status=1).err
