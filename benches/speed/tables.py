"""What is compared with what, and under which time limits."""

from collections.abc import Callable

from measure import Bench, Problem, Result

KINDS = ["chain", "random", "scale_free"]
OWN_LIMIT = 900
COLUMNS = [
    "Problem",
    "Method",
    "Seconds",
    "Ratio",
    "Peak MiB",
    "Edges",
    "F1",
    "KL",
    "Note",
]


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header() -> None:
    row(*COLUMNS)
    row(*["---"] * len(COLUMNS))


def number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def timing(result: Result, base: Result) -> tuple[str, str]:
    if result.failure not in ("", "time-out"):
        return "", ""
    over = "> " if result.failure else ""
    ratio = result.seconds / base.seconds if not base.failure else None
    precision = ",.0f" if ratio and ratio >= 20 else ".2f"
    return f"{over}{result.seconds:.3g}", over + number(ratio, precision)


def compare(
    bench: Bench, problem: Problem, limits: dict[str, float], base: Result | None = None
) -> Result | None:
    """Print a row for each method. Times are relative to `base`, by default the first method's."""
    for index, (method, limit) in enumerate(limits.items()):
        result = bench.run(method, problem, limit)
        base = base or result
        figures = [(result.mebibytes, ",.0f"), (result.edges, ","), (result.f1, ".3f")]
        cells = [number(value, form) for value, form in [*figures, (result.kl, ".1f")]]
        name = "" if index else problem.name
        row(name, method, *timing(result, base), *cells, result.failure or result.note)
    return base


OURS = {"l0precision": OWN_LIMIT}
LASSOS = {"pyhuge glasso": 60, "R glasso": 30, "GraphicalLasso": 20}
PRODUCT = {"X.T @ X": OWN_LIMIT}


def synthetic(bench: Bench) -> None:
    header()
    for kind in KINDS:
        compare(bench, bench.synthetic(kind, 1000), OURS | LASSOS | {"GraphicalLassoCV": 20})


def real(bench: Bench) -> None:
    header()
    slow = {"GraphicalLassoCV": 200}
    compare(bench, bench.real("marks"), OURS | LASSOS)
    compare(bench, bench.real("isoprenoid"), OURS | LASSOS | slow | {"qgraph ggmModSelect": 240})
    compare(bench, bench.real("stock_logreturns"), OURS | LASSOS | slow)
    compare(bench, bench.real("riboflavin"), OURS | {"pyhuge glasso": 60})


def large(bench: Bench) -> None:
    header()
    compare(bench, bench.synthetic("random", 10_000), PRODUCT | OURS)
    product = compare(bench, bench.synthetic("chain", 100_000), PRODUCT | OURS)
    # The product's time depends only on the shape.
    compare(bench, bench.synthetic("scale_free", 100_000), OURS, product)


def growth(bench: Bench) -> None:
    header()
    methods = OURS | {"l0precision, one thread": OWN_LIMIT} | PRODUCT
    for p, n in [
        (100, 500),
        (1000, 500),
        (10_000, 500),
        (1000, 100),
        (1000, 10_000),
        (1000, 100_000),
    ]:
        compare(bench, bench.synthetic("chain", p, n), methods)


def paths(bench: Bench) -> None:
    header()
    methods: dict[str, float] = {"l0precision solve": OWN_LIMIT, "l0precision path": OWN_LIMIT}
    for name in ["isoprenoid", "stock_logreturns"]:
        compare(bench, bench.real(name), methods)
    for kind in KINDS:
        compare(bench, bench.synthetic(kind, 1000), methods)


SECTIONS: dict[str, Callable[[Bench], None]] = {
    section.__name__: section for section in [synthetic, real, large, growth, paths]
}
