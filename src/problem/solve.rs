//! One solve of the problem moments, with the ridge that it needs.

use super::goal::Goal;
use super::posed::Problem;
use super::ridge::Ridged;
use crate::gaussian::{Halt, Solution};
use crate::{Error, Notice, SparseSymmetric};

pub(crate) struct Solved {
    pub ridged: Ridged,
    /// Each with its penalty: one, unless the goal is a path.
    pub solutions: Vec<(f64, Solution)>,
}

/// Solves again with a larger ridge each time that the solver meets a collinear set.
pub(crate) fn solve(problem: &Problem, goal: Goal) -> Result<Solved, Error> {
    let mut ridged = Ridged::new(problem)?;
    loop {
        match goal.solve(problem, &ridged) {
            Ok(solutions) => {
                if matches!(goal, Goal::Graph) && solutions[0].0 > problem.lam()? {
                    ridged
                        .notices
                        .push(Notice::Thinned { asked: problem.lam()?, lam: solutions[0].0 });
                }
                return Ok(Solved { ridged, solutions });
            }
            Err(Halt::Collinear(set)) => ridged.raise(problem, &set)?,
            Err(Halt::Failed(error)) => return Err(error),
        }
    }
}

impl Solved {
    /// The first solution, in the units of the input.
    pub fn precision(&self, problem: &Problem) -> SparseSymmetric {
        self.solutions[0].1.precision.scaled(|i| problem.deviation(i, self.ridged.ridge).recip())
    }
}
