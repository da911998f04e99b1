"""Problems whose graph is known."""

import contextlib
import io
import itertools

import numpy as np
from problems import FLAWS, messy, problem
from scores import Rows, dice, found, pairs

from l0precision import GraphicalL0, datasets

KINDS = ["chain", "random", "scale_free"]
EIGHT = [
    "clean",
    "factors",
    "heavy_tails",
    "wild_rows",
    "autocorrelated",
    "band_passed",
    "skewed",
    "all_three",
]
VARIATIONS = [
    ("factors", {"k": 1}),
    ("factors", {"k": 12}),
    ("heavy_tails", {"df": 2}),
    ("heavy_tails", {"df": 10}),
    *((flaw, {}) for flaw in EIGHT[3:]),
]


def flaws() -> Rows:
    yield "Flaw, p = 200, n = 1000", "Plain F1", "auto F1", "Findings of the plain fit"
    cases = [(flaw, *messy(flaw, 200, 1000)) for flaw in EIGHT]
    cases += [(f"clean {kind}, p = 1000, n = 500", *problem(kind, 1000, 500)) for kind in KINDS]
    for name, X, truth in cases:
        plain = GraphicalL0()
        scores = [dice(found(model, X), pairs(truth)) for model in (plain, GraphicalL0.auto())]
        yield name, *scores, ", ".join(finding.kind for finding in plain.findings_)


def variations() -> Rows:
    """Three kinds of graph at three sizes, with other seeds and strengths."""
    yield "Flaw", "auto F1, mean", "Least", "The same draws without the flaw, least"
    shapes = list(enumerate(itertools.product(KINDS, [(60, 1500), (130, 800), (400, 1200)]), 101))
    clean = [problem(kind, *shape, seed) for seed, (kind, shape) in shapes]
    limit = min(dice(found(GraphicalL0(), X), pairs(truth)) for X, truth in clean)
    for flaw, settings in [("clean", {}), *VARIATIONS]:
        cases = (messy(flaw, *shape, seed, kind, **settings) for seed, (kind, shape) in shapes)
        scores = [dice(found(GraphicalL0.auto(), X), pairs(truth)) for X, truth in cases]
        yield f"{flaw} {settings or ''}", np.mean(scores), min(scores), limit


def latent() -> Rows:
    """GGLasso's sparse plus low-rank model, at the penalties that suit the true graph best."""
    from gglasso.solver.single_admm_solver import ADMM_SGL

    yield "Five factors, p = 200, n = 1000", "F1"
    X, truth = messy("factors", 200, 1000)
    S, scores = np.corrcoef(X.T), {}
    for sparse, low_rank in itertools.product([0.02, 0.035, 0.05, 0.07], [0.2, 0.4, 0.8]):
        with contextlib.redirect_stdout(io.StringIO()):
            limits = {"tol": 1e-5, "rtol": 1e-4, "max_iter": 300}
            result, _ = ADMM_SGL(S, sparse, np.eye(200), latent=True, mu1=low_rank, **limits)
        scores[sparse, low_rank] = dice(pairs(result["Theta"]), pairs(truth))
    best = max(scores, key=scores.__getitem__)
    yield f"GGLasso, best of {len(scores)} pairs: {best}", scores[best]
    yield "auto", dice(found(GraphicalL0.auto(), X), pairs(truth))


def items() -> Rows:
    yield (
        "Flaw",
        "p x n",
        "Plain F1",
        "auto F1",
        "auto, seed 0",
        "Plain false edges",
        "auto false edges",
    )
    shapes = [(flaw, 30, n) for n in (5000, 600) for flaw in ("ordinal", "binary", "mixed")]
    for flaw, p, n in [
        *shapes,
        ("skipped", 30, 1000),
        ("late_columns", 30, 1000),
        ("counts", 50, 1000),
    ]:
        models, results = (GraphicalL0(), GraphicalL0.auto(compositional=flaw == "counts")), []
        for X, truth in (messy(flaw, p, n, seed) for seed in range(20)):
            graphs, true = [found(model, X) for model in models], pairs(truth)
            results.append(
                [dice(own, true) for own in graphs] + [len(own - true) for own in graphs]
            )
        mean = np.mean(results, axis=0)
        yield flaw, f"{p} x {n}", *mean[:2], results[0][1], *mean[2:]


def findings() -> Rows:
    yield "Tables", "Count", "Share with any finding", "Share with their own"
    shapes = [(5, 50), (12, 100), (30, 200), (30, 3000), (80, 400), (200, 300), (200, 1000)]
    draws = list(enumerate(itertools.product(range(4), KINDS, shapes), 200))
    tables = [problem(kind, *shape, seed)[0] for seed, (_, kind, shape) in draws]
    for seed, kind in itertools.product(range(3), ["random", "preferential", "grid", "hub"]):
        for p, n in shapes:
            truth = datasets.make_precision(kind, p, random_state=seed)
            tables.append(datasets.sample_gaussian(truth, n, random_state=seed))
    yield "clean", len(tables), np.mean([bool(GraphicalL0().fit(X).findings_) for X in tables]), ""
    large = [problem(kind, *shape, seed)[0] for seed, (_, kind, shape) in draws if shape[0] >= 30]
    own = {"wild_rows": "outliers", "skewed": "skew", "binary": "ordinal"}
    own |= dict.fromkeys(["autocorrelated", "band_passed"], "autocorrelation")
    for flaw in [*EIGHT[1:-1], "binary"]:
        flawed = (FLAWS[flaw](X / X.std(0), np.random.default_rng(k)) for k, X in enumerate(large))
        # Findings come before the solve, which a huge penalty cuts short.
        kinds = [[finding.kind for finding in GraphicalL0(9).fit(X).findings_] for X in flawed]
        has_own = [own.get(flaw, flaw) in seen for seen in kinds]
        yield flaw, len(kinds), np.mean([bool(seen) for seen in kinds]), np.mean(has_own)


def fdr() -> Rows:
    sizes = [20, 50, 100, 500]
    yield "fdr=0.05, p = 100: false share (edges)", *(f"n = {n}" for n in sizes)
    for kind in ["noise", *KINDS]:
        cells = []
        for n in sizes:
            results = []
            for seed in range(200 if kind == "noise" else 40):
                if kind == "noise":
                    X, truth = np.random.default_rng(seed).normal(size=(n, 100)), np.eye(100)
                else:
                    X, truth = problem(kind, 100, n, seed)
                graph = found(GraphicalL0(fdr=0.05), X)
                results.append((len(graph - pairs(truth)) / max(1, len(graph)), len(graph)))
            cells.append("{:.3f} ({:.1f})".format(*np.mean(results, axis=0)))
        yield kind, *cells
