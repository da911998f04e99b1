"""The contents of `format1_rich.pickle`. Release 0.1.0 wrote it; never write it again."""

import pickle
import sys
import warnings

import numpy as np
import pandas as pd

import l0precision as l0
from cases import chain, named

X = named(chain(120, 5))
FLAT = X.assign(v2=3.0)
HOLED = X.mask(np.random.default_rng(1).random(X.shape) < 0.05)
YEARS = X.set_axis([1999, 2000, "now", ("a", 1), 2.5], axis=1)
WEIGHTS = np.ones((5, 5))
WEIGHTS[0, 1] = WEIGHTS[1, 0] = np.inf
WEIGHTS[0, 4] = WEIGHTS[4, 0] = 0

# For each estimator: its class, its settings and its samples.
MODELS = {
    "array": ("GraphicalL0", {}, X.to_numpy()),
    "named": ("GraphicalL0", {"gamma": 0.25, "warm_start": True, "n_threads": 1}, X),
    "odd labels": ("GraphicalL0", {"lam": 0.05, "assume_centered": True}, YEARS),
    "dropped": ("GraphicalL0", {"drop_constant": True}, FLAT),
    "pairwise": ("GraphicalL0", {}, HOLED),
    "complete rows": ("GraphicalL0", {"missing": "drop"}, HOLED),
    "spearman": ("GraphicalL0", {"correlation": "spearman"}, HOLED),
    "kendall": ("GraphicalL0", {"correlation": "kendall", "ridge": 0.01}, X),
    "normal scores": ("GraphicalL0", {"correlation": "nonparanormal"}, X),
    "weights": ("GraphicalL0", {"penalty_weights": WEIGHTS}, X),
    "collinear": ("GraphicalL0", {}, X.assign(twin=X["v0"])),
    "unconverged": ("GraphicalL0", {"method": "paper", "max_iter": 1}, X),
    "cv": ("GraphicalL0CV", {"cv": 2, "drop_constant": True, "ridges": ["auto", 0.1]}, FLAT),
}


def estimator(name):
    kind, settings, _ = MODELS[name]
    return getattr(l0, kind)(**settings)


def results():
    S = X.cov()
    return {
        "fit without n": l0.solve(S, 0.05),
        "lasso": l0.solve_l1(S, 0.2, n_samples=120),
        "known graph": l0.fit_graph(S, np.eye(5, k=1)),
        "path": l0.path_samples(FLAT, n_lams=3, drop_constant=True),
        "certificate": l0.certify(S, np.eye(5), 0.05),
        "stars": l0.stars(FLAT, [0.2, 0.01], random_state=0, drop_constant=True),
        "bootstrap": l0.bootstrap(HOLED.assign(v2=3.0), 4, random_state=0, drop_constant=True),
    }


def plain(value):
    """What `value` holds, in built-in types, so that reading it back runs none of our code."""
    if isinstance(value, pd.DataFrame):
        return value.to_dict("list")
    if isinstance(value, l0.Path):
        return [plain(fit) for fit in value]
    if isinstance(value, list | tuple):
        return [plain(own) for own in value]
    if isinstance(value, dict):
        return {key: plain(own) for key, own in value.items()}
    if hasattr(value, "toarray"):
        return value.toarray().tolist()
    if type(value).__module__ == "l0precision":
        found = {name: getattr(value, name) for name in dir(value) if name[0] != "_"}
        if hasattr(value, "to_frame"):
            found["to_frame()"] = value.to_frame()
        return plain({name: own for name, own in found.items() if not callable(own)})
    return plain(value.tolist()) if hasattr(value, "tolist") else value


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    fitted = {name: estimator(name).fit(samples) for name, (_, _, samples) in MODELS.items()}
    stored = {
        "unfitted": {name: estimator(name) for name in MODELS},
        "objects": (objects := {**fitted, **results()}),
        "contents": plain(objects),
        "scores": {name: model.score(MODELS[name][2]) for name, model in fitted.items()},
    }
    sys.stdout.buffer.write(pickle.dumps(stored, protocol=4))
