"""Time the command's reader against pandas.read_csv on large text files.

    python benches/reading.py [--command target/release/l0precision] [--megabytes 200]

The command is timed from its start until it says what it has read. Of pandas, only the call to
read_csv is timed. The two take turns, and each time is the best of five.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

TIME_LIMIT = 120
PANDAS = """
import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1], sep=sys.argv[2], decimal=sys.argv[3])
print(time.perf_counter() - start, file=sys.stderr)
"""


@dataclass
class Kind:
    name: str
    columns: int = 100
    digits: str = "%.6f"
    separator: str = ","
    decimal: str = "."
    missing: float = 0.0
    has_row_names: bool = False


KINDS = [
    Kind("100 columns, 6 decimals"),
    Kind("100 columns, 17 digits", digits="%.17g"),
    Kind("100 columns, whole numbers, 5% NA", digits="%.0f", missing=0.05),
    Kind("100 columns, decimal commas", separator=";", decimal=","),
    Kind(
        "100 columns, 3 decimals, tabs, row names",
        digits="%.3f",
        separator="\t",
        has_row_names=True,
    ),
    Kind("100 columns, as numpy.savetxt writes them", digits="%.18e", separator=" "),
    Kind("5 columns, 6 decimals", columns=5),
    Kind("20,000 columns, 6 decimals", columns=20_000),
]


def write(path: Path, kind: Kind, size: int) -> None:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(10 * rng.standard_normal((400_000 // kind.columns, kind.columns)))
    frame.index = [f"gene{i}" for i in frame.index]
    block = frame.mask(rng.random(frame.shape) < kind.missing).to_csv(
        sep=kind.separator,
        decimal=kind.decimal,
        float_format=kind.digits,
        na_rep="NA",
        header=False,
        index=kind.has_row_names,
    )
    with path.open("w") as file:
        print(*(f"x{j}" for j in range(kind.columns)), sep=kind.separator, file=file)
        file.writelines([block] * -(-size // len(block)))


def measure(command: list[str], *, times_itself: bool = False) -> tuple[float, float]:
    """Seconds and peak memory in MB."""
    start = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        limit = threading.Timer(TIME_LIMIT, process.kill)
        limit.start()
        said = next((line for line in process.stderr or () if not line.startswith("note")), "")
        seconds = time.perf_counter() - start
        limit.cancel()
        # Not process.kill, which would collect the process and lose its memory use.
        os.kill(process.pid, signal.SIGKILL)
        usage = os.wait4(process.pid, 0)[2]
    if not re.match(r"read |\d", said):
        raise SystemExit(f"{command[0]} failed, or took more than {TIME_LIMIT} s: {said}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return float(said) if times_itself else seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="l0precision")
    parser.add_argument("--megabytes", type=int, default=200)
    arguments = parser.parse_args()
    print(f"{arguments.megabytes} MB; pandas {pd.__version__}; {os.cpu_count()} cores\n")
    print(
        "| File | pandas | l0precision, 1 thread | l0precision, all cores | Memory: pandas, ours |"
    )
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "samples.csv"
        ours = [arguments.command, "fit", str(path)]
        for kind in KINDS:
            write(path, kind, arguments.megabytes * 10**6)
            peer = [sys.executable, "-c", PANDAS, str(path), kind.separator, kind.decimal]
            turns = [
                (
                    measure(peer, times_itself=True),
                    measure([*ours, "--threads", "1"]),
                    measure(ours),
                )
                for _ in range(5)
            ]
            (theirs, their_memory), (one, _), (every, memory) = map(min, zip(*turns, strict=True))
            print(
                f"| {kind.name} | {theirs:.2f} s | {one:.2f} s ({theirs / one:.1f}x) "
                f"| {every:.2f} s ({theirs / every:.1f}x) | {their_memory:.0f}, {memory:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
