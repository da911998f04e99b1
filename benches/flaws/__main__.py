"""What the remedies and the findings achieve on flawed data, synthetic and real."""

import argparse
import logging
import warnings
from pathlib import Path

import costs
import real
import synthetic

SECTIONS = {
    "flaws": synthetic.flaws,
    "variations": synthetic.variations,
    "latent": synthetic.latent,
    "items": synthetic.items,
    "findings": synthetic.findings,
    "fdr": synthetic.fdr,
    "costs": costs.remedies,
}
WITH_DATA = {"real": real.networks, "polychoric": costs.polychoric}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS | WITH_DATA)}")
parser.add_argument("--data", type=Path, help=f"the real tables, for {' and '.join(WITH_DATA)}")
arguments = parser.parse_args()
possible = [*SECTIONS, *(WITH_DATA if arguments.data else ())]
if unknown := set(arguments.sections) - set(possible):
    parser.error(
        f"cannot run {', '.join(unknown)}; choose from {', '.join(possible)}, or give --data"
    )

warnings.simplefilter("ignore")
logging.disable()
for name in arguments.sections or possible:
    rows = WITH_DATA[name](arguments.data) if name in WITH_DATA else SECTIONS[name]()
    print(f"\n## {name}\n")
    for index, row in enumerate(rows):
        cells = [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]
        print(
            "|",
            " | ".join(cells),
            "|" + ("\n" + "|---" * len(row) + "|") * (index == 0),
            flush=True,
        )
