//! A fit's page, and the paragraph on its method, which is worded while the settings are at hand.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::results::fit_fields;
use crate::report::{Estimator, Report, best_of, describe};
use crate::{Fit, Settings};

pub(super) struct Described(Fit, String);

impl Described {
    pub fn new(fit: Fit, settings: &Settings, estimator: Estimator) -> Self {
        let method = describe(&fit, settings, estimator);
        Self(fit, method)
    }

    pub fn path(fits: Vec<Fit>, settings: &Settings) -> Vec<Self> {
        let (n_fits, best) = (fits.len(), best_of(&fits));
        let describe = |(index, fit)| {
            Self::new(fit, settings, Estimator::Path { n_fits, is_best: best == Some(index) })
        };
        fits.into_iter().enumerate().map(describe).collect()
    }

    /// The fields of Python's `Fit`.
    pub fn fields(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let fields = fit_fields(py, self.0)?;
        fields.set_item("_method", self.1)?;
        Ok(fields)
    }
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
