//! The posterior as plain Python data, and a graph selected from that data.

use ndarray::{Array1, Array2};
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::matrices::{Input, pairs};
use super::report::fits_fields;
use super::results::fit_fields;
use super::settings::Options;
use super::watch::run_watched;
use crate::api::posterior::Graph;
use crate::problem::Goal;
use crate::report::selection;
use crate::{Posterior, pipeline};

/// The fields of the fit that it starts from, with those of Python's `Posterior` under `posterior`.
#[pyfunction]
pub(super) fn posterior<'py>(
    py: Python<'py>,
    input: Input<'py>,
    options: Options,
) -> PyResult<Bound<'py, PyDict>> {
    let (sampling, settings) = (options.sampling, options.settings.clone());
    let (found, run) = input
        .with_data(|data| run_watched(py, options, |s| pipeline::posterior(data, &sampling, s)))?;
    let Posterior {
        probability,
        partial_correlation,
        precision,
        bounds,
        evidence,
        graphs,
        covariance,
        ..
    } = found;
    let arrays = |entries: &Graph| {
        let ends = Array2::from_shape_fn((entries.len(), 2), |(k, end)| {
            [entries[k].0, entries[k].1][end] as i64
        });
        (
            ends.into_pyarray(py),
            entries.iter().map(|entry| entry.2).collect::<Array1<f64>>().into_pyarray(py),
        )
    };
    let (fields, (ends, values)) = (PyDict::new(py), arrays(&precision.upper));
    fields.set_item("_diagonal", precision.diagonal.into_pyarray(py))?;
    fields.set_item("_pairs", ends)?;
    fields.set_item("_values", values)?;
    fields.set_item("probability", probability.into_pyarray(py))?;
    fields.set_item("partial_correlation", partial_correlation.into_pyarray(py))?;
    fields.set_item("n_draws", found.n_draws)?;
    fields.set_item("n_chains", sampling.n_chains)?;
    fields.set_item("_bounds", bounds.into_pyarray(py))?;
    fields.set_item("_evidence", evidence.mapv(|verdict| verdict as i8).into_pyarray(py))?;
    fields.set_item("_graphs", graphs.iter().map(arrays).collect::<Vec<_>>())?;
    fields.set_item("_covariance", covariance.into_pyarray(py))?;
    fields.set_item(
        "_notices",
        Vec::from_iter(found.notice.map(|own| ("convergence", own.to_string()))),
    )?;
    let fit = fits_fields(py, run, Goal::Graph, &settings)?.swap_remove(0);
    fit.set_item("posterior", fields)?;
    Ok(fit)
}

/// The fields of a fit to the probable edges, with a sentence on how they were chosen as its method.
#[pyfunction]
pub(super) fn select<'py>(
    matrices: [PyReadonlyArray2<'py, f64>; 2],
    graphs: Vec<(PyReadonlyArray2<'py, i64>, PyReadonlyArray1<'py, f64>)>,
    n_graphs: usize,
    fdr: f64,
    at_least: f64,
    options: Options,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, matrices) = (matrices[0].py(), matrices.each_ref().map(|matrix| matrix.as_array()));
    let graph = |(ends, partials): &(PyReadonlyArray2<i64>, PyReadonlyArray1<f64>)| -> Graph {
        pairs(ends.as_array())
            .into_iter()
            .zip(partials.as_array())
            .map(|((i, j), &x)| (i, j, x))
            .collect()
    };
    let graphs: Vec<Graph> = graphs.iter().map(graph).collect();
    let fit =
        run_watched(py, options, |s| pipeline::select(matrices, &graphs, [fdr, at_least], s))?;
    let (method, fields) =
        (selection(n_graphs, fit.precision.upper.len(), fdr, at_least), fit_fields(py, fit)?);
    fields.set_item("_method", method)?;
    Ok(fields)
}
