//! One solve of the prepared moments, with the ridge that it needs.

use super::goal::Goal;
use super::prepared::Prepared;
use super::ridge::Ridged;
use crate::gaussian::{Halt, Solution};
use crate::{Error, SparseSymmetric};

pub(super) struct Solved {
    pub ridged: Ridged,
    /// Each with its penalty: one, unless the goal is a path.
    pub solutions: Vec<(f64, Solution)>,
}

/// Solves again with a larger ridge each time that the solver meets a collinear set.
pub(super) fn solve(prepared: &Prepared, goal: Goal) -> Result<Solved, Error> {
    let mut ridged = Ridged::new(prepared)?;
    loop {
        match goal.solve(prepared, &ridged) {
            Ok(solutions) => return Ok(Solved { ridged, solutions }),
            Err(Halt::Collinear(set)) => ridged.raise(prepared, &set)?,
            Err(Halt::Failed(error)) => return Err(error),
        }
    }
}

impl Solved {
    /// The first solution, in the units of the input.
    pub fn precision(&self, prepared: &Prepared) -> SparseSymmetric {
        self.solutions[0].1.precision.scaled(|i| prepared.deviation(i, self.ridged.ridge).recip())
    }
}
