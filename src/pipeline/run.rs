//! The pipeline: observe, find what is hidden, solve, scale back.

use ndarray::Array2;

use super::data::Data;
use super::observe::{Observed, observe};
use super::result::scale_back;
use crate::api::words::percent;
use crate::findings::Findings;
use crate::latent::factors::Keep;
use crate::latent::{Reweighing, State, Turns, beat_the_graph, offsets};
use crate::linalg::with_threads;
use crate::plan::Plan;
use crate::problem::{Goal, Problem, fdr, solve};
use crate::transform::{Transform, wholes};
use crate::{Count, Error, Fit, Model, Settings};

/// One fit for each penalty that the goal visits, with the plan and the transforms that they share.
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub(crate) struct Run {
    pub fits: Vec<Fit>,
    pub plan: Plan,
    pub transforms: Vec<Transform>,
}

/// All that comes before the last solve.
pub(super) struct Settled<'a> {
    pub problem: Problem<'a>,
    pub plan: Plan,
    pub transforms: Vec<Transform>,
    /// With a row of loadings for each variable.
    pub model: Model,
    pub findings: Findings,
    /// The number of rows before the factors took theirs.
    pub n_observed: Option<f64>,
    pub is_plain: bool,
}

pub(crate) fn run(data: Data, goal: Goal, settings: &Settings) -> Result<Run, Error> {
    goal.validate(settings)?;
    settings.validate()?;
    with_threads(settings.n_threads, || {
        let mut settled = settle(data, goal, settings)?;
        let solved = solve(&settled.problem, goal)?;
        settled.findings.after_solve(&settled.problem, goal, &solved);
        Ok(Run {
            fits: scale_back(&settled, goal, &solved),
            plan: settled.plan,
            transforms: settled.transforms,
        })
    })?
}

/// The fit for a goal that has one penalty.
pub(crate) fn run_once(data: Data, goal: Goal, settings: &Settings) -> Result<Fit, Error> {
    run(data, goal, settings).map(|mut run| run.fits.swap_remove(0))
}

pub(super) fn settle<'a>(
    data: Data,
    goal: Goal,
    settings: &'a Settings,
) -> Result<Settled<'a>, Error> {
    let Observed { moments, rows, mut plan, transforms, evidence, is_plain } =
        observe(data, settings)?;
    let (wholes, posed) = (wholes(&moments.origin, settings)?, Problem::new(moments, settings)?);
    // A path is followed on the moments that suit the default penalty.
    let is_path = matches!(goal, Goal::Path(_));
    let (rows, offsets) = (rows.as_ref(), &offsets(&wholes, posed.size()));
    let turns =
        Turns { problem: &posed, rows, offsets, goal: if is_path { Goal::Graph } else { goal } };
    let mut state = turns.start(plan.factors)?;
    if let Some(State { whole, factors, .. }) = &state
        && plan.factors == Keep::Candidates
        && factors.count > 0
        && !beat_the_graph(whole, factors.count, &settings.monitor)?
    {
        state = turns.start(Keep::Exactly(0))?;
    }
    let n_factors = state.as_ref().map_or(0, |state| state.factors.count);
    let rest = posed.with(state.as_ref().map_or(&posed.moments, |state| &state.rest), None);
    let findings = Findings::before_solve(evidence.as_ref(), &rest, &plan, n_factors, goal)?;
    drop(rest);

    let state = state.map(|state| turns.finish(state)).transpose()?;
    let mut model = describe(state.as_ref(), rows, &mut plan, settings);
    let origin = &posed.moments.origin;
    model.wholes =
        wholes.iter().map(|parts| parts.iter().map(|&j| origin.columns[j]).collect()).collect();
    let n_observed = state.as_ref().map_or(&posed.moments, |state| &state.whole).n_samples;
    let asks_for_more = settings.chooses() || settings.n_factors != Count::Fixed(0);
    let is_plain = is_plain && state.is_none() && !asks_for_more;
    let mut problem = match state {
        Some(State { rest, x, .. }) => {
            posed.with(&rest, if is_path { posed.start.clone() } else { Some(x) })
        }
        None => posed,
    };
    if let Some(share) = settings.fdr {
        problem = fdr::control(problem, share)?;
    }
    Ok(Settled { problem, plan, transforms, model, findings, n_observed, is_plain })
}

/// The model, with what the turns estimated. The plan is given their number of factors.
fn describe(
    state: Option<&State>,
    rows: Option<&Reweighing>,
    plan: &mut Plan,
    settings: &Settings,
) -> Model {
    let loadings = state
        .map_or_else(|| Array2::zeros((0, 0)), |state| state.factors.loadings(&state.whole.scale));
    let count = loadings.ncols();
    if let Some(state) = state.filter(|_| count > 0 && plan.factors == Keep::Candidates) {
        let (share, plural) = (percent(state.share()), if count == 1 { "" } else { "s" });
        plan.choices.push(format!("{count} hidden factor{plural}, with {share} of the variance"));
    }
    plan.factors = Keep::Exactly(count);
    let mut model = Model { loadings, ..plan.model(settings) };
    if let Some((own, rows)) = state.and_then(|state| state.weights.as_ref()).zip(rows) {
        let mut of_input = vec![0.0; rows.table.rows.n_input];
        rows.table
            .rows
            .used
            .iter()
            .zip(&own.weights)
            .for_each(|(&row, &weight)| of_input[row] = weight);
        (model.row_weights, model.degrees_of_freedom) =
            (Some(of_input), Some(own.degrees_of_freedom));
    }
    model
}
