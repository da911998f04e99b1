"""A covariance matrix for prediction: a cross-validated blend of the samples' and of sparser ones.

`estimator` meets scikit-learn and `blend` arranges the steps: `splits`, `standard`, `imputation`,
`targets` and `weights`. `gaps` is the Gaussian algebra of incomplete rows that they share.
"""

from .estimator import GraphShrinkage

__all__ = ["GraphShrinkage"]
