"""Time, memory and accuracy against the peers, all measured in one run."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from measure import Bench
from tables import SECTIONS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds reference/problems.py and data/")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--patience", type=float, default=1, help="multiplies every time limit")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown sections {sorted(unknown)}; choose from {', '.join(SECTIONS)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.folder, Path(scratch), arguments.patience)
        for name in arguments.sections or SECTIONS:
            print(f"\n## {name}\n", flush=True)
            SECTIONS[name](bench)


main()
