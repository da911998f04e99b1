"""The permutation test of two networks."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag, toeplitz
from scipy.signal import lfilter
from scipy.sparse import csr_array

import l0precision as l0
from cases import chain, named
from l0precision._groups import compare as _compare
from l0precision._groups.permutation import p_values
from l0precision._groups.persistence import persistence


def flipped(samples):
    """The chain with its last edge's sign reversed, so that the pooled rows do not show it."""
    return samples * np.append(np.ones(samples.shape[1] - 1), -1)


def differing(result):
    table = result.to_frame()
    return {(row.source, row.target) for row in table[table.p_value <= 0.05].itertuples()}


def rejected(make, count, **settings):
    results = (
        l0.compare(*make(seed), n_permutations=19, random_state=seed, verbose=False, **settings)
        for seed in range(count)
    )
    return sum(result.p_value <= 0.05 for result in results)


def test_the_edge_that_differs_is_named_whatever_the_order_of_the_columns():
    A, B = named(chain(p=5)), named(flipped(chain(300, 5, seed=2))).iloc[:, ::-1]
    result = pickle.loads(pickle.dumps(l0.compare(A, B, n_permutations=99, random_state=0)))
    assert result.p_value == 0.01
    assert differing(result) == {("v3", "v4")}
    assert "1 of 10 pairs" in repr(result)
    table = result.to_frame()
    for column, samples in (("partial_a", A), ("partial_b", B)):
        inverse = pd.DataFrame(np.linalg.inv(samples.cov()), samples.columns, samples.columns)
        ends = zip(table.source, table.target, strict=True)
        plain = [-inverse[i][j] / np.sqrt(inverse[i][i] * inverse[j][j]) for i, j in ends]
        # The two estimates agree to first order: here, to about half a standard error.
        assert_allclose(table[column], plain, atol=0.6 / np.sqrt(len(samples)))


def test_means_and_units_change_nothing():
    A, B = chain(100, 4), chain(60, 4, seed=1)
    plain = l0.compare(A, B, n_permutations=39, random_state=0)
    moved = l0.compare(A, B * [1, 1e3, 5, 1e-3] + 40, n_permutations=39, random_state=0)
    pd.testing.assert_frame_equal(plain.to_frame(), moved.to_frame(), atol=1e-4)


def test_ranks_ignore_one_groups_skew():
    A, B = chain(200, 4), chain(200, 4, seed=1)
    settings = {"n_permutations": 19, "random_state": 0, "correlation": "spearman"}
    plain, skewed = l0.compare(A, B, **settings), l0.compare(A, np.exp(B), **settings)
    pd.testing.assert_frame_equal(plain.to_frame(), skewed.to_frame())


def test_true_nulls_are_seldom_rejected():
    assert rejected(lambda seed: (chain(30, 4, seed), chain(150, 4, seed + 100)), 30) <= 4


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
def test_a_column_that_one_group_mostly_lacks_is_no_difference():
    def make(seed):
        A = chain(400, 3, seed)
        A[25:, 0] = np.nan
        return A, chain(400, 3, seed + 100)

    assert rejected(make, 15) <= 2


@pytest.mark.filterwarnings("ignore::l0precision.DataWarning")
@pytest.mark.parametrize("missing", ["pairwise", "drop", "em"])
def test_gaps_do_not_hide_a_difference(missing):
    A, B = chain(200, 3), flipped(chain(200, 3, seed=2))
    A[::7, 1] = B[::5, 2] = np.nan
    result = l0.compare(A, B, n_permutations=19, random_state=0, missing=missing, verbose=False)
    assert (1, 2) in differing(result)


def test_pairing_shows_a_change_too_small_for_independent_groups():
    before = named(chain(200, 4))
    after = before.assign(v3=before.v3 + 0.1 * before.v2).sample(frac=1, random_state=0)
    settings = {"n_permutations": 39, "random_state": 0}
    assert ("v2", "v3") in differing(l0.compare(before, after, paired=True, **settings))
    assert l0.compare(before, after, **settings).p_value > 0.5


def test_a_table_does_not_differ_from_itself():
    result = l0.compare(chain(p=3), chain(p=3), paired=True, n_permutations=19)
    assert result.p_value == result.strength_p_value == result.to_frame().p_uncorrected.min() == 1


def test_workers_and_memory_do_not_change_the_answer(monkeypatch):
    A, B = chain(80, 4), chain(80, 4, seed=1)
    expected = l0.compare(A, B, n_permutations=25, random_state=0).to_frame()
    monkeypatch.setattr(_compare, "_MOST_KEPT", 0)
    monkeypatch.setattr(_compare, "_AT_ONCE", 40)
    found = l0.compare(A, B, n_permutations=25, random_state=0, n_jobs=2).to_frame()
    pd.testing.assert_frame_equal(found, expected)


def test_p_values_are_exactly_uniform_over_exchangeable_rows():
    rows = np.random.default_rng(0).standard_normal((40, 6)) * [1, 1, 5, 1, 1, 0.1]
    signs = np.array([1, -1, 0, 0, 0, 0])
    incidence = csr_array(([1, 1, -1, -1], ([0, 0, 1, 1], [0, 1, 0, 2])), (6, 3))
    found = [
        p_values(rows[k], [np.delete(rows, k, 0)].__iter__, signs, incidence) for k in range(40)
    ]
    overall, strength, pairs, variables = map(np.array, zip(*found, strict=True))
    for each in (overall, strength, pairs[:, 1], variables[:, 1]):
        ranks = np.sort(each, axis=0).reshape(40, -1) * 40
        assert_allclose(ranks - np.arange(1, 41)[:, None], 0, atol=1e-9)
    for family in (pairs, variables):
        assert (np.sort(family[:, 0].min(axis=1)) >= np.arange(1, 41) / 40 - 1e-12).all()


@pytest.mark.filterwarnings("ignore::l0precision.RidgeWarning")
def test_constant_columns_and_forbidden_pairs_are_not_tested():
    A, B, weights = chain(50, 4), chain(50, 4, seed=1), np.ones((4, 4))
    B[:, 1], weights[0, 3], weights[3, 0] = 1, np.inf, np.inf
    with pytest.raises(ValueError, match="in group 'B'"):
        l0.compare(A, B)
    with pytest.warns(l0.DataWarning, match="in group 'B': left out") as caught:
        result = l0.compare(A, B, n_permutations=19, drop_constant=True, penalty_weights=weights)
    assert len(caught) == 1
    assert_array_equal(result.to_frame().sort_values("source").iloc[:, :2], [(0, 2), (2, 3)])


def test_wrong_input_is_named():
    A = named(chain(50, 3))
    with pytest.raises(ValueError, match="group 'B' has no variable named 'v2'"):
        l0.compare(A, A.rename(columns={"v2": "w"}))
    with pytest.raises(ValueError, match="group 'B' has 4 columns"):
        l0.compare(A, A.assign(w=1))
    with pytest.raises(ValueError, match="paired rows come in twos"):
        l0.compare(A, A[1:], paired=True)
    with pytest.raises(ValueError, match="no pair to compare"):
        l0.compare(A[["v0"]], A[["v0"]])
    with pytest.raises(ValueError, match="both A and B, or of neither"):
        l0.compare(A, A, groups=(np.arange(50) // 10, None))
    with pytest.warns(l0.DataWarning, match="only 49 of the 50 row labels"):
        l0.compare(A, A.set_axis(A.index + 1), paired=True, n_permutations=19)
    with pytest.warns(l0.DataWarning, match=r"no p-value can be below 0\.1"):
        l0.compare(A, A, n_permutations=9)


def test_memory_in_one_group_is_no_difference():
    def make(seed):
        return lfilter([1], [1, -0.8], chain(150, 4, seed), axis=0), chain(600, 4, seed + 100)

    assert rejected(make, 15, checks=False) <= 2


def test_the_noise_of_memory_is_that_of_the_true_process():
    rng, n = np.random.default_rng(0), 1000
    noise = rng.standard_normal((2, n, 6))
    found = persistence([lfilter([1], [1, -0.7], noise[0], axis=0), noise[1]], np.eye(6))
    # The product of two such series has the square of their autocorrelation.
    products = block_diag(toeplitz(0.49 ** np.arange(n)), np.eye(n))
    rows, pairs = np.arange(2 * n), np.argwhere(np.tri(6, k=-1))
    for is_first in (rows < n, rows < n // 2, rows % 8 < 4, rows % 2 == 0):
        weights = is_first - is_first.mean()
        expected = weights @ products @ weights / (weights @ weights)
        assert found.inflation(is_first, pairs).mean() == pytest.approx(expected, rel=0.1)
    noise[0, 50:, :3] = np.nan
    assert persistence(list(noise), np.eye(6)) is None


def test_subjects_change_sides_whole():
    """Subjects differ, and the two sides do not: rows are then no evidence of their own."""
    rng = np.random.default_rng(0)

    def make(_):
        sides = rng.standard_normal((2, 6, 100, 2))
        sides[..., 1] += rng.uniform(-1, 1, (2, 6, 1)) * sides[..., 0]
        return sides.reshape(2, 600, 2)

    subjects = np.repeat(list("abcdef"), 100)
    assert rejected(make, 12, groups=(subjects, subjects), checks=False) <= 2
    assert rejected(make, 12, checks=False) >= 5


@pytest.mark.filterwarnings("ignore::l0precision.AssumptionWarning")
@pytest.mark.parametrize(
    "settings",
    [
        {"correlation": "polychoric"},
        {"ar_order": 1, "tails": "student"},
        {"fdr": 0.05, "covariates": (np.arange(400) % 7,) * 2},
        {"sample_weight": {"A": 1 + np.arange(400) % 2, "B": None}},
        dict.fromkeys(["n_factors", "tails", "ar_order", "correlation", "missing"], "auto"),
    ],
)
def test_the_remedies_keep_the_difference(settings):
    A, B = (np.round(table).clip(-2, 2) for table in (chain(p=4), flipped(chain(p=4, seed=2))))
    if "correlation" not in settings:
        A, B = chain(p=4), flipped(chain(p=4, seed=2))
    table = l0.compare(
        A, B, n_permutations=19, random_state=0, verbose=False, **settings
    ).to_frame()
    assert (table.source[0], table.target[0], table.p_value[0]) == (2, 3, 0.05)
    assert table.difference[0] > 0.8
    fits = l0.fit_groups({"A": A, "B": B}, verbose=False, **settings)
    assert fits["A"].partial_correlation[2, 3] > 0.4 > -0.4 > fits["B"].partial_correlation[2, 3]
