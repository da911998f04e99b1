"""Time, memory and accuracy against the graphical lasso, all measured in one run."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from measure import Bench
from tables import SECTIONS


def main() -> None:
    names = ", ".join(SECTIONS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {names} (default: headline)")
    parser.add_argument("--data", type=Path, help="a folder of real data; see docs/results.md")
    parser.add_argument("--patience", type=float, default=1, help="multiplies every time limit")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown sections {sorted(unknown)}; choose from {names}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"--data: {arguments.data} is not a folder")
    print(f"{platform.platform()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.data, Path(scratch), arguments.patience)
        for name in arguments.sections or ["headline"]:
            print(f"\n## {name}\n", flush=True)
            SECTIONS[name](bench)
    if bench.absent:
        print(f"\nLeft out, since --data does not hold them: {', '.join(sorted(bench.absent))}")


main()
