"""Column names in a form that the installed scikit-learn reads."""

from __future__ import annotations

from collections.abc import Hashable

from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from .._inputs import MatrixLike, as_known_frame, labels_of


class _Names:
    """A table of no rows, with as much of the interchange protocol as scikit-learn uses."""

    def __init__(self, labels: list[Hashable]) -> None:
        self._labels = labels
        self.shape = (0, len(labels))

    def __dataframe__(self) -> _Names:
        return self

    def column_names(self) -> list[Hashable]:
        return self._labels


def with_readable_names(matrix: MatrixLike) -> object:
    """scikit-learn 1.6 reads names through a protocol that polars 2 no longer has."""
    frame, probe = as_known_frame(matrix), BaseEstimator()
    validate_data(probe, frame, skip_check_array=True)
    return frame if hasattr(probe, "feature_names_in_") else _Names(labels_of(matrix) or [])
