"""Marjanovic and Hero's simulation study of l0 against l1, or the same on a design of your own.

It prints tables and draws figures. Run it again with the same folder to resume.
"""

import argparse
import json
import time
import zlib
from dataclasses import fields, replace
from pathlib import Path

import figures
import replicate
import tables
from design import QUICK, Cell, Design
from joblib import Parallel, delayed
from tqdm import tqdm

HELP = {
    "kinds": "random, preferential, chain, grid, hub, or a precision matrix as a .npy file",
    "diagonals": "shift, row_sum: how the true matrices are made positive definite",
    "features": "the number of variables",
    "samples": "the numbers of samples",
    "alphas": "the sparsity levels, from 0 (densest) to 1",
    "penalties": "the number of penalties",
    "replicates": "the number of data sets from each true matrix",
    "draws": "the number of true matrices in the ensemble",
}


def main() -> None:
    options = parser().parse_args()
    given = {name: value for name in HELP if (value := getattr(options, name)) is not None}
    given = {name: tuple(v) if isinstance(v, list) else v for name, v in given.items()}
    design = replace(QUICK if options.quick else Design(), **given)
    (options.folder / "data").mkdir(parents=True, exist_ok=True)
    done = compute(design, options.folder, options.jobs, options.minutes)
    if done == 0:
        raise SystemExit("no replicate is complete yet; run it again, with more --minutes")
    design = replace(design, replicates=done)
    results = {
        cell: [json.loads(place(options.folder, design, cell, r).read_text()) for r in range(done)]
        for cell in design.cells()
    }
    report = tables.report(design, results)
    (options.folder / "tables.md").write_text(report, "utf-8")
    figures.draw_all(design, results, options.folder)
    print(f"{report}\nThe tables and figures are in {options.folder}")


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python benches/study", description=__doc__)
    parser.add_argument("folder", type=Path, help="for checkpoints, tables and figures")
    parser.add_argument("--quick", action="store_true", help="a small study, of about a minute")
    parser.add_argument("--minutes", type=float, help="start no replicate after this long")
    parser.add_argument("--jobs", type=int, default=-1, help="worker processes (one a core)")
    for field in fields(Design):
        is_list = isinstance(field.default, tuple)
        parser.add_argument(
            f"--{field.name}",
            type=type(field.default[0]) if is_list else int,
            nargs="+" if is_list else None,
            help=f"{HELP[field.name]}; default {field.default}",
        )
    return parser


def compute(design: Design, folder: Path, jobs: int, minutes: float | None) -> int:
    """Runs one replicate of every cell at a time, so that a study cut short is balanced."""
    start, cells = time.monotonic(), design.cells()
    lacking = [
        [cell for cell in cells if not place(folder, design, cell, r).exists()]
        for r in range(design.replicates)
    ]
    total = len(cells) * design.replicates
    with (
        tqdm(total=total, initial=total - sum(map(len, lacking)), unit="data set") as progress,
        Parallel(jobs, return_as="generator_unordered", batch_size=1) as parallel,
    ):
        for r, todo in enumerate(lacking):
            if todo and minutes is not None and time.monotonic() - start >= 60 * minutes:
                return r
            for _ in parallel(delayed(checkpoint)(folder, design, cell, r) for cell in todo):
                progress.update()
    return design.replicates


def checkpoint(folder: Path, design: Design, cell: Cell, r: int) -> None:
    path = place(folder, design, cell, r)
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(replicate.run(cell, r, design.penalties)))
    partial.replace(path)


def place(folder: Path, design: Design, cell: Cell, r: int) -> Path:
    """The name holds all that the result depends on, so designs can share a folder."""
    kind = zlib.crc32(Path(cell.kind).read_bytes()) if cell.diagonal == "given" else cell.kind
    name = f"{kind}-{cell.diagonal}-p{cell.p}-n{cell.n}-a{cell.alpha}-d{cell.draw}"
    return folder / "data" / f"{name}-k{design.penalties}-r{r}.json"


if __name__ == "__main__":
    main()
