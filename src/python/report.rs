//! A fit's page, and the paragraph on its method, which is worded while the settings are at hand.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::models::{write_plan, write_transform};
use super::results::fit_fields;
use crate::Settings;
use crate::pipeline::Run;
use crate::problem::Goal;
use crate::report::{Estimator, Report, best_of, describe};
use crate::transform::{Step, Transform};

/// The fields of Python's `Fit`, for each fit of a run.
pub(super) fn fits_fields<'py>(
    py: Python<'py>,
    run: Run,
    goal: Goal,
    settings: &Settings,
) -> PyResult<Vec<Bound<'py, PyDict>>> {
    // New rows come without covariates and groups, so they must be residuals already.
    let is_adjusted = settings.covariates.is_some() || settings.groups.is_some();
    let applies = |own: &&Transform| own.step != Step::Regression || !is_adjusted;
    let transforms = run.transforms.iter().filter(applies).map(|own| write_transform(py, own));
    let (transforms, plan) =
        (transforms.collect::<PyResult<Vec<_>>>()?, write_plan(&run.plan)?.into_pyobject(py)?);
    let (n_fits, best) = (run.fits.len(), best_of(&run.fits));
    let fields = |(index, fit)| {
        let estimator = match goal {
            Goal::Graph => Estimator::L0,
            Goal::Path(_) => Estimator::Path { n_fits, is_best: best == Some(index) },
            Goal::KnownGraph(_) => Estimator::KnownGraph,
            Goal::Lasso { .. } => Estimator::Lasso,
        };
        let (method, fields) = (describe(&fit, settings, estimator), fit_fields(py, fit)?);
        fields.set_item("_method", method)?;
        fields.set_item("_plan", &plan)?;
        fields.set_item("_transforms", &transforms)?;
        Ok(fields)
    };
    run.fits.into_iter().enumerate().map(fields).collect()
}

#[pyfunction]
pub(super) fn to_html(
    title: String,
    names: Vec<String>,
    edges: Vec<(usize, usize, f64)>,
    cautions: Vec<String>,
    expected_false_edges: Option<f64>,
    method: String,
) -> String {
    Report { title, names, edges, cautions, expected_false_edges, method }.to_html()
}
