"""This build against an older one, in the same run: times, objectives and memory."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from rows import ROWS, Row

HERE = Path(__file__).parent
LAST_RELEASE = "e9a0954"
COLUMNS = ["Problem", "Older, s", "This, s", "Speed-up", "Objective", "Edges", "Peak MiB"]

Result = dict[str, float]


def build(commit: str, scratch: Path) -> Path:
    """Installs that commit's package into a folder of its own."""
    source, package = scratch / "source", scratch / "package"
    subprocess.run(["git", "clone", "--quiet", HERE.parents[1], source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "--quiet", commit], check=True)
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
    subprocess.run([*install, package, source], check=True)
    return package


def measure(
    job: str, samples: Path, package: Path | None, options: argparse.Namespace
) -> Result | None:
    """Runs the job in a process of its own. None if it ran out of time."""
    environment = dict(os.environ)
    if package:
        environment["PYTHONPATH"] = str(package)
    if options.one_thread:
        environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    clock = "process_time" if options.one_thread else "perf_counter"
    command = [sys.executable, "-B", str(HERE / "jobs.py"), job, str(samples), clock]
    try:
        printed = subprocess.check_output(command, env=environment, timeout=options.limit)
    except subprocess.TimeoutExpired:
        return None
    result: Result = json.loads(printed)
    return result


def cells(older: Result | None, this: Result | None) -> list[str]:
    times = [f"{result['seconds']:.3g}" if result else "time-out" for result in (older, this)]
    if not this:
        return [*times, "", "", "", ""]
    ratio = f"{older['seconds'] / this['seconds']:.2f}" if older else ""
    excess = ""
    if older and "objective" in older:
        excess = f"{(this['objective'] - older['objective']) / this['allowance']:+.2f}"
    edges = f"{this['edges']:,}" if "edges" in this else ""
    return [*times, ratio, excess, edges, f"{this['mebibytes']:,.0f}"]


def compare(name: str, row: Row, older: Path, scratch: Path, options: argparse.Namespace) -> None:
    try:
        samples = row.samples(options)
    except FileNotFoundError as missing:
        print(f"{name} is skipped: {missing}", file=sys.stderr)
        return
    label, file = f"{name}, {len(samples)} x {samples.shape[1]}", scratch / "samples.npy"
    np.save(file, samples)
    del samples
    before = measure(row.older_job, file, older, options) if row.older_job else None
    found = cells(before, measure(row.job, file, None, options))
    show([label, found[0] if row.older_job else "", *found[1:]])


def show(row: list[str]) -> None:
    print("| " + " | ".join(row) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Objective is this build's less the older one's, in units of lam * max(2, p / 25).",
    )
    quick = [name for name, row in ROWS.items() if row.is_quick]
    names = f"any of {', '.join(ROWS)}; by default those that take seconds"
    parser.add_argument("rows", nargs="*", default=quick, metavar="ROW", help=names)
    parser.add_argument("--older", type=Path, help="a folder that holds the older package")
    parser.add_argument("--commit", default=LAST_RELEASE, help="built if there is no --older")
    parser.add_argument("--data", type=Path, help="the folder of riboflavin.csv and the like")
    parser.add_argument("--genes", type=Path, help="the folder that transcriptomes.R wrote to")
    parser.add_argument("--one-thread", action="store_true", help="and count processor time")
    parser.add_argument("--limit", type=float, default=900, help="seconds for each measurement")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"there is no row {unknown.pop()!r}: choose {names}")
    if options.older and not (options.older / "l0precision" / "__init__.py").exists():
        parser.error(f"{options.older} holds no package l0precision")
    with tempfile.TemporaryDirectory() as scratch:
        older = options.older or build(options.commit, Path(scratch))
        show(COLUMNS)
        show(["---"] * len(COLUMNS))
        for name in options.rows:
            compare(name, ROWS[name], older, Path(scratch), options)


if __name__ == "__main__":
    main()
