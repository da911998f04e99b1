//! Results as plain Python data.

use ndarray::{Array1, Array2};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{Certificate, Fit, Notice};

/// The fields of Python's `Fit`, with the edges strongest first.
pub(super) fn fit_fields(py: Python<'_>, fit: Fit) -> PyResult<Bound<'_, PyDict>> {
    let edges = fit.edges();
    let ends = Array2::from_shape_fn((edges.len(), 2), |(edge, end)| {
        [edges[edge].source, edges[edge].target][end] as i64
    });
    let values: Array1<f64> = edges.iter().map(|edge| edge.precision).collect();
    let partials: Array1<f64> = edges.iter().map(|edge| edge.partial_correlation).collect();
    let columns: Array1<i64> = fit.columns.iter().map(|&column| column as i64).collect();
    let notices: Vec<_> = fit.notices.iter().map(|n| (kind(n), n.to_string())).collect();

    let fields = PyDict::new(py);
    fields.set_item("_diagonal", fit.precision.diagonal.into_pyarray(py))?;
    fields.set_item("_pairs", ends.into_pyarray(py))?;
    fields.set_item("_values", values.into_pyarray(py))?;
    fields.set_item("_partials", partials.into_pyarray(py))?;
    fields.set_item("_notices", notices)?;
    fields.set_item("columns", columns.into_pyarray(py))?;
    fields.set_item("location", fit.location.map(|means| means.into_pyarray(py)))?;
    fields.set_item("n_samples", fit.n_samples)?;
    fields.set_item("lam", fit.lam)?;
    fields.set_item("ridge", fit.ridge)?;
    fields.set_item("objective", fit.objective)?;
    fields.set_item("objectives", fit.objectives.into_pyarray(py))?;
    fields.set_item("ebic", fit.ebic)?;
    fields.set_item("n_iter", fit.n_iter)?;
    fields.set_item("status", fit.status.as_str())?;
    Ok(fields)
}

/// The fields of Python's `Certificate`.
pub(super) fn certificate_fields(
    py: Python<'_>,
    certificate: Certificate,
) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("is_fixed_point", certificate.is_fixed_point())?;
    fields.set_item("residual", certificate.residual)?;
    fields.set_item("best_step", certificate.best_step)?;
    fields.set_item("best_pair", certificate.best_pair)?;
    fields.set_item("objective", certificate.objective)?;
    fields.set_item("lam", certificate.lam)?;
    fields.set_item("n_edges", certificate.n_edges)?;
    Ok(fields)
}

/// Which category of warning shows this notice.
fn kind(notice: &Notice) -> &'static str {
    match notice {
        Notice::Collinear { .. } | Notice::Indefinite { .. } => "ridge",
        Notice::NotConverged { .. } => "convergence",
        _ => "data",
    }
}
