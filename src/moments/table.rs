//! A checked copy of the samples, column by column, on which the remedies work.

use std::ops::Range;

use faer::prelude::*;
use ndarray::{ArrayView2, s};
use rayon::prelude::*;

use super::column::Extent;
use super::origin::{Origin, check_names};
use super::ranks::to_normal_scores;
use super::rows::Rows;
use crate::api::variable::variable;
use crate::linalg::{column_panels, require_memory, try_zeros};
use crate::{Correlation, Error, Missing, Monitor, Notice, Settings};

/// Columns copied together: a few cache lines of each row of a row-major input.
const PANEL: usize = 16;
/// Rows copied together, so that those lines stay in the first-level cache.
const TILE: usize = 128;

/// Every column is finite or NaN, and varies.
#[derive(Debug)]
pub(crate) struct Table {
    pub(super) values: Mat<f64>,
    pub(super) extents: Vec<Extent>,
    pub rows: Rows,
    pub origin: Origin,
    pub notices: Vec<Notice>,
}

impl Table {
    pub fn load(samples: ArrayView2<f64>, settings: &Settings) -> Result<Self, Error> {
        check_shape(samples.dim(), settings)?;
        let mut notices = Vec::new();
        let rows = Rows::choose(&samples, settings, &mut notices)?;
        let (values, extents) = copy(&samples, &rows.used, settings)?;
        let mut table =
            Self { values, extents, rows, origin: Origin::whole(samples.ncols()), notices };
        let centered = settings.assume_centered && settings.correlation == Correlation::Pearson;
        let is_constant: Vec<bool> =
            table.extents.iter().map(|e| e.is_constant(centered)).collect();
        table.set_aside(&is_constant, None, settings)?;
        Ok(table)
    }

    pub fn try_clone(&self) -> Result<Self, Error> {
        let mut values = room(self.shape())?;
        values.copy_from(&self.values);
        let Self { extents, rows, origin, notices, .. } = self;
        Ok(Self {
            values,
            extents: extents.clone(),
            rows: rows.clone(),
            origin: origin.clone(),
            notices: notices.clone(),
        })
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

    /// Rewrites each column by `work(position, column, rows)`, and gathers what that returns.
    pub fn rewrite<T: Send>(
        &mut self,
        monitor: &Monitor,
        work: impl Fn(usize, &mut [f64], &Rows) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let columns = columns_of(self.values.as_mut()).into_par_iter().zip(&mut self.extents);
        let rewritten = columns.enumerate().map(|(j, (column, extent))| {
            monitor.check()?;
            let result = work(j, column, &self.rows);
            *extent = Extent::of(column);
            Ok(result)
        });
        rewritten.collect()
    }

    /// Replaces each column by its normal scores, at its own mean and standard deviation.
    pub fn normalize(&mut self, monitor: &Monitor) -> Result<(), Error> {
        self.rewrite(monitor, |_, column, rows| to_normal_scores(column, rows.weights.as_deref()))
            .map(drop)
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
        let (constant, varying): (Vec<usize>, Vec<usize>) =
            (0..is_constant.len()).partition(|&j| is_constant[j]);
        if constant.is_empty() {
            return Ok(());
        }
        let variables = self.origin.variables(&constant, settings);
        if !settings.drop_constant && !settings.isolate_constant {
            return Err(match by {
                None => Error::Constant { variables },
                Some(by) => Error::Explained { variables, by },
            });
        }
        if varying.is_empty() {
            return Err(Error::AllConstant);
        }
        if settings.isolate_constant {
            let value = |&j: &usize| (self.origin.columns[j], self.extents[j].middle());
            let isolated: Vec<_> = constant.iter().map(value).collect();
            self.origin.isolated.extend(isolated);
            self.notices.push(Notice::IsolatedConstant { variables });
        } else {
            self.notices.push(Notice::DroppedConstant { variables });
        }
        keep_columns(&mut self.values, &varying);
        self.extents = varying.iter().map(|&j| self.extents[j]).collect();
        self.origin.columns = varying.iter().map(|&j| self.origin.columns[j]).collect();
        Ok(())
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

fn room((rows, columns): (usize, usize)) -> Result<Mat<f64>, Error> {
    let what = format!("a standardised copy of the {rows} x {columns} samples");
    try_zeros(rows, columns, &what, "use fewer samples or variables")
}

fn copy(
    samples: &ArrayView2<f64>,
    rows: &[usize],
    settings: &Settings,
) -> Result<(Mat<f64>, Vec<Extent>), Error> {
    let mut values = room((rows.len(), samples.ncols()))?;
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

/// Closes the gaps between the given ascending columns, in place.
fn keep_columns(matrix: &mut Mat<f64>, columns: &[usize]) {
    for (to, &from) in columns.iter().enumerate().filter(|&(to, &from)| to != from) {
        let (mut to, from) = matrix.as_mut().two_cols_mut(to, from);
        to.copy_from(from);
    }
    matrix.truncate(matrix.nrows(), columns.len());
}
