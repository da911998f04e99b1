"""Which library an object comes from, found without importing any of them."""

import sys
from collections.abc import Hashable
from typing import Any

from .aliases import MatrixLike


def is_a(value: object, module: str, *classes: str) -> bool:
    library = sys.modules.get(module)
    return isinstance(value, tuple(getattr(library, name, ()) for name in classes))


def is_sparse(matrix: MatrixLike) -> bool:
    return is_a(matrix, "scipy.sparse", "sparray", "spmatrix")


def is_arrow(matrix: MatrixLike) -> bool:
    return is_a(matrix, "pyarrow", "Table", "RecordBatch")


def is_polars(matrix: MatrixLike) -> bool:
    return is_a(matrix, "polars", "DataFrame")


def is_anndata(matrix: MatrixLike) -> bool:
    return is_a(matrix, "anndata", "AnnData", "Raw")


def is_dask_frame(matrix: MatrixLike) -> bool:
    return is_a(matrix, "dask.dataframe", "DataFrame")


def is_frame(matrix: MatrixLike) -> bool:
    """A table in memory whose columns each have a label and a type: pandas-like, polars, Arrow."""
    if is_polars(matrix) or is_arrow(matrix):
        return True
    # Asked of the class, since a Series would look these up among its own labels.
    is_like_pandas = all(hasattr(type(matrix), name) for name in ("iloc", "dtypes", "itertuples"))
    return is_like_pandas and not is_dask_frame(matrix)


def is_distributed(X: MatrixLike) -> bool:
    """Whether the rows are Dask's, and had better stay there.

    An array with no more rows than columns is smaller than its own moments, so it is collected.
    """
    X = unwrapped(X)
    if is_a(X, "dask.array", "Array"):
        # An unknown number of rows is NaN.
        return bool(X.ndim == 2 and not X.shape[0] <= X.shape[1])
    return is_dask_frame(X)


def unwrapped(matrix: MatrixLike) -> Any:
    """The matrix inside an AnnData; anything else as it is."""
    if not is_anndata(matrix):
        return matrix
    if (inner := matrix.X) is None:
        raise ValueError("this AnnData has no X; pass one of its layers, as in .to_df(layer)")
    return inner


def without_index(matrix: MatrixLike) -> MatrixLike:
    """pandas writes its row labels to Arrow and Parquet as columns, which are no variables."""
    if not (is_arrow(matrix) or is_polars(matrix)):
        return matrix
    labels = matrix.schema.names if is_arrow(matrix) else matrix.columns
    about = matrix.schema.pandas_metadata if is_arrow(matrix) else None
    index = [*(about or {}).get("index_columns", [])]
    index += [label for label in labels if label.startswith("__index_level_")]
    kept = [k for k, label in enumerate(labels) if label not in index]
    if len(kept) == len(labels):
        return matrix
    return matrix.select(kept) if is_arrow(matrix) else matrix[:, kept]


def labels_of(matrix: MatrixLike) -> list[Hashable] | None:
    """The columns' labels as they stand, if it has any."""
    matrix = without_index(matrix)
    if is_arrow(matrix):
        return list(matrix.schema.names)
    if is_anndata(matrix):
        return list(matrix.var_names)
    return list(matrix.columns) if is_frame(matrix) or is_dask_frame(matrix) else None


def as_known_frame(matrix: MatrixLike) -> MatrixLike:
    """Something with the same labels, of a type from which scikit-learn reads them."""
    if not is_frame(matrix):
        # AnnData and Dask's frames both come with pandas.
        return sys.modules["pandas"].DataFrame(columns=labels_of(matrix))
    frame = without_index(matrix)
    return frame.schema.empty_table() if is_arrow(frame) else frame
