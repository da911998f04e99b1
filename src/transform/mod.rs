//! What is done to a table before its correlations are taken. Each step is fitted to one table, and
//! can then be applied to that or any other.

mod autoregression;
mod lags;
mod log_ratios;
mod normal_scores;
mod regression;
#[cfg(test)]
mod tests;

pub(crate) use lags::best_order;
pub(crate) use log_ratios::wholes;

use crate::moments::{Extent, Table};
use crate::{Error, Monitor, Settings};

/// Less than this share of a column's range is what rounding leaves of nothing.
const NOTHING: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Step {
    LogRatios,
    NormalScores,
    Regression,
    Autoregression(usize),
}

/// For each input column, the numbers that a step's file describes. With none it is left alone.
type Parameters = Vec<Vec<f64>>;

/// A step as it was fitted. Python's pickles hold both fields.
#[derive(Debug, Clone)]
pub(crate) struct Transform {
    pub step: Step,
    pub parameters: Parameters,
}

impl Transform {
    fn fit(step: Step, table: &Table, settings: &Settings) -> Result<Self, Error> {
        let parameters = match step {
            Step::LogRatios => log_ratios::fit(table, settings)?,
            Step::NormalScores => normal_scores::fit(table, settings),
            Step::Regression => regression::fit(table, settings)?,
            Step::Autoregression(order) => autoregression::fit(table, order, settings)?,
        };
        Ok(Self { step, parameters })
    }

    pub fn apply(&self, table: &mut Table, monitor: &Monitor) -> Result<(), Error> {
        let parameters = &self.parameters;
        match self.step {
            Step::LogRatios => log_ratios::apply(parameters, table, monitor),
            Step::NormalScores => normal_scores::apply(parameters, table, monitor),
            Step::Regression => regression::apply(parameters, table, monitor),
            Step::Autoregression(order) => autoregression::apply(parameters, order, table, monitor),
        }
    }

    /// An input column's coefficient at each lag, if this is an autoregression.
    pub fn coefficients(&self, column: usize) -> &[f64] {
        let is_lagged = matches!(self.step, Step::Autoregression(_));
        self.parameters[column].get(1..).filter(|_| is_lagged).unwrap_or(&[])
    }
}

/// Fits and applies each step in turn. A column of which nothing is left is set aside, or refused.
pub(crate) fn treat(
    table: &mut Table,
    steps: &[Step],
    settings: &Settings,
) -> Result<Vec<Transform>, Error> {
    let take = |&step: &Step| {
        let before: Vec<Extent> = (0..table.shape().1).map(|j| table.extent(j)).collect();
        let mut transform = Transform::fit(step, table, settings)?;
        transform.apply(table, &settings.monitor)?;
        let (by, least) = match step {
            Step::LogRatios => ("each row's whole is", 0.0),
            Step::Regression => ("the covariates and the groups' means are", NOTHING),
            Step::Autoregression(_) => ("their own past is", NOTHING),
            Step::NormalScores => {
                transform.parameters.iter_mut().for_each(normal_scores::thin);
                return Ok(transform);
            }
        };
        let is_gone = |(j, before): (usize, Extent)| {
            let after = table.extent(j);
            after.is_constant(false)
                || after.most - after.least <= least * (before.most - before.least)
        };
        let gone: Vec<bool> = before.into_iter().enumerate().map(is_gone).collect();
        table.set_aside(&gone, Some(by), settings).map(|()| transform)
    };
    steps.iter().map(take).collect()
}
