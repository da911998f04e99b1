"""The problems, and what each build does with them."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from problems import problem

Source = Callable[[Namespace], np.ndarray]


@dataclass
class Row:
    samples: Source
    job: str = "fit"
    older_job: str | None = "fit"
    is_quick: bool = True


def synthetic(kind: str, p: int, n: int = 500) -> Source:
    return lambda _: problem(kind, p, n)[0]


def scans(n_subjects: int) -> Source:
    """The first subjects' scans, one below the other."""

    def read(options: Namespace) -> np.ndarray:
        if options.data is None:
            raise FileNotFoundError("it needs --data")
        return np.vstack(
            np.load(options.data / "truth" / "hcp.npz")["samples"][:n_subjects]
        ).astype(float)

    return read


def table(name: str, folder: str = "data", most_variable: int | None = None) -> Source:
    """The numeric columns."""

    def read(options: Namespace) -> np.ndarray:
        if getattr(options, folder) is None:
            raise FileNotFoundError(f"it needs --{folder}")
        frame = pd.read_csv(getattr(options, folder) / f"{name}.csv").select_dtypes("number")
        samples: np.ndarray = frame.drop(columns="gender", errors="ignore").to_numpy(float)
        if most_variable:
            return samples[:, np.argsort(-samples.var(0))[:most_variable]]
        return samples

    return read


ROWS = {
    **{kind: Row(synthetic(kind, 1000)) for kind in ["chain", "random", "scale_free"]},
    "stocks": Row(table("stock_logreturns")),
    "hcp": Row(scans(1)),
    "bfi": Row(table("bfi")),
    "isoprenoid": Row(table("isoprenoid")),
    "path": Row(synthetic("scale_free", 1000), "path", "path"),
    "riboflavin": Row(table("riboflavin")),
    "bladder_5000": Row(table("bladder", "genes", 5000)),
    "random_10000": Row(synthetic("random", 10_000)),
    "bootstrap": Row(table("bfi"), "bootstrap", "bootstrap"),
    "fit_groups": Row(scans(3), "groups", "groups"),
    "shrinkage": Row(table("stock_logreturns"), "shrinkage", "shrinkage"),
    "hsmm": Row(table("hsmm", "genes"), is_quick=False),
    "bladder_auto": Row(table("bladder", "genes"), "auto", "auto", is_quick=False),
    # Here the rival is no build, but forming S at all.
    **{
        f"product_{p}": Row(synthetic("chain", p, 100), "fit", "product", is_quick=False)
        for p in (100_000, 300_000, 1_000_000)
    },
}
