//! The private extension `l0precision._core`. It takes and returns plain data, and the Python
//! package builds its classes from that. `_core.pyi` gives the types.

mod matrices;
mod results;
mod run;
mod settings;

use pyo3::prelude::*;

#[pymodule(name = "_core")]
mod extension {
    use std::ffi::OsString;

    use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    use super::matrices::{Symmetric, pairs};
    use super::results::{certificate_fields, fit_fields};
    use super::run::{run, run_watched};
    use super::settings::Options;

    type Matrix<'py> = PyReadonlyArray2<'py, f64>;
    type Vector<'py> = Bound<'py, PyArray1<f64>>;
    type Dict<'py> = Bound<'py, PyDict>;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn solve<'py>(matrix: Matrix<'py>, is_samples: bool, options: Options) -> PyResult<Dict<'py>> {
        let (py, matrix) = (matrix.py(), matrix.as_array());
        let solve = if is_samples { crate::solve_samples } else { crate::solve };
        fit_fields(py, run_watched(py, options, |settings| solve(matrix, settings))?)
    }

    #[pyfunction]
    fn path<'py>(
        matrix: Matrix<'py>,
        is_samples: bool,
        options: Options,
    ) -> PyResult<Vec<Dict<'py>>> {
        let (py, matrix, grid) = (matrix.py(), matrix.as_array(), options.grid.clone());
        let path = if is_samples { crate::path_samples } else { crate::path };
        let fits = run_watched(py, options, |settings| path(matrix, &grid, settings))?;
        fits.into_iter().map(|fit| fit_fields(py, fit)).collect()
    }

    #[pyfunction]
    fn fit_graph<'py>(
        covariance: Matrix<'py>,
        edges: PyReadonlyArray2<'py, i64>,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (py, covariance) = (covariance.py(), covariance.as_array());
        let edges = pairs(edges.as_array());
        fit_fields(py, run_watched(py, options, |s| crate::fit_graph(covariance, &edges, s))?)
    }

    #[pyfunction]
    fn solve_l1<'py>(
        covariance: Matrix<'py>,
        alpha: f64,
        penalize_diagonal: bool,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (py, covariance) = (covariance.py(), covariance.as_array());
        let solve = |settings: &_| crate::solve_l1(covariance, alpha, penalize_diagonal, settings);
        fit_fields(py, run_watched(py, options, solve)?)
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
        Ok(run(py, || crate::linalg::with_threads(Some(1), || matrix.0.inverse())?)?
            .into_pyarray(py))
    }

    #[pyfunction]
    fn log_det(py: Python<'_>, matrix: Symmetric) -> PyResult<f64> {
        run(py, || matrix.0.log_det())
    }

    #[pyfunction]
    fn distances<'py>(
        precision: Symmetric,
        location: PyReadonlyArray1<'py, f64>,
        samples: Matrix<'py>,
    ) -> PyResult<(Vector<'py>, Vector<'py>)> {
        let (py, location, samples) = (samples.py(), location.as_array(), samples.as_array());
        let (distances, log_dets) =
            run(py, || crate::gaussian::distances(&precision.0, location, samples))?;
        Ok((distances.into_pyarray(py), log_dets.into_pyarray(py)))
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        run(py, || Ok(crate::cli::run(arguments)))
    }
}
