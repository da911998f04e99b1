//! Results as plain Python data.

use ndarray::{Array1, Array2};
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::models::write_plan;
use super::run::run;
use super::watch::found;
use crate::api::value::{Spelled, Value};
use crate::moments::Kind;
use crate::pipeline::outline::Outline;
use crate::{Certificate, Fit, Notice, SolvedFor};

/// A fit's matrix and prices, built when they are read.
#[pyclass(frozen, name = "SolvedFor", module = "l0precision._core")]
pub(super) struct Held(SolvedFor);

#[pymethods]
impl Held {
    /// It never changes, so a copy may be the same object.
    fn __deepcopy__<'py>(this: Bound<'py, Self>, memo: &Bound<'py, PyAny>) -> Bound<'py, Self> {
        let _ = memo;
        this
    }

    fn covariance<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        Ok(run(py, || self.0.covariance())?.into_pyarray(py))
    }

    fn penalty_weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        Ok(run(py, || self.0.penalty_weights())?.into_pyarray(py))
    }
}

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
    match fit.n_effective.filter(|n| n.fract() != 0.0) {
        Some(n) => fields.set_item("n_samples", n)?,
        None => fields.set_item("n_samples", fit.n_samples)?,
    }
    fields.set_item("_findings", fit.findings.iter().map(found).collect::<Vec<_>>())?;
    fields.set_item("expected_false_edges", fit.expected_false_edges)?;
    fields.set_item("_solved_for", fit.solved_for.map(Held))?;
    let model = fit.model;
    let word = |value| if let Value::Word(word) = value { Some(word) } else { None };
    fields.set_item("choices", PyTuple::new(py, model.choices)?)?;
    fields.set_item("correlation", word(model.correlation.show()))?;
    fields.set_item("missing", word(model.missing.show()))?;
    fields.set_item("_wholes", model.wholes)?;
    fields.set_item("_ordinal", PyTuple::new(py, model.ordinal)?)?;
    for (name, matrix) in
        [("_loadings", model.loadings), ("_ar_coefficients", model.ar_coefficients)]
    {
        fields.set_item(name, (matrix.ncols() > 0).then(|| matrix.into_pyarray(py)))?;
    }
    fields.set_item("degrees_of_freedom", model.degrees_of_freedom)?;
    fields.set_item("row_weights", model.row_weights.map(|weights| weights.into_pyarray(py)))?;
    fields.set_item("lam", fit.lam)?;
    fields.set_item("ridge", fit.ridge)?;
    fields.set_item("objective", fit.objective)?;
    fields.set_item("objectives", fit.objectives.into_pyarray(py))?;
    fields.set_item("ebic", fit.ebic)?;
    fields.set_item("n_iter", fit.n_iter)?;
    fields.set_item("status", fit.status.as_str())?;
    Ok(fields)
}

/// The fields of Python's `Outline`.
pub(super) fn outline_fields(py: Python<'_>, outline: Outline) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    let used: Array1<i64> = outline.used.iter().map(|&row| row as i64).collect();
    fields.set_item("n_samples", outline.n_samples)?;
    fields.set_item("n_variables", outline.n_variables)?;
    fields.set_item("lam", outline.lam)?;
    fields.set_item("samples", outline.rows.into_pyarray(py))?;
    fields.set_item("rows", used.into_pyarray(py))?;
    fields.set_item("plan", write_plan(&outline.plan)?)?;
    fields.set_item("is_pearson", outline.plan.recipe.kind == Kind::Pearson)?;
    fields.set_item("is_student", outline.plan.is_student)?;
    fields.set_item("ar_order", outline.ar_order)?;
    fields.set_item("persistence", outline.persistence)?;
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
        Notice::Collinear { .. } | Notice::Indefinite { .. } | Notice::Shrunk { .. } => "ridge",
        Notice::NotConverged { .. } => "convergence",
        _ => "data",
    }
}
