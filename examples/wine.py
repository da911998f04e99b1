"""Draw the network of the wine data: `python examples/wine.py [PICTURE]`."""

import sys
from pathlib import Path

import pandas as pd

from l0precision import GraphicalL0, plot

wine = pd.read_csv(Path(__file__).with_name("wine_red.csv"))
model = GraphicalL0.auto().fit(wine.rename(columns=lambda name: name.replace("_", " ")))
print(model.to_frame())

picture = sys.argv[1] if len(sys.argv) > 1 else "wine.png"
plot.network(model).figure.savefig(picture, dpi=110)
print(f"wrote {picture}")
