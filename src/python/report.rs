//! A fit's page, and the paragraph on its method, which is worded while the settings are at hand.

use ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::matrices::{Symmetric, pairs};
use super::models::{write_plan, write_transform};
use super::results::fit_fields;
use super::run::run;
use crate::api::posterior::ranked_pairs;
use crate::pipeline::Run;
use crate::problem::Goal;
use crate::report::{Estimator, Report, best_of, describe};
use crate::transform::{Step, Transform};
use crate::{Evidence, Settings, layout};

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

/// A posterior's probabilities, partial correlations and bounds; and its verdicts.
type Verdicts<'py> = ([PyReadonlyArray2<'py, f64>; 3], PyReadonlyArray2<'py, i8>);

#[pyfunction]
pub(super) fn to_html(
    texts: (String, String, Vec<String>),
    nodes: (Vec<String>, Vec<String>),
    precision: Symmetric,
    loadings: PyReadonlyArray2<f64>,
    expected_false_edges: Option<f64>,
    verdicts: Option<Verdicts>,
) -> PyResult<String> {
    let ((title, method, cautions), (names, groups), py) = (texts, nodes, loadings.py());
    let pairs = verdicts.map(|(matrices, codes)| {
        let verdict = |code: i8| {
            [Evidence::Absent, Evidence::Inconclusive, Evidence::Present][code as usize % 3]
        };
        ranked_pairs(
            matrices.each_ref().map(|own| own.as_array()),
            codes.as_array().mapv(verdict).view(),
        )
    });
    let (precision, loadings) = (precision.0, loadings.as_array().to_owned());
    let report = Report {
        title,
        names,
        groups,
        precision,
        loadings,
        pairs,
        cautions,
        expected_false_edges,
        method,
    };
    run(py, || report.to_html())
}

/// An x and a y for each node.
#[pyfunction]
pub(super) fn arrange<'py>(
    size: usize,
    ends: PyReadonlyArray2<'py, i64>,
    partials: Vec<f64>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let links: Vec<_> =
        pairs(ends.as_array()).into_iter().zip(partials).map(|((i, j), w)| (i, j, w)).collect();
    Ok(Array2::from(run(ends.py(), || Ok(layout::arrange(size, &links)))?).into_pyarray(ends.py()))
}
