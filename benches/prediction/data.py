"""The real data sets, and their seeded splits into training and held-out rows."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat
from sklearn import datasets

N_SPLITS = 5
TRAINING_SHARE = 2 / 3

Split = tuple[np.ndarray, np.ndarray]
Loader = Callable[[Path], Iterator[Split]]


def read(folder: Path, name: str, columns: slice = slice(None)) -> np.ndarray:
    """The complete rows, since no peer takes missing values."""
    frame = pd.read_csv(folder / f"{name}.csv").select_dtypes("number")
    return frame.iloc[:, columns].dropna().to_numpy(float)


def standardised(train: np.ndarray, test: np.ndarray) -> Split:
    """By the training rows, as the peers need. Columns that are constant there are left out."""
    varies = np.ptp(train, axis=0) > 0
    train, test = train[:, varies], test[:, varies]
    mean, deviation = train.mean(axis=0), train.std(axis=0)
    return (train - mean) / deviation, (test - mean) / deviation


def at_random(X: np.ndarray, n_train: int | None = None) -> Iterator[Split]:
    for seed in range(N_SPLITS):
        shuffled = np.random.default_rng(seed).permutation(X)
        yield standardised(*np.split(shuffled, [n_train or round(TRAINING_SHARE * len(X))]))


def in_halves(X: np.ndarray) -> Iterator[Split]:
    """Unbroken halves of a time series, from the first to the last, each against the rest."""
    half = len(X) // 2
    for start in np.linspace(0, len(X) - half, N_SPLITS).astype(int):
        rows = np.arange(start, start + half)
        yield standardised(X[rows], np.delete(X, rows, axis=0))


def csv(name: str, columns: slice = slice(None), n_train: int | None = None) -> Loader:
    return lambda folder: at_random(read(folder, name, columns), n_train)


def scan(subject: int, n_splits: int = N_SPLITS) -> Loader:
    def load(folder: Path) -> Iterator[Split]:
        splits = in_halves(loadmat(folder / f"fmri_subject{subject}.mat")["tc"].T)
        return iter(list(splits)[:n_splits])

    return load


def bundled(name: str, n_train: int | None = None) -> Loader:
    return lambda _: at_random(getattr(datasets, f"load_{name}")().data, n_train)


def cells(folder: Path) -> Iterator[Split]:
    import anndata

    table = anndata.read_h5ad(folder / "formats" / "pbmc68k_reduced.h5ad")
    return at_random(table[:, :100].to_df().to_numpy(float))


def probes(folder: Path) -> Iterator[Split]:
    """The logarithms of 40 probes, in only 17 samples."""
    from gzip import open as unzip

    with unzip(folder / "formats" / "GDS507.soft.gz", "rt") as lines:
        rows = [line.split("\t")[2:19] for line in lines if line[0] not in "^!#"]
    return at_random(np.log(np.array(rows[1:41], float).T))


def economy(folder: Path) -> Iterator[Split]:
    """Monthly changes of every other series that has no gap since 1960."""
    levels = pd.read_csv(folder / "formats" / "fredmd.csv.gz", index_col=0, skiprows=[1])
    levels = levels.iloc[12:-6].dropna(axis=1).iloc[:, ::2]
    changes = levels.apply(lambda series: np.log(series) if series.min() > 0 else series).diff()
    return in_halves(changes.iloc[1:].to_numpy())


def prices(folder: Path) -> Iterator[Split]:
    table = pd.read_csv(folder / "formats" / "stock_prices.csv.gz", index_col=0)
    return in_halves(np.log(table).diff().dropna().to_numpy())


# The estimator's design was chosen on these.
DEVELOPMENT: dict[str, Loader] = {
    **{
        name: csv(name)
        for name in ["marks", "carcass", "wine_red", "sachs", "bfi", "csws", "epi", "isoprenoid"]
    },
    **{name: bundled(name) for name in ["breast_cancer", "digits"]},
    "fmri_nitime": csv("fmri_nitime"),
    "fmri_subject1, first half": scan(1, 1),
    "fmri_subject1, five halves": scan(1),
    "fmri_subject2, first half": scan(2, 1),
    "fmri_subject2, five halves": scan(2),
    "amgut": csv("amgut"),
    "riboflavin, genes 1-100": csv("riboflavin", slice(100)),
    "stocks 1-100": csv("stock_logreturns", slice(100)),
    "stocks, all": csv("stock_logreturns"),
}
# These prompted no change to it.
RESERVED: dict[str, Loader] = {
    **{name: bundled(name) for name in ["iris", "diabetes", "wine"]},
    "breast_cancer, 40 rows": bundled("breast_cancer", 40),
    "epi, 150 rows": csv("epi", n_train=150),
    "GDS507, probes 1-40": probes,
    "stock_prices, five halves": prices,
    "fredmd, five halves": economy,
    "pbmc68k, genes 1-100": cells,
    "riboflavin, genes 2001-2100": csv("riboflavin", slice(2000, 2100)),
    "stocks 353-452": csv("stock_logreturns", slice(352, None)),
}
