"""Files that NumPy, SciPy, pandas and openpyxl wrote give the fit of the numbers in them."""

import bz2
import datetime
import decimal
import gzip
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse
import xlwt

from cli_support import COMMAND, assert_reads_as, report, run

# Whole numbers up to 100, which every type below holds exactly.
X = np.random.default_rng(0).integers(0, 20, (60, 5)).cumsum(axis=1).astype(float)
FRAME = pd.DataFrame(X / 8, columns=list("abcde"))
S = np.cov(X, rowvar=False, bias=True)


@pytest.mark.parametrize(
    "dtype", ["<f8", ">f8", "<f4", ">f4", "<f2", "i1", ">i2", "<i4", "<i8", "u1", ">u8"]
)
@pytest.mark.parametrize("order", "CF")
def test_npy_of_every_type_and_order(capfd, tmp_path, dtype, order):
    shifted = X if "u" in dtype else X - 40
    np.save(tmp_path / "x.npy", shifted.astype(dtype, order=order))
    assert assert_reads_as(capfd, tmp_path / "x.npy", S)["n_samples"] == 60


def save_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([list("abcde"), *X.tolist()]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    book.save(path)


SAMPLE_WRITERS = {
    "plain.npz": lambda path: np.savez(path, X),
    "mixed.npz": lambda path: np.savez_compressed(path, names=list("abcde"), X=X, n=60),
    "plain.mat": lambda path: scipy.io.savemat(path, {"X": X.astype("u1")}),
    "mixed.mat": lambda path: scipy.io.savemat(
        path, {"about": "text", "samples": X, "n": 60, "s": {"a": 1}}, do_compression=True
    ),
    "sparse.mat": lambda path: scipy.io.savemat(path, {"X": scipy.sparse.csc_array(X)}),
    "array.mtx": lambda path: scipy.io.mmwrite(path, X),
    "coordinate.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(X)),
    "savetxt.txt": lambda path: np.savetxt(path, X, header="a b c d e"),
    "savetxt.txt.gz": lambda path: np.savetxt(path, X, delimiter="\t"),
    "unnamed.csv": lambda path: pd.DataFrame(X).to_csv(path),
    "unnamed.xlsx": lambda path: pd.DataFrame(X).to_excel(path),
    "unnamed.ods": lambda path: pd.DataFrame(X).to_excel(path, engine="odf"),
    "old.xls": save_xls,
    "pandas.parquet": lambda path: pd.DataFrame(X, np.arange(60) * 7 % 61 + 0.5).to_parquet(path),
    "polars.parquet": lambda path: pl.DataFrame(X).write_parquet(path),
    "gzip.parquet": lambda path: (8 * FRAME).to_parquet(path, compression="gzip", row_group_size=7),
    "lz4.parquet": lambda path: (8 * FRAME).to_parquet(path, compression="lz4"),
}


@pytest.mark.parametrize("name", SAMPLE_WRITERS)
def test_samples(capfd, tmp_path, name):
    SAMPLE_WRITERS[name](tmp_path / name)
    result = assert_reads_as(capfd, tmp_path / name, S)
    assert (result["input"], result["n_samples"]) == ("data", 60)


COVARIANCE_WRITERS = {
    "s.npy": lambda path: np.save(path, S),
    "s.mat": lambda path: scipy.io.savemat(path, {"S": S}),
    "array.mtx": lambda path: scipy.io.mmwrite(path, S, symmetry="symmetric"),
    "coordinate.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.coo_array(S)),
    "tril.txt": lambda path: np.savetxt(path, np.tril(S)),
    "s.csv": lambda path: pd.DataFrame(S).to_csv(path),
    "s.parquet": lambda path: pd.DataFrame(S, FRAME.columns, FRAME.columns)[::-1].to_parquet(path),
    "s.xlsx": lambda path: pd.DataFrame(S, FRAME.columns, FRAME.columns).to_excel(path),
}


@pytest.mark.parametrize("name", COVARIANCE_WRITERS)
def test_covariance_matrices(capfd, tmp_path, name):
    COVARIANCE_WRITERS[name](tmp_path / name)
    assert assert_reads_as(capfd, tmp_path / name, S)["input"] == "covariance"


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False, "sep": ";", "decimal": ",", "encoding": "utf-8-sig"},
        {"sep": "\t", "encoding": "utf-16", "lineterminator": "\r\n"},
        {"sep": " ", "index_label": False, "quoting": 2},
    ],
)
def test_text_from_pandas(capfd, tmp_path, options):
    FRAME.to_csv(tmp_path / "x.csv", **options)
    assert assert_reads_as(capfd, tmp_path / "x.csv", S / 64)["names"] == list("abcde")


def test_parquet_columns_of_every_type(capfd, tmp_path):
    numbers = np.random.default_rng(2).integers(0, 100, (60, 7)).astype(float)
    numbers[:, 0] = numbers[:, 0] > 50
    numbers[:, 1] = numbers[:, 1] * 2**25
    numbers[:, 2:5] = (numbers[:, 2:5] - 50) / 4
    cents = [[decimal.Decimal(f"{x:.2f}") for x in numbers[:, j]] for j in (2, 3)]
    columns = {
        "flag": numbers[:, 0].astype(bool),
        "unsigned": numbers[:, 1].astype("u4"),
        "short": pa.array(cents[0], pa.decimal128(6, 2)),
        "long": pa.array(cents[1], pa.decimal128(30, 2)),
        "half": numbers[:, 4].astype("f2"),
        "duration": numbers[:, 5].astype("m8[ms]"),
        "gaps": pa.array(numbers[:, 6], pa.float32(), mask=np.arange(60) % 10 == 3),
        "when": np.arange(60).astype("M8[ns]"),
        "day": np.arange(60)[::-1].astype("M8[D]"),
        "kind": pa.array(["u", "v", "w"] * 20).dictionary_encode(),
        "lists": [[1.0, 2.0]] * 60,
        "user_id": np.arange(60) % 2 + 2**62,
    }
    options = {"store_decimal_as_integer": True, "row_group_size": 25, "data_page_version": "2.0"}
    pq.write_table(pa.table(columns), path := tmp_path / "x.parquet", **options)
    result = report(capfd, "fit", path, "--missing=drop", "--lambda=0", "-o", tmp_path / "p.npy")
    assert result["names"] == list(columns)[:7]
    complete = numbers[np.arange(60) % 10 != 3]
    covariance = np.cov(complete, rowvar=False, bias=True)
    np.testing.assert_allclose(np.linalg.inv(np.load(tmp_path / "p.npy")), covariance, rtol=1e-4)
    said = run(capfd, "fit", path, "--groups", "user_id", "--covariates", "kind").err
    assert "with 2 covariates, in 2 groups" in said


def test_a_workbook_as_people_keep_one(capfd, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first", 2020])
    sheet = book.create_sheet("data")
    for row in [["Measurements"], [], [None, "when", "who", *FRAME.columns]]:
        sheet.append(row)
    for k, (first, *rest) in enumerate(FRAME.to_numpy().tolist()):
        typed_as_text = f"{first:.4f}".replace(".", ",")
        sheet.append([None, datetime.date(2020, 1, 1 + k % 28), f"p{k}", typed_as_text, *rest])
    book.save(path := tmp_path / "x.xlsx")
    result = assert_reads_as(capfd, path, S / 64)
    assert result["names"] == list("abcde")
    assert "'when' (text), 'who' (text)" in "".join(result["notes"])
    assert "'data'" in run(capfd, "fit", path, "--sheet", "other", status=1).err

    sheet["F9"] = "lost"
    book.save(path)
    assert "line 9" in run(capfd, "fit", path, status=1).err


@pytest.mark.parametrize("save", [np.savez, lambda path, **arrays: scipy.io.savemat(path, arrays)])
def test_one_of_several_arrays_must_be_named(capfd, tmp_path, save):
    with open(path := tmp_path / "x", "wb") as file:
        save(file, first=X[:9], second=X)
    assert "('first', 'second'); choose one with --array" in run(capfd, "fit", path, status=1).err
    assert_reads_as(capfd, path, S, "--array", "second")


UNSUPPORTED = {
    "v4.mat": (lambda path: scipy.io.savemat(path, {"X": X}, format="4"), "version 4"),
    "v73.mat": (lambda path: path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(600)), "-v7"),
    "v74.mat": (lambda path: path.write_bytes(b"MATLAB 7.0".ljust(124) + b"\0\2IM"), "HDF5"),
    "complex.mat": (lambda path: scipy.io.savemat(path, {"X": X * 1j}), "complex"),
    "struct.mat": (lambda path: scipy.io.savemat(path, {"s": {"X": X}}), "struct"),
    "cube.npy": (lambda path: np.save(path, np.ones((2, 3, 4))), "two dimensions"),
    "objects.npy": (lambda path: np.save(path, X.astype(object)), "astype(float)"),
    "records.npy": (lambda path: np.save(path, FRAME.to_records()), "named fields"),
    "sparse.npz": (lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(S)), "mmwrite"),
    **{
        f"{k}.pkl": (lambda path, k=k: FRAME.to_pickle(path, protocol=k), "Python pickle")
        for k in range(6)
    },
    **{
        f"{k}.dta": (lambda path, k=k: FRAME.to_stata(path, version=k), "Stata")
        for k in [114, 117, 118]
    },
    "fast.bz2": (lambda path: path.write_bytes(bz2.compress(b"a,b\n1,2", 1)), "bzip2"),
    "brotli.parquet": (lambda path: FRAME.to_parquet(path, compression="brotli"), "snappy"),
    "x.csv.bz2": (FRAME.to_csv, "bzip2"),
    "x.csv.zip": (FRAME.to_csv, "unpack"),
}


@pytest.mark.parametrize("name", UNSUPPORTED)
def test_what_is_not_supported_is_named(capfd, tmp_path, name):
    write, phrase = UNSUPPORTED[name]
    write(tmp_path / name)
    assert phrase in run(capfd, "fit", tmp_path / name, status=1).err.split(name)[-1]


@pytest.mark.parametrize(
    "name",
    [
        "plain.npz",
        "mixed.mat",
        "plain.mat",
        "array.mtx",
        "savetxt.txt.gz",
        "unnamed.xlsx",
        "polars.parquet",
    ],
)
def test_a_file_that_was_cut_short_is_refused(capfd, tmp_path, name):
    SAMPLE_WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:-30])
    assert "cut short" in run(capfd, "fit", path, status=1).err


def test_a_sparse_logical_matrix(capfd, tmp_path):
    scipy.io.savemat(tmp_path / "x.mat", {"X": scipy.sparse.csc_array(X % 3 == 0)})
    assert_reads_as(capfd, tmp_path / "x.mat", np.cov(X % 3 == 0, rowvar=False, bias=True))

    # MATLAB itself tags the same bytes as doubles.
    as_bytes, as_doubles = (np.uint32([code, np.sum(X % 3 == 0)]).tobytes() for code in (2, 9))
    before, found, after = (tmp_path / "x.mat").read_bytes().rpartition(as_bytes)
    assert found
    (tmp_path / "x.mat").write_bytes(before + as_doubles + after)
    assert_reads_as(capfd, tmp_path / "x.mat", np.cov(X % 3 == 0, rowvar=False, bias=True))


def test_a_file_of_many_pieces_is_read_exactly(capfd, tmp_path):
    """It crosses the boundaries at which threads take over, with every way to write a number."""
    rng = np.random.default_rng(1)
    formats = ["%.18e", "%.17g", "%.6f", "%.3f", "%.0f"]
    np.savetxt(path := tmp_path / "x.csv", 100 * rng.standard_normal((7000, 5)), formats, ",")
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n\r\n", 99) * 10)
    assert path.stat().st_size > 4 << 20
    np.save(tmp_path / "x.npy", np.loadtxt(path, delimiter=","))
    text, binary = (report(capfd, "fit", tmp_path / f"x.{kind}") for kind in ("csv", "npy"))
    assert (text["n_samples"], text["objective"]) == (70_000, binary["objective"])


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_file_beyond_the_memory_limit_is_refused(tmp_path):
    diagonal = scipy.sparse.eye_array(25_000, format="csc")
    scipy.io.mmwrite(tmp_path / "s.mtx", diagonal)
    scipy.io.savemat(tmp_path / "s.mat", {"S": diagonal})
    for path in tmp_path.iterdir():
        limited = ["sh", "-c", 'ulimit -v 4000000; exec "$@"', "sh", *COMMAND]
        done = subprocess.run(
            [*limited, "fit", path, "--threads=1"], capture_output=True, text=True
        )
        assert done.returncode == 1
        assert "memory" in done.stderr.split(path.name)[1]


def test_standard_input(capfd, tmp_path):
    FRAME.to_csv(path := tmp_path / "x.csv")
    piped = gzip.compress(path.read_bytes())
    done = subprocess.run([*COMMAND, "fit", "-"], input=piped, capture_output=True, check=True)
    assert done.stdout.decode() == run(capfd, "fit", path).out
