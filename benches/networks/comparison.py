"""How often `compare` rejects: true nulls, and real differences beside tests on lasso fits."""

import time

import numpy as np
import pandas as pd
from designs import items, sample, two_networks
from lasso import lasso_p_values
from scipy.signal import lfilter

import l0precision as l0

P, LEVEL = 10, 0.05
# The fewest with which a test can reject at this level. The level does not depend on the number.
NULL_PERMUTATIONS = 19
POWER_PERMUTATIONS = 59
COUNTS = {"auto": True, "compositional": True, "drop_constant": "isolate"}
CUTS = np.array([[-1.2], [-0.4], [0.4], [1.2]])


def unchanged(A, B, rng):
    return A, B


def moved(A, B, rng):
    return A * rng.uniform(0.2, 5, P) + rng.normal(1, 1, P), B


def heavy_tailed(A, B, rng):
    return A / np.sqrt(rng.chisquare(5, (len(A), 1)) / 5), B


def five_points(A, B, rng):
    return items(A, CUTS), items(B, CUTS)


def with_floor(A, B, rng):
    return items(A, CUTS + 1.5), items(B, CUTS)


def ratings_with_floor(A, B, rng):
    cuts = np.linspace(0.5, 2.5, 10), np.linspace(-1.8, 1.8, 10)
    return items(A, cuts[0][:, None]), items(B, cuts[1][:, None])


def opposed_items(A, B, rng):
    """Every other item is reversed before it is cut, so that strong edges are negative."""
    A, B = (lfilter([1], [1, 0.5], own, axis=1) for own in (A, B))
    return items(A, np.array([[0.8], [1.4], [2]])), items(B, np.array([[-1], [0], [1]]))


def censored(A, B, rng):
    return np.maximum(A, 0.5), B


def sequenced(depths, shift):
    """Counts of one community. The first group's parts are rarer or commoner by about `shift`."""

    def reads(logs, low, high, rng):
        shares = np.exp(logs + np.linspace(-3, 3, P))
        return rng.multinomial(rng.integers(low, high, len(logs)), shares / shares.sum(1)[:, None])

    return lambda A, B, rng: (
        reads(A + rng.normal(0, shift, P), *depths, rng),
        reads(B, 20_000, 50_000, rng),
    )


def gappy(A, B, rng):
    A[len(A) // 5 :, :2] = np.nan
    return A, B


def repeated(A, B, rng):
    return A, 0.7 * A + np.sqrt(1 - 0.7**2) * B


def autocorrelated(A, B, rng):
    """With a filter for each column of each group, only the innovations' networks are equal."""
    for series in (A, B):
        memory = rng.uniform(0.3, 0.9, P)
        for row in range(1, len(series)):
            series[row] += memory * series[row - 1]
    return A, B


def remembering(in_a, in_b):
    """One filter for all of a group's columns keeps their partial correlations as they were."""
    return lambda A, B, rng: (lfilter([1], [1, -in_a], A, 0), lfilter([1], [1, -in_b], B, 0))


# The sizes of the groups, what is done to their Gaussian rows, and the settings.
NULLS = {
    "Gaussian": (250, 250, unchanged, {}),
    "unequal, other means and units": (50, 500, moved, {}),
    "tiny": (15, 60, unchanged, {}),
    "five-point items": (100, 400, five_points, {}),
    "heavy tails in the small group": (60, 400, heavy_tailed, {}),
    "two columns 80% missing in one group": (250, 250, gappy, {}),
    "paired": (150, 150, repeated, {"paired": True}),
    "five-point items, polychoric": (100, 400, five_points, {"correlation": "polychoric"}),
    "a floor in one group, Pearson": (100, 400, with_floor, {}),
    "a floor in one group, polychoric": (100, 400, with_floor, {"correlation": "polychoric"}),
    "autocorrelated, ar_order=1": (200, 400, autocorrelated, {"ar_order": 1}),
    "autocorrelation 0.9": (200, 400, remembering(0.9, 0.9), {}),
    "autocorrelation 0.7 in the small group": (200, 400, remembering(0.7, 0), {}),
    "autocorrelation 0.25": (200, 400, remembering(0.25, 0.25), {}),
    "0-to-10 ratings with a floor, auto": (400, 400, ratings_with_floor, {"auto": True}),
    "negative edges and a floor, auto": (450, 600, opposed_items, {"auto": True}),
    "continuous with a floor, auto": (300, 300, censored, {"auto": True}),
    "depths of 650 and 35,000": (300, 300, sequenced((300, 1000), 0), COUNTS),
    "other abundances too": (300, 300, sequenced((300, 1000), 1.5), COUNTS),
}
# The change, the sizes, and what is done to the rows.
ALTERNATIVES = [
    ("strongest edge lost", 400, 400, unchanged),
    ("edge gained", 400, 400, unchanged),
    ("sign flipped", 400, 400, unchanged),
    ("fifth rewired", 250, 250, unchanged),
    ("all weaker", 250, 250, unchanged),
    ("fifth rewired", 150, 600, five_points),
]


def draw(change, n_a, n_b, transform, rng):
    first, second = two_networks(change, P, rng)
    return transform(sample(first, n_a, rng), sample(second, n_b, rng), rng), first != second


def with_error(shares, n_sets):
    return shares.map(lambda share: f"{share:.3f} ({np.sqrt(share * (1 - share) / n_sets):.3f})")


def size(n_sets, names=NULLS):
    rejected = {}
    for name in names:
        *design, settings = NULLS[name]
        rng = np.random.default_rng([1, list(NULLS).index(name)])
        settings = dict(settings, n_permutations=NULL_PERMUTATIONS, random_state=rng, verbose=False)
        found = [l0.compare(*draw("none", *design, rng)[0], **settings) for _ in range(n_sets)]
        rejected[name] = np.mean([result.p_value <= LEVEL for result in found])
    return with_error(pd.Series(rejected), n_sets)


def power(n_sets):
    rejected = {}
    for index, design in enumerate(ALTERNATIVES):
        rng = np.random.default_rng([2, index])
        data_sets, changed = zip(*(draw(*design, rng) for _ in range(n_sets)), strict=True)
        rows = list(lasso_p_values(data_sets, POWER_PERMUTATIONS, rng))
        for row, data, differs in zip(rows, data_sets, changed, strict=True):
            result = l0.compare(
                *data, n_permutations=POWER_PERMUTATIONS, random_state=rng, verbose=False
            )
            table = result.to_frame()
            row["compare"] = result.p_value
            row["any wrong pair"] = table.p_value[~differs[table.source, table.target]].min()
        name = "{}, {} and {}".format(*design) + (", items" if design[-1] is five_points else "")
        rejected[name] = (pd.DataFrame(rows) <= LEVEL).mean()
    return with_error(pd.DataFrame(rejected).T, n_sets)


def women_and_men(table, **settings):
    women, men = (rows.drop(columns="gender") for _, rows in table.groupby("gender"))
    wall, cpu = time.perf_counter(), time.process_time()
    result = l0.compare(women, men, random_state=0, verbose=False, **settings)
    return f"{result}: {time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of CPU"


def random_splits(table, n_sets):
    """Real items, in groups of a quarter and three quarters that cannot differ."""
    rng, rows, found = np.random.default_rng(3), table.drop(columns="gender").to_numpy(), []
    for _ in range(n_sets):
        parts = np.split(rng.permutation(rows), [len(rows) // 4])
        result = l0.compare(
            *parts, n_permutations=NULL_PERMUTATIONS, random_state=rng, verbose=False
        )
        found.append(result.p_value <= LEVEL)
    return with_error(pd.Series({"random splits": np.mean(found)}), n_sets)
