"""The studies of centrality, `compare` and `fit_groups`.

    python benches/networks PART... [--data FOLDER] [--sets N]

`--data` is a folder with csws.csv. "timed" is the only part whose figures need a quiet machine.
"qgraph" and "power" need R with qgraph and glasso, and "gglasso" and "timed" need GGLasso.
"""

import argparse
import warnings
from pathlib import Path

import centrality
import comparison
import groups
import pandas as pd

WINE = Path(__file__).parents[2] / "examples" / "wine_red.csv"
QGRAPH_TABLES = ("bfi", "isoprenoid", "riboflavin")


def read(name):
    if arguments.data is None:
        parser.error(f"this part needs --data, a folder with {name}.csv")
    return pd.read_csv(arguments.data / f"{name}.csv")


def qgraph(sets):
    # qgraph takes minutes on thousands of variables.
    real = {name: read(name).iloc[:, :150] for name in QGRAPH_TABLES} if arguments.data else {}
    return centrality.agreement({"wine": pd.read_csv(WINE), **real})


def timed(sets):
    print(comparison.women_and_men(read("csws")))
    print(comparison.women_and_men(read("csws"), correlation="polychoric"))
    return groups.accuracy(sets or 1, groups.DESIGNS[1:2], with_lasso=True)


PARTS = {
    "qgraph": qgraph,
    "intervals": lambda sets: centrality.coverage(sets or 40),
    "size": lambda sets: comparison.size(sets or 500),
    "splits": lambda sets: comparison.random_splits(read("csws"), sets or 300),
    "power": lambda sets: comparison.power(sets or 100),
    "groups": lambda sets: groups.accuracy(sets or 10),
    "gglasso": lambda sets: groups.accuracy(sets or 3, groups.DESIGNS[1:4], with_lasso=True),
    "timed": timed,
}

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("parts", nargs="+", choices=PARTS)
parser.add_argument("--data", type=Path)
parser.add_argument("--sets", type=int, help="the number of data sets for each design")
arguments = parser.parse_args()
warnings.simplefilter("ignore")
for part in arguments.parts:
    print(PARTS[part](arguments.sets).to_string(float_format="{:.3g}".format), "\n", flush=True)
