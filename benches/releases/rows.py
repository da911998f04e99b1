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


def synthetic(kind: str, p: int) -> Source:
    return lambda _: problem(kind, p, 500)[0]


def table(name: str, folder: str = "data", most_variable: int | None = None) -> Source:
    """The complete rows of the numeric columns."""

    def read(options: Namespace) -> np.ndarray:
        if getattr(options, folder) is None:
            raise FileNotFoundError(f"it needs --{folder}")
        frame = pd.read_csv(getattr(options, folder) / f"{name}.csv").select_dtypes("number")
        samples: np.ndarray = frame.drop(columns="gender", errors="ignore").dropna().to_numpy(float)
        if most_variable:
            return samples[:, np.argsort(-samples.var(0))[:most_variable]]
        return samples

    return read


ROWS = {
    "bfi": Row(table("bfi")),
    "fmri": Row(table("fmri_nitime")),
    "isoprenoid": Row(table("isoprenoid")),
    "bootstrap": Row(table("csws"), "bootstrap", "bootstrap"),
    "stocks": Row(table("stock_logreturns")),
    **{kind: Row(synthetic(kind, 1000)) for kind in ["chain", "random", "scale_free"]},
    "path": Row(synthetic("scale_free", 1000), "path", "path"),
    "bladder_1500": Row(table("bladder", "genes", 1500)),
    "riboflavin": Row(table("riboflavin"), is_quick=False),
    "bladder_5000": Row(table("bladder", "genes", 5000), is_quick=False),
    "hsmm": Row(table("hsmm", "genes"), is_quick=False),
    "hsmm_auto": Row(table("hsmm", "genes"), "auto", None, is_quick=False),
    "bladder_auto": Row(table("bladder", "genes"), "auto", None, is_quick=False),
    # Here the rival is no build, but forming S at all.
    "product_20000": Row(synthetic("chain", 20_000), "fit", "product", is_quick=False),
    "product_100000": Row(synthetic("chain", 100_000), "fit", "product", is_quick=False),
}
