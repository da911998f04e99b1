"""Public data with a known graph, beside the lasso as its users tune it."""

import argparse
import logging
import warnings
from pathlib import Path

import numpy as np
from sklearn.covariance import LedoitWolf
from sklearn.metrics import average_precision_score, f1_score
from sklearn.model_selection import KFold

import l0precision as l0

# From the penalty that empties the graph down to a hundredth of it, as qgraph and scikit-learn go.
STEPS = np.geomspace(1, 0.01, 20)


def standardized(x):
    """With gaps at the mean, since the peers take none."""
    return np.nan_to_num((x - np.nanmean(x, 0)) / np.nanstd(x, 0))


def lasso_path(z, alphas):
    fit, S = None, np.cov(z.T, bias=True)
    for alpha in alphas:
        fit = l0.solve_l1(S, alpha, n_samples=len(z), tol=1e-4, init=fit and fit.sparse_precision)
        yield fit


def alphas(z):
    return STEPS * np.abs(np.triu(np.cov(z.T, bias=True), 1)).max()


def ebic_lasso(x):
    z = standardized(x)
    return min(lasso_path(z, alphas(z)), key=lambda fit: fit.ebic)


def cv_lasso(x):
    z = standardized(x)

    def losses(train, test):
        S = z[test].T @ z[test] / len(test)
        fits = lasso_path(z[train], alphas(z))
        return [np.vdot(S, f.precision) - np.linalg.slogdet(f.precision)[1] for f in fits]

    best = np.sum([losses(*fold) for fold in KFold(5).split(z)], axis=0).argmin()
    return list(lasso_path(z, alphas(z)[: best + 1]))[-1]


def edge_f1(truth, fit):
    return f1_score(above(truth) != 0, above(fit.partial_correlation) != 0)


def above(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


def graphs(x, truth):
    fits = l0.GraphicalL0().fit(x), l0.GraphicalL0.auto().fit(x)
    fits = [*(model.result_ for model in fits), ebic_lasso(x), cv_lasso(x)]
    return [edge_f1(truth, fit) for fit in fits]


def rankings(x, truth):
    """Average precision, with pairs ranked by the size of their partial correlations."""
    posterior, shrunk = (
        l0.GraphPosterior.auto().fit(x),
        LedoitWolf().fit(standardized(x)).precision_,
    )
    weights = [
        posterior.partial_correlation_,
        posterior.result_.fit.partial_correlation,
        cv_lasso(x).partial_correlation,
        shrunk / np.sqrt(np.outer(*[np.diag(shrunk)] * 2)),
    ]
    return [average_precision_score(above(truth) != 0, np.abs(above(own))) for own in weights]


def table(folder, columns, scores):
    def show(name, row):
        print("|", name, "|", " | ".join(f"{score:.3f}" for score in row), "|", flush=True)

    print("| Data |", " | ".join(columns), "|\n" + "|---" * (1 + len(columns)) + "|")
    rows = []
    for file in sorted(folder.glob("*.npz")):
        data = np.load(file)
        replicates = zip(data["samples"].astype(float), data["truth"], strict=True)
        rows.append(np.mean([scores(*replicate) for replicate in replicates], axis=0))
        show("{}, {:,} x {}".format(file.stem, *data["samples"].shape[1:]), rows[-1])
    show("Mean", np.mean(rows, axis=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of .npz files with `samples` and `truth`")
    parser.add_argument("--ranking", action="store_true", help="score rankings of the pairs")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable()
    if arguments.ranking:
        table(arguments.folder, ["Posterior", "auto", "Lasso, CV", "Ledoit-Wolf"], rankings)
    else:
        table(arguments.folder, ["Plain", "auto", "Lasso, EBIC", "Lasso, CV"], graphs)
