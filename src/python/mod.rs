//! The private extension `l0precision._core`. It takes and returns plain data, and the Python
//! package builds its classes from that. `_core.pyi` gives the types.

mod matrices;
mod report;
mod results;
mod run;
mod settings;
mod watch;

use pyo3::prelude::*;

#[pymodule(name = "_core")]
mod extension {
    use std::ffi::OsString;

    use ndarray::{Array1, Array2};
    use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    use super::matrices::{Input, Symmetric, pairs};
    use super::report::Described;
    use super::results::{certificate_fields, outline_fields};
    use super::run::run;
    use super::settings::Options;
    use super::watch::run_watched;
    use crate::gaussian::Joint;
    use crate::linalg::with_threads;
    use crate::pipeline::{self, Goal};
    use crate::remedies::{memory, shares};
    use crate::report::Estimator;

    type Matrix<'py> = PyReadonlyArray2<'py, f64>;
    type Vector<'py> = Bound<'py, PyArray1<f64>>;
    type Dict<'py> = Bound<'py, PyDict>;

    #[pymodule_export]
    use super::results::Held;

    #[pymodule_export]
    use super::report::to_html;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn defaults(py: Python<'_>) -> PyResult<Dict<'_>> {
        super::settings::defaults(py)
    }

    #[pyfunction]
    fn prepare<'py>(
        py: Python<'py>,
        input: Input<'py>,
        as_scored: bool,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let data = input.data();
        outline_fields(py, run_watched(py, options, |s| pipeline::outline(data, as_scored, s))?)
    }

    #[pyfunction]
    fn solve<'py>(py: Python<'py>, input: Input<'py>, options: Options) -> PyResult<Dict<'py>> {
        let data = input.data();
        let solve =
            |s: &_| Ok(Described::new(pipeline::run_once(data, Goal::Graph, s)?, s, Estimator::L0));
        run_watched(py, options, solve)?.fields(py)
    }

    #[pyfunction]
    fn path<'py>(py: Python<'py>, input: Input<'py>, options: Options) -> PyResult<Vec<Dict<'py>>> {
        let (data, grid) = (input.data(), options.grid.clone());
        let fits = run_watched(py, options, |s| {
            Ok(Described::path(pipeline::run(data, Goal::Path(&grid), s)?, s))
        })?;
        fits.into_iter().map(|fit| fit.fields(py)).collect()
    }

    #[pyfunction]
    fn fit_graph<'py>(
        covariance: Matrix<'py>,
        edges: PyReadonlyArray2<'py, i64>,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (py, covariance) = (covariance.py(), covariance.as_array());
        let edges = pairs(edges.as_array());
        let solve = |s: &_| {
            Ok(Described::new(crate::fit_graph(covariance, &edges, s)?, s, Estimator::KnownGraph))
        };
        run_watched(py, options, solve)?.fields(py)
    }

    #[pyfunction]
    fn solve_l1<'py>(
        covariance: Matrix<'py>,
        alpha: f64,
        penalize_diagonal: bool,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (py, covariance) = (covariance.py(), covariance.as_array());
        let solve = |s: &_| {
            let fit = crate::solve_l1(covariance, alpha, penalize_diagonal, s)?;
            Ok(Described::new(fit, s, Estimator::Lasso))
        };
        run_watched(py, options, solve)?.fields(py)
    }

    #[pyfunction]
    fn certify<'py>(
        covariance: Matrix<'py>,
        precision: Symmetric,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (py, covariance) = (covariance.py(), covariance.as_array());
        let certify = |settings: &_| crate::certify(covariance, &precision.0, settings);
        certificate_fields(py, run_watched(py, options, certify)?)
    }

    #[pyfunction]
    fn to_dense(py: Python<'_>, matrix: Symmetric) -> PyResult<Bound<'_, PyArray2<f64>>> {
        Ok(run(py, || matrix.0.to_dense())?.into_pyarray(py))
    }

    #[pyfunction]
    fn inverse(py: Python<'_>, matrix: Symmetric) -> PyResult<Bound<'_, PyArray2<f64>>> {
        Ok(run(py, || with_threads(Some(1), || matrix.0.inverse())?)?.into_pyarray(py))
    }

    #[pyfunction]
    fn log_det(py: Python<'_>, matrix: Symmetric) -> PyResult<f64> {
        run(py, || matrix.0.log_det())
    }

    #[pyfunction]
    fn distances<'py>(
        precision: Symmetric,
        loadings: Matrix<'py>,
        has_offset: bool,
        location: PyReadonlyArray1<'py, f64>,
        samples: Matrix<'py>,
    ) -> PyResult<(Vector<'py>, Vector<'py>)> {
        let (py, loadings, location, samples) =
            (samples.py(), loadings.as_array(), location.as_array(), samples.as_array());
        let (distances, log_dets) = run(py, || {
            let joint = Joint::new(&precision.0, loadings, has_offset);
            with_threads(Some(1), || {
                joint.distances(samples.dim(), |i, j| samples[(i, j)] - location[j])
            })?
        })?;
        Ok((distances.into_pyarray(py), log_dets.into_pyarray(py)))
    }

    #[pyfunction]
    fn log_ratios<'py>(amounts: Matrix<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (py, amounts) = (amounts.py(), amounts.as_array());
        let ratios = run(py, || {
            let wholes = shares::Wholes::new(
                amounts.nrows(),
                (0..amounts.ncols()).map(|j| amounts.column(j)),
            );
            Ok(Array2::from_shape_fn(amounts.dim(), |(i, j)| wholes.log_ratio(i, amounts[(i, j)])))
        })?;
        Ok(ratios.into_pyarray(py))
    }

    #[pyfunction]
    fn innovations<'py>(
        series: Matrix<'py>,
        coefficients: Matrix<'py>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (py, series, coefficients) = (series.py(), series.as_array(), coefficients.as_array());
        let innovations = run(py, || {
            let (mut out, all) = (series.to_owned(), 0..series.nrows());
            for (mut column, phi) in out.columns_mut().into_iter().zip(coefficients.rows()) {
                let mut values = column.to_vec();
                memory::innovations(&mut values, &phi.to_vec(), std::slice::from_ref(&all));
                column.assign(&Array1::from(values));
            }
            Ok(out)
        })?;
        Ok(innovations.into_pyarray(py))
    }

    #[pyfunction]
    fn kept_variance(counts: Vec<f64>) -> f64 {
        crate::moments::kept_variance(&counts)
    }

    #[pyfunction]
    fn pair_chance(lam: f64, n_samples: f64) -> f64 {
        pipeline::pair_chance(lam, n_samples)
    }

    #[pyfunction]
    fn require_memory(py: Python<'_>, what: &str, numbers: f64) -> PyResult<()> {
        run(py, || crate::linalg::require_memory(what, numbers, "use fewer variables"))
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        run(py, || Ok(crate::cli::run(arguments)))
    }
}
