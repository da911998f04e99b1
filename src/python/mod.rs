//! The private extension `l0precision._core`. It takes and returns plain data, and the Python
//! package builds its classes from that. `_core.pyi` gives the types.

mod matrices;
mod models;
mod posterior;
mod report;
mod results;
mod run;
mod settings;
mod watch;

use pyo3::prelude::*;

#[pymodule(name = "_core")]
mod extension {
    use std::ffi::OsString;

    use faer::Mat;
    use ndarray::Array2;
    use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    use super::matrices::{Input, Symmetric, pairs};
    use super::models::{Scored, read_plan, write_plan};
    use super::report::fits_fields;
    use super::results::{certificate_fields, outline_fields};
    use super::run::run;
    use super::settings::Options;
    use super::watch::{Found, found, run_watched};
    use crate::linalg::sparse::SelectedInverse;
    use crate::linalg::with_threads;
    use crate::moments::{Patterns, Table};
    use crate::pipeline::{self, Data, outline};
    use crate::problem::{Goal, chance};
    use crate::{Error, Monitor, Settings, diagnose};

    type Matrix<'py> = PyReadonlyArray2<'py, f64>;
    type Vector<'py> = Bound<'py, PyArray1<f64>>;
    type Dict<'py> = Bound<'py, PyDict>;

    #[pymodule_export]
    use super::results::Held;

    #[pymodule_export]
    use super::posterior::{posterior, select};

    #[pymodule_export]
    use super::report::{arrange, to_html};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    type Dense<'py> = Bound<'py, PyArray2<f64>>;

    #[pyfunction]
    #[pyo3(signature = (auto = false))]
    fn defaults(py: Python<'_>, auto: bool) -> PyResult<Dict<'_>> {
        super::settings::values(py, &if auto { Settings::auto() } else { Settings::default() })
    }

    #[pyfunction]
    fn plan(samples: Matrix<'_>, options: Options) -> PyResult<String> {
        let (py, samples) = (samples.py(), samples.as_array());
        write_plan(&run_watched(py, options, |s| outline::plan(samples, s))?)
    }

    #[pyfunction]
    fn findings(samples: Matrix<'_>, options: Options) -> PyResult<Vec<Found>> {
        let (py, samples) = (samples.py(), samples.as_array());
        Ok(run_watched(py, options, |s| outline::findings(samples, s))?.iter().map(found).collect())
    }

    #[pyfunction]
    fn common_plan(py: Python<'_>, tables: Vec<(Matrix<'_>, Options)>) -> PyResult<String> {
        let tables: Vec<_> =
            tables.iter().map(|(rows, own)| (rows.as_array(), own.settings.clone())).collect();
        write_plan(&run(py, || {
            with_threads(tables[0].1.n_threads, || outline::common_plan(&tables))?
        })?)
    }

    #[pyfunction]
    fn prepare<'py>(
        samples: Matrix<'py>,
        plan: &str,
        as_scored: bool,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (py, samples, plan) = (samples.py(), samples.as_array(), read_plan(plan)?);
        let work = |s: &Settings| outline::outline(samples, plan, as_scored, s);
        outline_fields(py, run_watched(py, options, work)?)
    }

    fn fits<'py>(
        py: Python<'py>,
        data: Data,
        goal: Goal,
        mut options: Options,
    ) -> PyResult<Vec<Dict<'py>>> {
        let (plan, settings) = (options.plan.take(), options.settings.clone());
        let run = run_watched(py, options, |s| match (data, &plan) {
            (Data::Samples(samples), Some(plan)) => {
                pipeline::run(Data::Planned(samples.view(), plan), goal, s)
            }
            _ => pipeline::run(data, goal, s),
        })?;
        fits_fields(py, run, goal, &settings)
    }

    #[pyfunction]
    fn solve<'py>(py: Python<'py>, input: Input<'py>, options: Options) -> PyResult<Dict<'py>> {
        Ok(input.with_data(|data| fits(py, data, Goal::Graph, options))?.swap_remove(0))
    }

    #[pyfunction]
    fn path<'py>(py: Python<'py>, input: Input<'py>, options: Options) -> PyResult<Vec<Dict<'py>>> {
        let grid = options.grid.clone();
        input.with_data(|data| fits(py, data, Goal::Path(&grid), options))
    }

    #[pyfunction]
    fn fit_graph<'py>(
        covariance: Matrix<'py>,
        edges: PyReadonlyArray2<'py, i64>,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (data, edges) = (Data::Covariance(covariance.as_array()), pairs(edges.as_array()));
        Ok(fits(covariance.py(), data, Goal::KnownGraph(&edges), options)?.swap_remove(0))
    }

    #[pyfunction]
    fn solve_l1<'py>(
        covariance: Matrix<'py>,
        alpha: f64,
        penalize_diagonal: bool,
        options: Options,
    ) -> PyResult<Dict<'py>> {
        let (data, goal) =
            (Data::Covariance(covariance.as_array()), Goal::Lasso { alpha, penalize_diagonal });
        Ok(fits(covariance.py(), data, goal, options)?.swap_remove(0))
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
    fn to_dense(py: Python<'_>, matrix: Symmetric) -> PyResult<Dense<'_>> {
        Ok(run(py, || matrix.0.to_dense())?.into_pyarray(py))
    }

    #[pyfunction]
    fn inverse(py: Python<'_>, matrix: Symmetric) -> PyResult<Dense<'_>> {
        Ok(run(py, || with_threads(Some(1), || matrix.0.inverse())?)?.into_pyarray(py))
    }

    #[pyfunction]
    fn log_det(py: Python<'_>, matrix: Symmetric) -> PyResult<f64> {
        run(py, || matrix.0.log_det())
    }

    /// The inverse on the diagonal, and then at the matrix's pairs in ascending order.
    #[pyfunction]
    fn selected_inverse<'py>(
        py: Python<'py>,
        diagonal: Vec<f64>,
        ends: PyReadonlyArray2<'py, i64>,
        values: Vec<f64>,
    ) -> PyResult<Vector<'py>> {
        let upper =
            pairs(ends.as_array()).into_iter().zip(values).map(|((i, j), x)| (i, j, x)).collect();
        let matrix = crate::SparseSymmetric::new(diagonal, upper);
        let work = || Ok(SelectedInverse::new(matrix.factor()?).values().collect::<Vec<f64>>());
        Ok(run(py, || with_threads(Some(1), work)?)?.into_pyarray(py))
    }

    #[pyfunction]
    fn score<'py>(fit: Scored<'py>, samples: Matrix<'py>) -> PyResult<[Vector<'py>; 2]> {
        let (py, scorer, samples) = (samples.py(), fit.scorer()?, samples.as_array());
        Ok(run(py, || with_threads(Some(1), || scorer.score(samples))?)?
            .map(|own| own.into_pyarray(py)))
    }

    /// Centred rows with each NaN at its conditional mean, the weighted sum of their conditional covariance
    /// matrices, and the log determinant of `precision` on each row's missing values.
    #[pyfunction]
    fn complete<'py>(
        rows: Matrix<'py>,
        precision: Matrix<'py>,
        weights: Vec<f64>,
    ) -> PyResult<(Dense<'py>, Dense<'py>, Vector<'py>)> {
        let (py, rows, precision) = (rows.py(), rows.as_array(), precision.as_array());
        let (n, p) = rows.dim();
        let (filled, done) = run(py, || {
            let (mut filled, precision) = (
                Mat::from_fn(p, n, |j, i| rows[(i, j)]),
                Mat::from_fn(p, p, |i, j| precision[(j, i)]),
            );
            let done = Patterns::of(filled.as_ref()).complete(
                &mut filled,
                &precision,
                |row| weights[row],
                &Monitor::default(),
            )?;
            Ok((
                filled,
                done.ok_or_else(|| {
                    Error::setting("the covariance matrix", "singular", "positive definite")
                })?,
            ))
        })?;
        let dense = |of: &Mat<f64>| {
            Array2::from_shape_fn((of.ncols(), p), |(i, j)| of[(j, i)]).into_pyarray(py)
        };
        Ok((dense(&filled), dense(&done.uncertainty), done.log_dets.into_pyarray(py)))
    }

    /// A row for each lag from 1, as far as there is any autocorrelation.
    #[pyfunction]
    fn autocorrelations<'py>(series: Matrix<'py>) -> PyResult<Dense<'py>> {
        let (py, series) = (series.py(), series.as_array());
        let work = || {
            let table = Table::of_new(series, &(0..series.ncols()).collect::<Vec<_>>())?;
            Ok(diagnose::autocorrelations(&diagnose::unit_scores(&table)?, |_| 0.0))
        };
        let lags = run(py, || with_threads(Some(1), work)?)?;
        Ok(Array2::from_shape_fn((lags.len(), series.ncols()), |(lag, j)| lags[lag][j])
            .into_pyarray(py))
    }

    #[pyfunction]
    fn kept_variance(counts: Vec<f64>) -> f64 {
        crate::moments::kept_variance(&counts)
    }

    #[pyfunction]
    fn pair_chance(lam: f64, n_samples: f64) -> f64 {
        chance::pair_chance(lam, n_samples)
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
