//! The pipeline: data, prepare, ridge, solve, scale back.

use super::data::Data;
use super::goal::Goal;
use super::prepared::Prepared;
use super::ridge::Ridged;
use crate::gaussian::Halt;
use crate::linalg::with_threads;
use crate::{Error, Fit, Settings};

/// One fit for each penalty that the goal visits.
pub(crate) fn run(data: Data, goal: Goal, settings: &Settings) -> Result<Vec<Fit>, Error> {
    goal.validate()?;
    settings.validate()?;
    with_threads(settings.n_threads, || {
        let prepared = Prepared::new(data, settings)?;
        let mut ridged = Ridged::new(&prepared)?;
        let solutions = loop {
            match goal.solve(&prepared, &ridged) {
                Ok(solutions) => break solutions,
                Err(Halt::Collinear(set)) => ridged.raise(&prepared, &set)?,
                Err(Halt::Failed(error)) => return Err(error),
            }
        };
        let scale_back =
            |(lam, solution)| prepared.fit(&solution, lam, ridged.ridge, &ridged.notices);
        Ok(solutions.into_iter().map(scale_back).collect())
    })?
}

/// The fit for a goal that has one penalty.
pub(crate) fn run_once(data: Data, goal: Goal, settings: &Settings) -> Result<Fit, Error> {
    run(data, goal, settings).map(|mut fits| fits.swap_remove(0))
}
