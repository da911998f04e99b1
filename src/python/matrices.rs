//! Matrices as Python hands them over.

use ndarray::ArrayView2;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::run::run;
use crate::SparseSymmetric;
use crate::moments::{Extent, Summary};
use crate::pipeline::Data;

/// Python's `Samples`, `Summary` or `Covariance`, told apart by the names of their fields.
#[derive(FromPyObject)]
pub(super) enum Input<'py> {
    Samples {
        samples: PyReadonlyArray2<'py, f64>,
    },
    Summary {
        covariance: PyReadonlyArray2<'py, f64>,
        n: usize,
        means: Vec<f64>,
        least: Vec<f64>,
        most: Vec<f64>,
    },
    Covariance {
        covariance: PyReadonlyArray2<'py, f64>,
    },
}

impl Input<'_> {
    pub fn with_data<T>(&self, work: impl FnOnce(Data) -> T) -> T {
        match self {
            Self::Samples { samples } => work(Data::Samples(samples.as_array())),
            Self::Covariance { covariance } => work(Data::Covariance(covariance.as_array())),
            Self::Summary { covariance, n, means, least, most } => {
                let extents = least
                    .iter()
                    .zip(most)
                    .map(|(&least, &most)| Extent { least, most, n_observed: *n })
                    .collect();
                work(Data::Summary(&Summary {
                    covariance: covariance.as_array(),
                    means: means.clone(),
                    extents,
                }))
            }
        }
    }
}

/// From a dense array, or from a tuple of the diagonal, the pairs above it and their values.
pub(super) struct Symmetric(pub SparseSymmetric);

type Entries<'py> =
    (PyReadonlyArray1<'py, f64>, PyReadonlyArray2<'py, i64>, PyReadonlyArray1<'py, f64>);

impl FromPyObject<'_, '_> for Symmetric {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let py = object.py();
        if !object.is_instance_of::<PyTuple>() {
            let dense: PyReadonlyArray2<f64> = object.extract()?;
            let dense = dense.as_array();
            return run(py, || SparseSymmetric::from_dense(dense)).map(Self);
        }
        let (diagonal, ends, values): Entries = object.extract()?;
        let (diagonal, ends, values) = (diagonal.as_array(), ends.as_array(), values.as_array());
        run(py, || {
            let upper = pairs(ends).into_iter().zip(values).map(|((i, j), &x)| (i, j, x));
            SparseSymmetric::from_entries(diagonal.to_vec(), upper.collect::<Vec<_>>())
        })
        .map(Self)
    }
}

/// The rows of an array of two columns. A negative index becomes one that is refused as too large.
pub(super) fn pairs(ends: ArrayView2<i64>) -> Vec<(usize, usize)> {
    let indices = |column| ends.columns().into_iter().nth(column).into_iter().flatten();
    indices(0).zip(indices(1)).map(|(&i, &j)| (i as usize, j as usize)).collect()
}
