"""Dask arrays and frames. Their rows stay on the workers, and only p x p numbers come back."""

from .blocks import header, map_blocks
from .fits import fit_distributed

__all__ = ["fit_distributed", "header", "map_blocks"]
