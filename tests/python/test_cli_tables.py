"""Parquet's wide decimals, indexes, ordered categories and folders; and exports with short rows."""

import os
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import l0precision as l0
from cases import chain, covariance, named
from cli_support import WINE, assert_reads_as, report, run

X = chain(120, 3).round(6)
FRAME = named(X)
LEVELS = ["never", "rarely", "often", "always"]


@pytest.mark.parametrize(
    "kind", [pa.decimal128(20, 6), pa.decimal256(76, 38), pa.decimal256(76, 6)]
)
def test_decimals_of_any_width(capfd, tmp_path, kind):
    columns = {k: pa.array([Decimal(f"{x:.6f}") for x in FRAME[k]], kind) for k in FRAME}
    pq.write_table(pa.table(columns), path := tmp_path / "x.parquet")
    assert_reads_as(capfd, path, covariance(X))


def test_an_index_is_no_variable(capfd, tmp_path):
    panel = FRAME.set_index(
        pd.MultiIndex.from_product([range(12), range(10)], names=["site", "visit"])
    )
    unnamed = pl.from_arrow(pa.table(FRAME.sample(frac=1, random_state=0)))
    for write in (panel.to_parquet, unnamed.write_parquet):
        write(path := tmp_path / "x.parquet")
        assert report(capfd, "fit", path)["names"] == list(FRAME)
    assert l0.GraphicalL0().fit(pa.table(panel)).result_.variables == list(FRAME)


@pytest.mark.parametrize("writer", ["pandas", "arrow", "polars"])
def test_ordered_categories_are_ordinal_in_their_own_order(capfd, tmp_path, writer):
    codes, path = np.digitize(chain(900, 4), [-1, 0, 1]), tmp_path / "x.parquet"
    codes[::40, 0] = -1
    items = named(codes).apply(lambda own: pd.Categorical.from_codes(own, LEVELS, ordered=True))
    table = items.assign(town=pd.Categorical(["a", "b", "c"] * 300))
    if writer == "polars":
        columns = {
            k: [LEVELS[c] if c >= 0 else None for c in codes[:, j]] for j, k in enumerate(items)
        }
        pl.DataFrame(columns, dict.fromkeys(items, pl.Enum(LEVELS))).write_parquet(path)
    elif writer == "arrow":
        pq.write_table(pa.table(table).replace_schema_metadata(), path, row_group_size=7)
    else:
        table.to_parquet(path)
    found = report(capfd, "fit", path, "--auto")
    with pytest.warns(l0.DataWarning):
        expected = l0.GraphicalL0.auto().fit(items)
    assert found["names"] == list(items)
    assert found["objective"] == pytest.approx(expected.objective_)


def test_a_folder_of_parts_is_read_in_the_order_of_their_numbers(capfd, tmp_path):
    (folder := tmp_path / "table").mkdir()
    for k in range(12):
        FRAME[10 * k : 10 * k + 10].to_parquet(folder / f"part.{k}.parquet")
    (folder / "_SUCCESS").touch()
    FRAME.to_parquet(whole := tmp_path / "whole.parquet")
    parts, single = (report(capfd, "fit", path, "--ar-order", 1) for path in (folder, whole))
    assert parts["ar_coefficients"] == single["ar_coefficients"]
    FRAME[["v1", "v0"]].to_parquet(folder / "part.12.parquet")
    assert "part.12.parquet" in run(capfd, "fit", folder, status=1).err
    (folder / "notes.txt").write_text("hello")
    assert "notes.txt" in run(capfd, "fit", folder, status=1).err


@pytest.mark.parametrize("sites", [["north", "south"], [7, 12]])
def test_the_keys_of_a_partitioned_folder_can_be_groups(capfd, tmp_path, sites):
    (FRAME + np.arange(120)[:, None] % 2 * 9).assign(site=sites * 60).to_parquet(
        folder := tmp_path / "table", partition_cols=["site"]
    )
    assert report(capfd, "fit", folder)["names"] == list(FRAME)
    expected = l0.GraphicalL0().fit(X, groups=np.arange(120) % 2).objective_
    assert report(capfd, "fit", folder, "--groups", "site")["objective"] == pytest.approx(expected)


@pytest.mark.parametrize("flags", [[], ["--delimiter", "tab"]])
def test_rows_may_omit_their_last_empty_cells(capfd, tmp_path, flags):
    rng, lines = np.random.default_rng(0), ["id\tv0\tv1\tv2\tpeptides\tsite\tflag"]
    for row, values in enumerate(X):
        peptides = ";".join(map(str, rng.integers(1, 9999, rng.integers(3, 25))))
        lines.append("\t".join([f"P{row}", *map(str, values), peptides, *"x+"[: row % 5 // 2]]))
    (path := tmp_path / "proteins.txt").write_text("\n".join(lines))
    assert "shorter than the header" in " ".join(
        assert_reads_as(capfd, path, covariance(X), *flags)["notes"]
    )


def test_one_short_row_is_still_damage(capfd, tmp_path):
    (path := tmp_path / "x.tsv").write_text(FRAME.to_csv(sep="\t", index=False) + "1\t2\n")
    assert "has 2 cells" in run(capfd, "fit", path, status=1).err


def test_frequency_weights_may_count_for_more_than_the_rows(capfd, tmp_path):
    FRAME.assign(w=5).to_csv(path := tmp_path / "x.csv", index=False)
    assert report(capfd, "fit", path, "--sample-weight", "w", "-n", 600)["n_samples"] == 600


def test_a_replaced_file_keeps_its_extended_attributes(capfd, tmp_path):
    (path := tmp_path / "k.csv").touch()
    try:
        os.setxattr(path, "user.tag", b"1")
    except (AttributeError, OSError):
        pytest.skip("this file system has none")
    run(capfd, "fit", WINE, "-o", path)
    assert (os.getxattr(path, "user.tag"), len(path.read_text().splitlines())) == (b"1", 13)
