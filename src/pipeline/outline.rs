//! The rows that may be drawn, split or permuted freely, and the plan for fits to parts of them.

use ndarray::{Array2, ArrayView2};

use super::data::Data;
use super::observe::{Observed, follow};
use super::run::settle;
use crate::api::choices::Purpose;
use crate::diagnose::Diagnosis;
use crate::moments::{Kind, Table};
use crate::plan::Plan;
use crate::problem::{Goal, Problem};
use crate::transform::{Step, treat};
use crate::{Error, Finding, Settings};

pub(crate) struct Outline {
    /// After the plan's steps, with every input column in its place, and the input row behind each.
    pub rows: Array2<f64>,
    pub used: Vec<usize>,
    /// It has no steps left.
    pub plan: Plan,
    /// The n and p that count, and the extended BIC's penalty for them.
    pub n_samples: f64,
    pub n_variables: usize,
    pub lam: f64,
    pub ar_order: usize,
    /// How many neighbouring rows are worth one, if they are in time.
    pub persistence: f64,
}

/// The plan that a fit would follow.
pub(crate) fn plan(samples: ArrayView2<f64>, settings: &Settings) -> Result<Plan, Error> {
    settings.validate()?;
    let settings = Settings { checks: false, fdr: None, ..settings.clone() };
    settle(Data::Samples(samples), Goal::Graph, &settings).map(|settled| settled.plan)
}

/// The findings that matter to a covariance matrix for prediction.
pub(crate) fn findings(
    samples: ArrayView2<f64>,
    settings: &Settings,
) -> Result<Vec<Finding>, Error> {
    let settings = Settings { purpose: Purpose::Prediction, ..settings.clone() };
    settle(Data::Samples(samples), Goal::Graph, &settings).map(|settled| settled.findings.all)
}

/// One plan for several tables that have each been fitted, with the number of factors set.
pub(crate) fn common_plan(tables: &[(ArrayView2<f64>, Settings)]) -> Result<Plan, Error> {
    let load = |(samples, own): &(ArrayView2<f64>, Settings)| {
        Ok((Table::load(*samples, own)?, own.clone()))
    };
    let diagnosis =
        Diagnosis::of_all(&tables.iter().map(load).collect::<Result<Vec<_>, Error>>()?)?;
    Ok(Plan::new(&tables[0].1, &diagnosis))
}

/// With `as_scored`, ranks and items become their normal scores, on which held-out rows are scored.
pub(crate) fn outline(
    samples: ArrayView2<f64>,
    mut plan: Plan,
    as_scored: bool,
    settings: &Settings,
) -> Result<Outline, Error> {
    let mut table = Table::load(samples, settings)?;
    follow(&mut plan, &mut table, settings)?;
    if as_scored && plan.recipe.kind != Kind::Pearson {
        treat(&mut table, &[Step::NormalScores], settings)?;
    }
    let (positions, mut order) =
        (table.origin.positions(), (0..table.shape().0).collect::<Vec<_>>());
    if let Some(in_time) = &table.rows.in_time {
        order.clone_from(in_time);
    }
    let value = |(row, column): (usize, usize)| {
        positions[column].map_or(0.0, |j| table.column(j)[order[row]])
    };
    let rows = Array2::from_shape_fn((order.len(), positions.len()), value);
    let used = order.iter().map(|&at| table.rows.used[at]).collect();

    let order = |step| if let Step::Autoregression(order) = step { order } else { 0 };
    let ar_order = plan.steps.drain(..).map(order).sum();
    let persistence = if plan.is_in_time { plan.recipe.share(&table.origin).recip() } else { 1.0 };
    let moments = Observed::new(table, plan.clone(), Vec::new(), settings)?.moments;
    let (own, problem) = (moments.n_samples, Problem::new(moments, settings)?);
    let (own, n_samples) = own.zip(problem.moments.n_samples).ok_or(Error::PenaltyUnknown)?;
    // The user's n holds for all the rows, and a part gets its share of that.
    if own != n_samples {
        plan.recipe.inflation.resize(positions.len(), 1.0);
        plan.recipe.inflation.iter_mut().for_each(|rows| *rows *= own / n_samples);
    }
    let lam = problem.ebic_lam().ok_or(Error::PenaltyUnknown)?;
    Ok(Outline {
        rows,
        used,
        plan,
        n_samples,
        n_variables: problem.size(),
        lam,
        ar_order,
        persistence,
    })
}
