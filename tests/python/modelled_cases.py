"""The contents of `format1_modelled.pickle`. Release 0.1.1 wrote it; never write it again."""

import logging
import pickle
import sys
import warnings

import numpy as np
from problems import messy

import l0precision as l0
from cases import chain, named
from format1_cases import plain

X = named(chain(120, 5))
SERIES = named(10 + messy("all_three", 6, 150)[0])
COUNTS = named(messy("counts", 6, 120)[0])
ITEMS = named(messy("ordinal", 5, 200)[0])
HOLED = X.mask(np.random.default_rng(1).random(X.shape) < 0.05)
GROUPS, AGE = np.arange(120) // 30, np.cos(np.arange(120))

# For each estimator: its class, its settings, its samples and what comes with each row.
MODELS = {
    "auto": ("GraphicalL0", dict.fromkeys(["tails", "ar_order", "missing"], "auto"), SERIES, {}),
    "factors": ("GraphicalL0", {"n_factors": 1, "tails": "student", "ar_order": 2}, SERIES, {}),
    "counts": ("GraphicalL0", {"compositional": True}, COUNTS, {}),
    "counts in time": ("GraphicalL0", {"compositional": True, "ar_order": 1}, COUNTS, {}),
    "items": ("GraphicalL0", {"correlation": "polychoric"}, ITEMS, {}),
    "skewed": ("GraphicalL0", {"correlation": "auto"}, np.exp(X), {}),
    "em": ("GraphicalL0", {"missing": "em", "fdr": 0.1}, HOLED, {}),
    "isolated": ("GraphicalL0", {"drop_constant": "isolate", "ar_order": 1}, X.assign(v2=3.0), {}),
    "rows": ("GraphicalL0", {}, X, {"covariates": AGE, "groups": GROUPS, "sample_weight": 2 + AGE}),
    "cv": ("GraphicalL0CV", {"cv": 2, "ridges": ["auto"], "ar_order": 1}, SERIES, {}),
    "shrinkage": ("GraphShrinkage", {"cv": 2}, HOLED, {}),
}


def estimator(name):
    kind, settings, *_ = MODELS[name]
    return getattr(l0, kind)(**settings)


def results():
    return {
        "compare": l0.compare(X[:60], X[60:], n_permutations=19, random_state=0),
        "groups": l0.fit_groups({"a": X[:60], "b": X[60:]}),
        "bootstrap": l0.bootstrap(SERIES, 4, random_state=0, ar_order=1, tails="student"),
        "case dropping": l0.case_dropping(X, 10, random_state=0),
        "path": l0.path_samples(SERIES, n_lams=3, n_factors=1),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable()
    fitted = {name: estimator(name).fit(case[2], **case[3]) for name, case in MODELS.items()}
    stored = {
        "unfitted": {name: estimator(name) for name in MODELS},
        "objects": (objects := {**fitted, **results()}),
        "contents": plain(objects),
        "scores": {name: model.score(MODELS[name][2]) for name, model in fitted.items()},
        "bootstrap score": objects["bootstrap"].score(SERIES),
    }
    sys.stdout.buffer.write(pickle.dumps(stored, protocol=4))
