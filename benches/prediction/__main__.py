"""GraphShrinkage against Ledoit-Wolf, nonlinear shrinkage and GraphicalLassoCV, as Markdown.

FOLDER holds the data files that docs/results.md lists. Without it only the synthetic problems run.
It needs `pip install nonlinshrink pandas anndata`.
"""

import argparse
from pathlib import Path

import sections
from methods import Bench
from threadpoolctl import threadpool_limits

NEED_DATA = ["development", "reserved", "portfolios"]
SECTIONS = [*NEED_DATA, "synthetic", "speed"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", metavar="FOLDER")
    parser.add_argument("--only", choices=SECTIONS, nargs="+")
    parser.add_argument("--limit", type=float, default=30, help="seconds for a peer's fit (30)")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peers' estimates")
    options = parser.parse_args()
    possible = [name for name in SECTIONS if options.folder or name not in NEED_DATA]
    for name in set(options.only or ()) - set(possible):
        parser.error(f"{name} needs FOLDER")
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.folder, options.limit, options.cache)
    with threadpool_limits(1):
        for name in options.only or possible:
            print(f"\n## {name}\n")
            for index, row in enumerate(getattr(sections, name)(bench)):
                rule = "\n" + "|---" * len(row) + "|" if index == 0 else ""
                print(f"| {' | '.join(row)} |{rule}", flush=True)


if __name__ == "__main__":
    main()
