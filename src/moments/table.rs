//! A checked copy of the samples, column by column, on which the transforms work.

use std::ops::Range;

use faer::prelude::*;
use ndarray::{ArrayView2, s};
use rayon::prelude::*;

use super::column::Extent;
use super::origin::{Origin, check_names};
use super::rows::Rows;
use crate::api::variable::variable;
use crate::linalg::{column_panels, require_memory, try_zeros};
use crate::{Correlation, Count, Error, Method, Missing, Monitor, Notice, Settings};

/// Columns copied together: a few cache lines of each row of a row-major input.
const PANEL: usize = 16;
/// Rows copied together, so that those lines stay in the first-level cache.
const TILE: usize = 128;

/// Every column is finite or NaN, and varies.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    pub(super) values: Mat<f64>,
    pub(super) extents: Vec<Extent>,
    pub rows: Rows,
    pub origin: Origin,
    pub notices: Vec<Notice>,
    /// What is to be regressed out, each with a value for every input row.
    pub regressors: Vec<Vec<f64>>,
    /// The parameters that have been fitted to each column, beside its mean.
    pub n_fitted: usize,
    /// The input columns whose ties a transform has broken, so that their ranks would mislead.
    pub untied: Vec<usize>,
}

impl Table {
    pub fn load(samples: ArrayView2<f64>, settings: &Settings) -> Result<Self, Error> {
        check_shape(samples.dim(), settings)?;
        let mut notices = Vec::new();
        let rows = Rows::choose(&samples, settings, &mut notices)?;
        let mut table = Self { notices, ..Self::of_rows(&samples, rows, settings)? };
        let centered = settings.assume_centered && settings.correlation == Correlation::Pearson;
        let is_constant: Vec<bool> =
            table.extents.iter().map(|e| e.is_constant(centered)).collect();
        table.set_aside(&is_constant, None, settings)?;
        if settings.ar_order == Count::Fixed(0) {
            table.order_rows();
        }
        // The order of its sweep is part of the published algorithm.
        if settings.method != Method::Paper {
            table.order_columns();
        }
        Ok(table)
    }

    /// Samples that a fit has not seen, of these input columns. They need not vary.
    #[cfg(feature = "python")]
    pub fn of_new(samples: ArrayView2<f64>, columns: &[usize]) -> Result<Self, Error> {
        let mut table = Self::of_rows(&samples, Rows::all(samples.nrows()), &Settings::default())?;
        table.origin.columns = columns.to_vec();
        Ok(table)
    }

    fn of_rows(samples: &ArrayView2<f64>, rows: Rows, settings: &Settings) -> Result<Self, Error> {
        let (values, extents) = copy(samples, &rows.used, settings)?;
        let covariates = settings.covariates.iter().flat_map(|all| all.columns());
        let (origin, regressors) =
            (Origin::whole(samples.ncols()), covariates.map(|c| c.to_vec()).collect());
        let (notices, n_fitted, untied) = Default::default();
        Ok(Self { values, extents, rows, origin, notices, regressors, n_fitted, untied })
    }

    pub fn try_clone(&self) -> Result<Self, Error> {
        let (n, p) = self.shape();
        require_memory(
            "another copy of the samples",
            n as f64 * p as f64,
            "use fewer samples or variables",
        )?;
        Ok(self.clone())
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        self.values.shape()
    }

    pub fn values(&self) -> MatRef<'_, f64> {
        self.values.as_ref()
    }

    pub fn column(&self, j: usize) -> &[f64] {
        self.values.col_as_slice(j)
    }

    pub fn extent(&self, j: usize) -> Extent {
        self.extents[j]
    }

    pub fn has_gaps(&self) -> bool {
        self.extents.iter().any(|extent| extent.n_observed < self.values.nrows())
    }

    /// What `work(position)` gives for each column, under its input column.
    pub fn by_input<T: Default + Clone + Send>(
        &self,
        work: impl Fn(usize) -> T + Sync + Send,
    ) -> Vec<T> {
        let mut all = vec![T::default(); self.origin.n_columns];
        let found: Vec<T> = (0..self.shape().1).into_par_iter().map(work).collect();
        self.origin.columns.iter().zip(found).for_each(|(&column, own)| all[column] = own);
        all
    }

    /// A table of these columns, with independent rows in their order.
    #[cfg(test)]
    pub fn of_columns(columns: &[Vec<f64>], settings: &Settings) -> Self {
        let values = ndarray::Array2::from_shape_fn((columns[0].len(), columns.len()), |(i, j)| {
            columns[j][i]
        });
        let rows = Rows::choose(&values.view(), settings, &mut Vec::new()).unwrap();
        Self::of_rows(&values.view(), rows, settings).unwrap()
    }

    /// Rewrites each column by `work(input column, values, rows)`.
    pub fn rewrite(
        &mut self,
        monitor: &Monitor,
        work: impl Fn(usize, &mut [f64], &Rows) + Sync,
    ) -> Result<(), Error> {
        let columns = columns_of(self.values.as_mut()).into_par_iter().zip(&mut self.extents);
        columns.zip(&self.origin.columns).try_for_each(|((values, extent), &column)| {
            work(column, values, &self.rows);
            *extent = Extent::of(values);
            monitor.check()
        })
    }

    /// Leaves out the first rows of every run.
    pub fn drop_leading(&mut self, count: usize) {
        let rest = |run: &Range<usize>| run.end.min(run.start + count)..run.end;
        let kept: Vec<usize> = self.rows.runs.iter().flat_map(rest).collect();
        for (column, extent) in columns_of(self.values.as_mut()).into_iter().zip(&mut self.extents)
        {
            kept.iter().enumerate().for_each(|(to, &from)| column[to] = column[from]);
            *extent = Extent::of(&column[..kept.len()]);
        }
        self.values.truncate(kept.len(), self.extents.len());
        self.rows.keep(&kept);
    }

    /// Takes out the columns that do not vary, or refuses them. `by` is what has made them constant.
    pub fn set_aside(
        &mut self,
        is_constant: &[bool],
        by: Option<&'static str>,
        settings: &Settings,
    ) -> Result<(), Error> {
        let values = self.extents.iter().zip(is_constant);
        let constant: Vec<_> = values.map(|(extent, is)| is.then(|| extent.middle())).collect();
        let varying = self.origin.set_aside(&constant, by, settings, &mut self.notices)?;
        self.select(&varying);
        Ok(())
    }

    /// Keeps these columns, in this order.
    pub fn keep(&mut self, columns: &[usize]) {
        self.origin.select(columns);
        self.select(columns);
    }

    fn select(&mut self, columns: &[usize]) {
        let mut held: Vec<usize> = (0..self.shape().1).collect();
        let mut places = held.clone();
        for (to, &column) in columns.iter().enumerate() {
            let from = places[column];
            if from != to {
                faer::perm::swap_cols_idx(self.values.as_mut(), to, from);
                held.swap(to, from);
                places[held[from]] = from;
            }
        }
        self.values.truncate(self.shape().0, columns.len());
        self.extents = columns.iter().map(|&j| self.extents[j]).collect();
    }
}

pub(super) fn columns_of(matrix: MatMut<'_, f64>) -> Vec<&mut [f64]> {
    let columns = matrix.col_iter_mut();
    columns
        .map(|column| column.try_as_col_major_mut().expect("owned columns").as_slice_mut())
        .collect()
}

fn check_shape((rows, columns): (usize, usize), settings: &Settings) -> Result<(), Error> {
    if columns == 0 {
        return Err(Error::Empty { what: "the table of samples", rows, columns });
    }
    if rows < 2 {
        return Err(Error::TooFewSamples { n_samples: rows });
    }
    check_names(settings, columns)?;
    // Before the rows are even listed.
    require_memory(
        "a standardised copy of the samples",
        rows as f64 * columns as f64,
        "use fewer samples or variables",
    )
}

fn copy(
    samples: &ArrayView2<f64>,
    rows: &[usize],
    settings: &Settings,
) -> Result<(Mat<f64>, Vec<Extent>), Error> {
    let (n, p) = (rows.len(), samples.ncols());
    let what = format!("a standardised copy of the {n} x {p} samples");
    let mut values = try_zeros(n, p, &what, "use fewer samples or variables")?;
    let panels = column_panels(values.as_mut(), PANEL).into_par_iter().enumerate();
    let copy_panel = |(index, panel): (usize, MatMut<f64>)| {
        settings.monitor.check()?;
        let (first, mut columns) = (index * PANEL, columns_of(panel));
        for (tile, rows) in rows.chunks(TILE).enumerate() {
            for (j, column) in (first..).zip(&mut columns) {
                let from = samples.slice(s![.., j]);
                column[tile * TILE..].iter_mut().zip(rows).for_each(|(to, &i)| *to = from[i]);
            }
        }
        (first..).zip(columns).map(|(j, column)| check(column, j, rows, settings)).collect()
    };
    // Gathered in order, so that the first fault is reported on any number of threads.
    let panels: Vec<Result<Vec<_>, Error>> = panels.map(copy_panel).collect();
    Ok((values, panels.into_iter().collect::<Result<Vec<_>, Error>>()?.concat()))
}

fn check(
    column: &[f64],
    index: usize,
    rows: &[usize],
    settings: &Settings,
) -> Result<Extent, Error> {
    let extent = Extent::of(column);
    let variable = || variable(settings.names.as_deref(), index);
    let first = |is_bad: fn(f64) -> bool| rows[column.iter().take_while(|&&x| !is_bad(x)).count()];
    if extent.is_infinite() {
        let sample = first(f64::is_infinite);
        return Err(Error::InfiniteSample { sample, variable: variable() });
    }
    if settings.missing == Missing::Error && extent.n_observed < rows.len() {
        return Err(Error::MissingSample { sample: first(f64::is_nan), variable: variable() });
    }
    Ok(extent)
}
