"""Simulated groups whose true graphs are known."""

import numpy as np


def random_pairs(p, count, rng):
    pairs = np.column_stack(np.triu_indices(p, 1))
    return pairs[rng.choice(len(pairs), count, replace=False)]


def precision_of(p, pairs, weights):
    """A signed Laplacian plus 0.1, which is positive definite whatever the weights."""
    matrix = np.zeros((p, p))
    matrix[tuple(pairs.T)] = weights
    matrix += matrix.T
    return matrix + np.diag(np.abs(matrix).sum(axis=1) + 0.1)


def sample(precision, n, rng):
    return rng.multivariate_normal(
        np.zeros(len(precision)), np.linalg.inv(precision), n, method="cholesky"
    )


def related_groups(kind, n_groups, n, p, seed):
    """Each group's samples and precision matrix. Graphs have 1.5 p edges, of weight 0.5 to 1.

    "same": one matrix. "weights": each group draws its own weights. "private": it also trades a
    tenth of the edges for its own. "signs": own weights, and a fifth of the edges take a random
    sign in each group. "unrelated": each group draws its own graph.
    """
    rng, count = np.random.default_rng(seed), 3 * p // 2
    shared, signs = random_pairs(p, count, rng), rng.choice([-1, 1], count)
    sizes, matrices = rng.uniform(0.5, 1, count), []
    for _ in range(n_groups):
        pairs = shared.copy()
        weights = signs * (sizes if kind == "same" else rng.uniform(0.5, 1, count))
        traded = rng.permutation(count)[: {"private": count // 10, "unrelated": count}.get(kind, 0)]
        pairs[traded] = random_pairs(p, len(traded), rng)
        if kind == "signs":
            weights[: count // 5] *= rng.choice([-1, 1], count // 5)
        matrices.append(precision_of(p, pairs, weights))
    return [sample(matrix, n, rng) for matrix in matrices], matrices


def f1(found, true):
    found, true = np.triu(found, 1) != 0, np.triu(true, 1) != 0
    return 2 * (found & true).sum() / (found.sum() + true.sum())


def two_networks(change, p, rng):
    """Precision matrices with a unit diagonal and 1.5 p edges, mostly positive, as items have.

    The second differs by `change`: "none", "strongest edge lost", "edge gained", "sign flipped" (of
    the weakest edge), "fifth rewired" or "all weaker" (by 30%).
    """
    count = 3 * p // 2
    while True:
        pairs = random_pairs(p, count + count // 5, rng)
        first = np.zeros(len(pairs))
        first[:count] = np.sort(rng.uniform(0.12, 0.32, count)) * rng.choice([1, 1, 1, -1], count)
        second = first.copy()
        if change == "strongest edge lost":
            second[count - 1] = 0
        elif change == "edge gained":
            second[count] = 0.3
        elif change == "sign flipped":
            second[0] *= -1
        elif change == "fifth rewired":
            moved = rng.choice(count, count // 5, replace=False)
            second[count:], second[moved] = first[moved], 0
        elif change == "all weaker":
            second *= 0.7
        matrices = np.array([np.eye(p), np.eye(p)])
        for matrix, partials in zip(matrices, (first, second), strict=True):
            matrix[tuple(pairs.T)] = matrix[tuple(pairs.T[::-1])] = -partials
        if np.linalg.eigvalsh(matrices).min() > 0.1:
            return matrices


def items(samples, cuts):
    return (samples[:, None] / samples.std(axis=0) > cuts).sum(axis=1).astype(float)
