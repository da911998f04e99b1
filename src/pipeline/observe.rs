//! From the input to its moments: load, diagnose, plan, transform.

use super::data::Data;
use crate::diagnose::{Diagnosis, inflation};
use crate::findings::{Evidence, Given};
use crate::gaussian::forest;
use crate::latent::Reweighing;
use crate::moments::{ForGaps, Kind, Moments, Table};
use crate::plan::{Plan, conflicts};
use crate::problem::{Problem, Ridged};
use crate::transform::{Transform, treat};
use crate::{Error, Ridge, Settings};

/// An indefinite matrix is given up if its repair leaves less than this share of the edges that a
/// cruder, semi-definite one shows.
const LEAST_KEPT: f64 = 0.8;

pub(super) struct Observed {
    pub moments: Moments,
    pub rows: Option<Reweighing>,
    pub plan: Plan,
    pub transforms: Vec<Transform>,
    pub evidence: Option<Evidence>,
    /// Whether the moments are just the covariance matrix of the input.
    pub is_plain: bool,
}

pub(super) fn observe(data: Data, settings: &Settings) -> Result<Observed, Error> {
    conflicts::check(matches!(data, Data::Samples(_) | Data::Planned(..)), settings)?;
    let moments = match data {
        Data::Samples(samples) => return of_table(Table::load(samples, settings)?, None, settings),
        Data::Planned(samples, plan) => {
            return of_table(Table::load(samples, settings)?, Some(plan), settings);
        }
        Data::Covariance(matrix) => Moments::from_covariance(matrix, settings)?,
        Data::Solved(matrix) => {
            Moments { is_gram: true, ..Moments::from_covariance(matrix, settings)? }
        }
        Data::Summary(summary) => Moments::from_summary(summary, settings)?,
    };
    let plan = Plan::new(
        &Settings { n_factors: settings.n_factors, ..Settings::default() },
        &Diagnosis::default(),
    );
    Ok(Observed {
        moments,
        rows: None,
        plan,
        transforms: Vec::new(),
        evidence: None,
        is_plain: true,
    })
}

/// Takes the plan's steps. The first time, this also tells how many rows count.
pub(super) fn follow(
    plan: &mut Plan,
    table: &mut Table,
    settings: &Settings,
) -> Result<Vec<Transform>, Error> {
    let transforms = treat(table, &plan.steps, settings)?;
    if plan.recipe.inflation.is_empty() && (plan.is_in_time || table.n_fitted > 0) {
        plan.recipe.inflation = inflation(table, plan.is_in_time)?;
    }
    Ok(transforms)
}

fn of_table(mut table: Table, plan: Option<&Plan>, settings: &Settings) -> Result<Observed, Error> {
    let mut plan = match plan {
        Some(plan) => plan.clone(),
        None => Plan::new(settings, &Diagnosis::of(&table, settings)?),
    };
    let given = settings.checks.then(|| Given::of(&table, settings));
    let transforms = follow(&mut plan, &mut table, settings)?;
    let evidence = given.map(|given| given.and_treated(&table, &plan, settings)).transpose()?;
    let is_by_pair = plan.recipe.kind != Kind::Pearson
        || (table.has_gaps() && plan.recipe.gaps == ForGaps::Pairwise);
    let spare =
        (is_by_pair && settings.ridge == Ridge::Auto).then(|| table.try_clone()).transpose()?;
    let observed = Observed::new(table, plan, transforms, settings)?;
    let observed =
        if let Some(spare) = spare { observed.or_semidefinite(spare, settings)? } else { observed };
    Ok(Observed { evidence, ..observed })
}

impl Observed {
    pub fn new(
        table: Table,
        plan: Plan,
        transforms: Vec<Transform>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let is_plain = plan.steps.is_empty()
            && plan.recipe.kind == Kind::Pearson
            && plan.recipe.inflation.is_empty()
            && !table.has_gaps()
            && table.rows.weights.is_none()
            && !plan.is_student;
        let (moments, rows) = if plan.is_student {
            let rows = Reweighing::new(table, &plan.recipe);
            (rows.moments(&rows.first, settings)?, Some(rows))
        } else {
            (Moments::of_table(table, &plan.recipe, None, settings)?, None)
        };
        Ok(Self { moments, rows, plan, transforms, evidence: None, is_plain })
    }

    fn or_semidefinite(self, mut table: Table, settings: &Settings) -> Result<Self, Error> {
        let repair = Ridged::new(&Problem::new(self.moments.clone(), settings)?)?;
        if repair.notices.is_empty() {
            return Ok(self);
        }
        let plan = self.plan.semidefinite();
        let further = treat(&mut table, &plan.steps[self.plan.steps.len()..], settings)?;
        let other = Self::new(table, plan, [&self.transforms[..], &further].concat(), settings)?;
        let repaired = Moments { correlations: repair.correlations, ..self.moments.clone() };
        let n_edges =
            |moments| forest::gains(moments, &settings.monitor).map(|gains| gains.len() as f64);
        Ok(if n_edges(&repaired)? < LEAST_KEPT * n_edges(&other.moments)? { other } else { self })
    }
}

/// The first moments of some samples.
#[cfg(any(test, feature = "bench"))]
pub(crate) fn moments(
    samples: ndarray::ArrayView2<f64>,
    settings: &Settings,
) -> Result<Moments, Error> {
    observe(Data::Samples(samples), settings).map(|observed| observed.moments)
}
