"""The posterior's calibration, its agreement between samples, its speed, and BDgraph beside it."""

import argparse
import logging
import tempfile
import warnings
from pathlib import Path

import agreement
import bdgraph
import calibration
import timing

SECTIONS = {
    "calibration": calibration.synthetic,
    "bdgraph": lambda: bdgraph.compare(arguments.keep, arguments.iterations),
    "large": timing.large,
}
WITH_DATA = {"shuffled": calibration.shuffled, "agreement": agreement.halves, "speed": timing.small}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("sections", nargs="+", choices=[*SECTIONS, *WITH_DATA])
parser.add_argument("--data", type=Path, help=f"the real tables, for {', '.join(WITH_DATA)}")
parser.add_argument("--iterations", type=int, default=10**6, help="of bdgraph.mpl")
parser.add_argument(
    "--keep", type=Path, default=Path(tempfile.gettempdir(), "bdgraph"), help="BDgraph's results"
)
arguments = parser.parse_args()
if not arguments.data and set(arguments.sections) & set(WITH_DATA):
    parser.error(f"{', '.join(WITH_DATA)} need --data")

warnings.simplefilter("ignore")
logging.disable()
for name in arguments.sections:
    rows = WITH_DATA[name](arguments.data) if name in WITH_DATA else SECTIONS[name]()
    header = next(rows)
    print(f"\n## {name}\n\n|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
