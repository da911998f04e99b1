"""What is compared with what, and under which time limits."""

from collections.abc import Callable

from measure import Bench, Problem, Result

KINDS = ["chain", "random", "scale_free"]
OWN_LIMIT = 900
COLUMNS = ["Problem", "Method", "Seconds", "Ratio", "CPU seconds", "Peak MiB", "Edges", "F1", "KL"]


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
        figures = [(result.cpu_seconds, ".3g"), (result.mebibytes, ",.0f"), (result.edges, ",")]
        figures += [(result.f1, ".3f"), (result.kl, ".1f")]
        remark = result.failure or result.note
        label = f"{method} ({remark})" if remark else method
        cells = [number(value, form) for value, form in figures]
        row("" if index else problem.name, label, *timing(result, base), *cells)
    return base


OURS = {"l0precision": OWN_LIMIT}
PRODUCT = {"X.T @ X": OWN_LIMIT}
FASTEST_LASSO = {f"glassoFast, {how}": 60 for how in ["EBIC", "sqrt(log p / n)", "our edge count"]}
SLOW_LASSOS = {
    "pyhuge, EBIC": 60,
    "solve_l1, EBIC": 60,
    "solve_l1, our edge count": 30,
    "pyhuge, our edge count": 30,
    "R glasso, our edge count": 60,
    "GraphicalLasso, our edge count": 30,
    "GraphicalLassoCV": 60,
}


def against(bench: Bench, methods: dict[str, float]) -> None:
    header()
    for kind in KINDS:
        compare(bench, bench.synthetic(kind, 1000), methods)
    for problem in bench.real("stock_logreturns"):
        compare(bench, problem, methods)


def headline(bench: Bench) -> None:
    against(bench, methods := {"l0precision solve, one thread": OWN_LIMIT} | FASTEST_LASSO)
    for problem in bench.real("riboflavin", "amgut", "isoprenoid", "bfi", most=1000):
        compare(bench, problem, methods)


def slow_peers(bench: Bench) -> None:
    against(bench, OURS | SLOW_LASSOS)
    for problem in bench.real("isoprenoid"):
        compare(bench, problem, OURS | {"qgraph ggmModSelect": 240})


def small(bench: Bench) -> None:
    header()
    methods = OURS | dict.fromkeys(
        ["qgraph EBICglasso", "pyhuge, EBIC", "R glasso, our edge count"], 30
    )
    for problem in bench.real("wine_red", "bfi", "isoprenoid"):
        compare(bench, problem, methods)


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
    for problem in bench.real("isoprenoid", "stock_logreturns"):
        compare(bench, problem, methods)
    for kind in KINDS:
        compare(bench, bench.synthetic(kind, 1000), methods)


SECTIONS: dict[str, Callable[[Bench], None]] = {
    section.__name__: section for section in [headline, small, slow_peers, large, growth, paths]
}
