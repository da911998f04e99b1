"""Real data has no known graph, but it has tests that cannot be fooled."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scores import Rows, dice, found, shuffled

from l0precision import GraphicalL0


def read(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"{name}.csv").select_dtypes("number")


def networks(folder: Path) -> Rows:
    yield "Test", "Plain", "auto"
    models = GraphicalL0(), GraphicalL0.auto()
    for name, X in [("amgut", read(folder, "amgut")), ("epi, 500 rows", read(folder, "epi")[:500])]:
        counts = [[len(found(model, shuffled(X, seed))) for seed in range(10)] for model in models]
        cells = (f"{np.mean(own):.1f} (at most {max(own)})" for own in counts)
        yield f"{name}, columns shuffled ten times: edges", *cells

    files = (loadmat(folder / f"fmri_subject{subject}.mat") for subject in (1, 2))
    first, second = (next(v for k, v in file.items() if k[0] != "_").T for file in files)
    graphs = [found(model, np.c_[first[:, :47], second[:, 47:]]) for model in models]
    cells = (f"{sum(i < 47 <= j for i, j in graph)} of {len(graph)}" for graph in graphs)
    yield "Half the regions from each of two fMRI subjects: edges between the halves", *cells

    stocks, sectors = (
        read(folder, "stock_logreturns"),
        pd.read_csv(folder / "stock_sectors.csv").sector,
    )
    shares = (np.mean([sectors[i] == sectors[j] for i, j in found(m, stocks)]) for m in models)
    yield "Stocks: share of edges within a sector", *shares
    overlaps = (dice(found(m, stocks[::2]), found(m, stocks[1::2])) for m in models)
    yield "Stocks: Dice overlap of odd and even days", *overlaps

    for name in ("csws", "bfi"):
        plain, auto = (found(model, read(folder, name)) for model in models)
        yield f"{name}: edges", len(plain), f"{len(auto)}, of which {len(plain & auto)} are shared"

    prices = pd.read_csv(folder / "formats" / "stock_prices.csv.gz", index_col=0)
    returns = np.log(prices).diff()[1:]
    ratio = np.diag(models[0].fit(returns).covariance_) / returns.var(ddof=0)
    yield (
        "Stocks listed at different dates: fitted over observed variance, at most",
        ratio.max(),
        "",
    )
