//! A fit's plan and transforms, as plain data that Python can pickle and hand back.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::Error;

use super::matrices::Symmetric;
use crate::pipeline::score::Scorer;
use crate::plan::Plan;
use crate::transform::Transform;

fn refusal(error: Error) -> PyErr {
    PyValueError::new_err(format!("this fit cannot be used ({error}); fit it again"))
}

pub(super) fn write_plan(plan: &Plan) -> PyResult<String> {
    serde_json::to_string(plan).map_err(refusal)
}

pub(super) fn read_plan(text: &str) -> PyResult<Plan> {
    serde_json::from_str(text).map_err(refusal)
}

type Vector<'py, T> = Bound<'py, PyArray1<T>>;

/// The step in JSON, the number of each input column's parameters, and all of those in a row.
pub(super) fn write_transform<'py>(
    py: Python<'py>,
    own: &Transform,
) -> PyResult<(String, Vector<'py, i64>, Vector<'py, f64>)> {
    let counts: Vec<i64> = own.parameters.iter().map(|own| own.len() as i64).collect();
    let step = serde_json::to_string(&own.step).map_err(refusal)?;
    Ok((step, counts.into_pyarray(py), own.parameters.concat().into_pyarray(py)))
}

/// Python's `Gaussian`.
#[derive(FromPyObject)]
pub(super) struct Scored<'py> {
    _entries: Symmetric,
    loadings: PyReadonlyArray2<'py, f64>,
    location: Vec<f64>,
    degrees_of_freedom: Option<f64>,
    columns: Vec<usize>,
    _wholes: Vec<Vec<usize>>,
    _transforms: Vec<(String, Vec<usize>, PyReadonlyArray1<'py, f64>)>,
}

impl Scored<'_> {
    pub fn scorer(&self) -> PyResult<Scorer<'_>> {
        let read = |(step, counts, values): &(String, Vec<usize>, PyReadonlyArray1<f64>)| {
            let mut values = values.as_array().into_iter().copied();
            let parameters =
                counts.iter().map(|&count| values.by_ref().take(count).collect()).collect();
            Ok(Transform { step: serde_json::from_str(step).map_err(refusal)?, parameters })
        };
        Ok(Scorer {
            precision: &self._entries.0,
            loadings: self.loadings.as_array(),
            location: self.location.clone(),
            degrees_of_freedom: self.degrees_of_freedom,
            columns: self.columns.clone(),
            wholes: self._wholes.clone(),
            transforms: self._transforms.iter().map(read).collect::<PyResult<_>>()?,
        })
    }
}
