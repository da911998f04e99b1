//! The pipeline: data, prepare, model, ridge and solve, scale back.

use super::data::Data;
use super::goal::Goal;
use super::prepared::Prepared;
use super::rounds::Rounds;
use super::solve::solve;
use super::{fdr, findings, result};
use crate::linalg::with_threads;
use crate::{Error, Fit, Settings};

/// One fit for each penalty that the goal visits.
pub(crate) fn run(data: Data, goal: Goal, settings: &Settings) -> Result<Vec<Fit>, Error> {
    goal.validate(settings)?;
    settings.validate()?;
    with_threads(settings.n_threads, || {
        let mut prepared = settle(data, goal, settings)?;
        let solved = solve(&prepared, goal)?;
        findings::after_solve(&mut prepared, goal, &solved);
        Ok(result::scale_back(&prepared, goal, &solved))
    })?
}

/// All that comes before the last solve: its moments, its penalty and its start.
pub(super) fn settle<'a>(
    data: Data,
    goal: Goal,
    settings: &'a Settings,
) -> Result<Prepared<'a>, Error> {
    let mut prepared = Prepared::new(data, settings)?;
    let rounds = Rounds::start(&mut prepared)?;
    findings::before_solve(&mut prepared, goal)?;
    if let Some(rounds) = rounds {
        rounds.finish(&mut prepared, goal)?;
    }
    if settings.chooses() && prepared.model.choices.is_empty() {
        prepared
            .model
            .choices
            .push("the plain model, as nothing in the data called for more".into());
    }
    if let Some(share) = settings.fdr {
        fdr::control(&mut prepared, share)?;
    }
    Ok(prepared)
}

/// The fit for a goal that has one penalty.
pub(crate) fn run_once(data: Data, goal: Goal, settings: &Settings) -> Result<Fit, Error> {
    run(data, goal, settings).map(|mut fits| fits.swap_remove(0))
}
