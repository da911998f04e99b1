//! Moments from samples: one checked, standardised copy, and then its correlations.

use faer::prelude::*;
use ndarray::{ArrayView2, s};
use rayon::prelude::*;

use super::column::{Extent, Units, standardize};
use super::ranks::{Ranking, normal_quantile};
use super::{CorrelationMatrix, Moments, check_names, check_scale, pairwise};
use crate::api::variable::variable;
use crate::linalg::{column_panels, require_memory};
use crate::{Correlation, Error, Missing, Notice, Settings};

/// Columns copied together: a few cache lines of each row of a row-major input.
const PANEL: usize = 16;
/// Rows copied together, so that those lines stay in the first-level cache.
const TILE: usize = 128;

/// A column that varies.
struct Varying {
    units: Units,
    n_observed: usize,
}

impl Moments {
    pub fn from_samples(samples: ArrayView2<f64>, settings: &Settings) -> Result<Self, Error> {
        check_shape(samples.dim(), settings)?;
        let mut notices = Vec::new();
        let rows = rows_to_use(&samples, settings.missing, &mut notices)?;
        let (mut scores, found) = scores(&samples, &rows, settings)?;
        let columns = varying_columns(&found, settings, &mut notices)?;
        keep_columns(&mut scores, &columns);
        let found: Vec<Varying> = found.into_iter().flatten().collect();

        let is_complete = found.iter().all(|column| column.n_observed == rows.len());
        let is_gram = is_complete
            && matches!(settings.correlation, Correlation::Pearson | Correlation::Nonparanormal);
        let (correlations, n_samples) = if is_gram {
            (CorrelationMatrix::from_scores(scores, &settings.monitor)?, rows.len())
        } else {
            pairwise::correlations(scores, &columns, settings, &mut notices)?
        };
        Ok(Self {
            correlations,
            scale: found.iter().map(|column| column.units.deviation).collect(),
            location: Some(found.iter().map(|column| column.units.mean).collect()),
            columns,
            n_columns: samples.ncols(),
            n_samples: Some(n_samples),
            is_gram,
            notices,
        })
    }
}

fn check_shape((rows, columns): (usize, usize), settings: &Settings) -> Result<(), Error> {
    if columns == 0 {
        return Err(Error::Empty { what: "the table of samples", rows, columns });
    }
    if rows < 2 {
        return Err(Error::TooFewSamples { n_samples: rows });
    }
    check_names(settings, columns)?;
    let what = format!("a standardised copy of the {rows} x {columns} samples");
    require_memory(&what, rows as f64 * columns as f64, "use fewer samples or variables")
}

fn rows_to_use(
    samples: &ArrayView2<f64>,
    missing: Missing,
    notices: &mut Vec<Notice>,
) -> Result<Vec<usize>, Error> {
    let n = samples.nrows();
    if missing != Missing::Drop {
        return Ok((0..n).collect());
    }
    let is_complete = |&i: &usize| !samples.row(i).iter().any(|x| x.is_nan());
    let rows: Vec<usize> = (0..n).into_par_iter().filter(is_complete).collect();
    match rows.len() {
        n_complete @ ..2 => return Err(Error::TooFewComplete { n_complete, n_samples: n }),
        n_samples if n_samples < n => {
            notices.push(Notice::DroppedSamples { n_dropped: n - n_samples, n_samples });
        }
        _ => {}
    }
    Ok(rows)
}

/// Copies and scores the given rows. A constant column is reported as `None`.
fn scores(
    samples: &ArrayView2<f64>,
    rows: &[usize],
    settings: &Settings,
) -> Result<(Mat<f64>, Vec<Option<Varying>>), Error> {
    let mut scores = Mat::zeros(rows.len(), samples.ncols());
    let panels = column_panels(scores.as_mut(), PANEL).into_par_iter().enumerate();
    let score_panel = |(index, panel): (usize, MatMut<f64>)| {
        settings.monitor.check()?;
        let first = index * PANEL;
        let mut columns: Vec<&mut [f64]> = panel
            .col_iter_mut()
            .map(|column| column.try_as_col_major_mut().expect("owned columns").as_slice_mut())
            .collect();
        for (tile, rows) in rows.chunks(TILE).enumerate() {
            for (j, column) in (first..).zip(&mut columns) {
                let from = samples.slice(s![.., j]);
                column[tile * TILE..].iter_mut().zip(rows).for_each(|(to, &i)| *to = from[i]);
            }
        }
        (first..).zip(columns).map(|(j, column)| score(column, j, rows, settings)).collect()
    };
    // Gathered in order, so that the first fault is reported on any number of threads.
    let panels: Vec<Result<Vec<_>, Error>> = panels.map(score_panel).collect();
    let found = panels.into_iter().collect::<Result<Vec<_>, Error>>()?;
    Ok((scores, found.into_iter().flatten().collect()))
}

/// Checks input column `index`, and replaces its values by scores of unit length.
fn score(
    column: &mut [f64],
    index: usize,
    rows: &[usize],
    settings: &Settings,
) -> Result<Option<Varying>, Error> {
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
    let is_pearson = settings.correlation == Correlation::Pearson;
    if extent.is_constant(settings.assume_centered && is_pearson) {
        return Ok(None);
    }
    // Ranked first, since centring can round two values into one.
    let ranking = (!is_pearson).then(|| Ranking::of(column));
    let units = standardize(column, extent, settings.assume_centered);
    check_scale(settings, index, units.deviation)?;
    if let Some(ranking) = ranking {
        match settings.correlation {
            Correlation::Nonparanormal => ranking.write_scores(column, normal_quantile),
            _ => ranking.write_scores(column, |share| share),
        }
        standardize(column, Extent::of(column), false);
    }
    Ok(Some(Varying { units, n_observed: extent.n_observed }))
}

fn varying_columns(
    found: &[Option<Varying>],
    settings: &Settings,
    notices: &mut Vec<Notice>,
) -> Result<Vec<usize>, Error> {
    let (varying, constant): (Vec<usize>, Vec<usize>) =
        (0..found.len()).partition(|&j| found[j].is_some());
    if constant.is_empty() {
        return Ok(varying);
    }
    let variables = constant.iter().map(|&j| variable(settings.names.as_deref(), j)).collect();
    if !settings.drop_constant {
        return Err(Error::Constant { variables });
    }
    if varying.is_empty() {
        return Err(Error::AllConstant);
    }
    notices.push(Notice::DroppedConstant { variables });
    Ok(varying)
}

/// Closes the gaps between the given ascending columns, in place.
fn keep_columns(matrix: &mut Mat<f64>, columns: &[usize]) {
    for (to, &from) in columns.iter().enumerate().filter(|&(to, &from)| to != from) {
        let (mut to, from) = matrix.as_mut().two_cols_mut(to, from);
        to.copy_from(from);
    }
    matrix.truncate(matrix.nrows(), columns.len());
}
