//! Which rows of the input are used, in what order, and what each weighs.

use std::ops::Range;

use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::{Error, Missing, Notice, Settings};

#[derive(Debug, Clone)]
pub(crate) struct Rows {
    /// The input row behind each row. A group's rows stand together, in their own order.
    pub used: Vec<usize>,
    /// The number of rows in the input.
    pub n_input: usize,
    /// The rows of each group; without groups, one run of all rows.
    pub runs: Vec<Range<usize>>,
    /// The user's weights, all positive, and 1 on average.
    pub weights: Option<Vec<f64>>,
}

impl Rows {
    pub(super) fn choose(
        samples: &ArrayView2<f64>,
        settings: &Settings,
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let (n, weights) = (samples.nrows(), settings.sample_weight.as_deref());
        check_row_settings(n, settings)?;
        let mut used: Vec<usize> = (0..n).filter(|&i| weights.is_none_or(|w| w[i] > 0.0)).collect();
        if used.len() < 2 {
            let found = format!("zero in {} of {n} rows", n - used.len());
            return Err(Error::setting("sample_weight", found, "positive in at least 2"));
        }
        if settings.missing == Missing::Drop {
            let (n, is_complete) =
                (used.len(), |&i: &usize| !samples.row(i).iter().any(|x| x.is_nan()));
            used = used.into_par_iter().filter(is_complete).collect();
            match used.len() {
                n_complete @ ..2 => return Err(Error::TooFewComplete { n_complete, n_samples: n }),
                n_samples if n_samples < n => {
                    notices.push(Notice::DroppedSamples { n_dropped: n - n_samples, n_samples });
                }
                _ => {}
            }
        }
        let group = |i: usize| settings.groups.as_ref().map_or(0, |groups| groups[i]);
        used.sort_by_key(|&i| group(i));
        let runs = runs_of(used.chunk_by(|&a, &b| group(a) == group(b)).map(<[usize]>::len));
        let weights =
            weights.map(|weights| with_unit_mean(used.iter().map(|&i| weights[i]).collect()));
        Ok(Self { used, n_input: n, runs, weights })
    }

    /// Keeps the rows at these ascending positions.
    pub(super) fn keep(&mut self, kept: &[usize]) {
        let before = |row: usize| kept.partition_point(|&at| at < row);
        self.runs = runs_of(self.runs.iter().map(|run| before(run.end) - before(run.start)));
        self.used = kept.iter().map(|&at| self.used[at]).collect();
        if let Some(weights) = &mut self.weights {
            *weights = with_unit_mean(kept.iter().map(|&at| weights[at]).collect());
        }
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// Kish's effective number of rows, as a share of their number.
    pub fn effective_share(&self) -> f64 {
        let share = |w: &Vec<f64>| w.len() as f64 / w.iter().map(|w| w * w).sum::<f64>();
        self.weights.as_ref().map_or(1.0, share)
    }
}

fn runs_of(lengths: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    let next = |start: &mut usize, length| Some(std::mem::replace(start, *start + length)..*start);
    lengths.filter(|&length| length > 0).scan(0, next).collect()
}

pub(crate) fn with_unit_mean(mut weights: Vec<f64>) -> Vec<f64> {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let mean = weights.iter().map(|w| w / largest).sum::<f64>() / weights.len() as f64;
    weights.iter_mut().for_each(|w| *w = (*w / largest / mean).max(f64::MIN_POSITIVE));
    weights
}

fn check_row_settings(n: usize, settings: &Settings) -> Result<(), Error> {
    let Settings { sample_weight, covariates, groups, .. } = settings;
    for (name, length) in [
        ("sample_weight", sample_weight.as_ref().map(Vec::len)),
        ("covariates", covariates.as_ref().map(|covariates| covariates.nrows())),
        ("groups", groups.as_ref().map(Vec::len)),
    ] {
        if let Some(length) = length.filter(|&length| length != n) {
            return Err(Error::setting(
                name,
                format!("{length} rows long"),
                format!("{n}, like the samples"),
            ));
        }
    }
    let mut weights = sample_weight.iter().flatten().enumerate();
    if let Some((row, weight)) = weights.find(|(_, w)| !(w.is_finite() && **w >= 0.0)) {
        let found = format!("{weight} in row {row} (counting from 0)");
        return Err(Error::setting("sample_weight", found, "finite and not negative"));
    }
    let mut values = covariates.iter().flat_map(|covariates| covariates.indexed_iter());
    values.find(|(_, x)| !x.is_finite()).map_or(Ok(()), |((row, _), value)| {
        let found = format!("{value} in row {row} (counting from 0)");
        Err(Error::setting("covariates", found, "finite; fill that value in, or leave the row out"))
    })
}
