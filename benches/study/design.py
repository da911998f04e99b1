"""What the study runs: its cells, their true matrices, and their seeds."""

import zlib
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from l0precision.datasets import blend, make_precision, sample_gaussian

# The paper's shares of non-zero entries, diagonal included, at alpha = 1 and alpha = 0.
SPARSEST, DENSEST = 0.015, 0.22
BLENDED_KINDS = ("random", "preferential")


@dataclass(frozen=True)
class Cell:
    """One true matrix and one number of samples."""

    kind: str  # of `make_precision`, or the path of a .npy file
    diagonal: str
    p: int
    n: int
    alpha: float = 1.0
    draw: int = 0

    def truth(self) -> Any:
        if self.kind.endswith(".npy"):
            return np.load(self.kind)

        def make(share: float | None) -> Any:
            n_edges = share and max(1, round((share * self.p**2 - self.p) / 2))
            seed = _seed(self.kind, self.p, self.draw, share)
            return make_precision(
                self.kind, self.p, n_edges=n_edges, diagonal=self.diagonal, random_state=seed
            )

        if self.kind not in BLENDED_KINDS:
            return make(None).toarray()
        seed = _seed(self.kind, self.p, self.draw, self.alpha, "blend")
        ends = make(SPARSEST), make(DENSEST)
        return blend(*ends, self.alpha, diagonal=self.diagonal, random_state=seed).toarray()

    def covariance(self, replicate: int) -> Any:
        """The sample covariance about the known mean, zero."""
        X = sample_gaussian(self.truth(), self.n, random_state=_seed(self, replicate))
        return X.T @ X / self.n


@dataclass(frozen=True)
class Design:
    """The paper's design by default."""

    kinds: tuple[str, ...] = BLENDED_KINDS
    diagonals: tuple[str, ...] = ("shift", "row_sum")
    features: int = 100
    samples: tuple[int, ...] = (70, 600)
    alphas: tuple[float, ...] = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
    penalties: int = 200
    replicates: int = 50
    draws: int = 15

    def sweep(self) -> list[Cell]:
        """One draw of each kind, at every sparsity level and number of samples."""
        cells = []
        for kind, diagonal, n in product(self.kinds, self.diagonals, self.samples):
            if kind.endswith(".npy"):
                cells.append(Cell(kind, "given", len(np.load(kind)), n))
            else:
                alphas = sorted(self.alphas) if kind in BLENDED_KINDS else [1.0]
                cells += [Cell(kind, diagonal, self.features, n, alpha) for alpha in alphas]
        return list(dict.fromkeys(cells))

    def ensemble(self) -> list[Cell]:
        """Many draws of each kind, at the sparsest level and the fewest samples."""
        least = [c for c in self.sweep() if c.n == min(self.samples) and c.diagonal != "given"]
        sparsest = dict.fromkeys(replace(cell, alpha=1.0) for cell in least)
        return [replace(cell, draw=draw) for cell in sparsest for draw in range(self.draws)]

    def cells(self) -> list[Cell]:
        return list(dict.fromkeys(self.sweep() + self.ensemble()))


QUICK = Design(diagonals=("shift",), alphas=(0.5, 0.8, 1.0), penalties=12, replicates=2, draws=3)


def _seed(*key: object) -> int:
    """A seed that depends on the cell alone, not on which others are run."""
    return zlib.crc32(repr(key).encode())
