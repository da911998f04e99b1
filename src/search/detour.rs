//! Leaving a local minimum by way of another penalty.
//!
//! A lower penalty lets in edges that pay only together, and a higher one clears out edges that
//! hold each other in place. Back at the real penalty, the result is kept if it is better.

use rayon::prelude::*;

use super::descent::Descent;
use super::graph::Model;
use super::{Effort, Task, knob, start};
use crate::fit::Halt;
use crate::penalty::Penalty;
use crate::{Monitor, Settings, SparseSymmetric};

/// Takes detours, longer ones after a failure, until the task's patience runs out.
pub(super) fn improve(task: &Task, descent: &mut Descent) -> Result<(), Halt> {
    // A detour's rounds are not the fit's progress.
    let settings =
        &Settings { monitor: Monitor::silent(&task.settings.monitor), ..task.settings.clone() };
    let mut failures = 0;
    for generation in 0..knob("GEN", 6.0) as usize {
        if failures == task.effort.patience || task.penalty.lam == 0.0 {
            break;
        }
        let from = descent.model.precision();
        let factors = [knob("LO", 0.4), knob("HI", 2.0)]
            .map(|factor| factor.powi(1 + knob("POW", 2.0) as i32 * failures));
        let ends: Vec<_> = factors
            .par_iter()
            .map(|&factor| detour(&Task { settings, ..*task }, &from, factor))
            .collect();
        failures += 1;
        for end in ends {
            if let Ok(m) = &end
                && knob("PT", 0.0) > 0.0
            {
                eprint!("[{generation} {:.3}]", m.objective(task) - descent.model.objective(task));
            }
            match end {
                Ok(model) => {
                    if descent.adopt(task, model)? {
                        failures = 0;
                    }
                }
                // A collinear set that only a lower penalty reaches is no reason for a ridge.
                Err(Halt::Collinear(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
    }
    Ok(())
}

fn detour(task: &Task, from: &SparseSymmetric, factor: f64) -> Result<Model, Halt> {
    let penalty = Penalty { lam: task.penalty.lam * factor, ..task.penalty };
    let away = Task {
        penalty,
        effort: Effort { indifference: knob("AWAY", 0.3), ..task.effort },
        ..*task
    };
    let mut descent = Descent::new(&away, start::from_matrix(task, from)?)
        .limited_to(knob("ROUNDS", 4.0) as usize);
    descent.explore(&away)?;
    let mut descent = descent.resume(task);
    descent.explore(task)?;
    Ok(descent.model)
}
