//! The variables in an order that depends on their correlations alone, so that samples and their
//! covariance matrix lead to the same graph.

use crate::gaussian::{Halt, Solution};
use crate::moments::CorrelationMatrix;
use crate::solvers::Given;
use crate::{PenaltyWeights, SparseSymmetric};

pub(super) struct Ordered {
    /// The variable at each place.
    pub originals: Vec<usize>,
    places: Vec<usize>,
    pub correlations: CorrelationMatrix,
    pub weights: Option<PenaltyWeights>,
}

impl Ordered {
    pub fn new(given: &Given) -> Self {
        let (originals, correlations) = given.correlations.ordered();
        let mut places = originals.clone();
        originals.iter().enumerate().for_each(|(place, &j)| places[j] = place);
        let weights = given.weights.map(|weights| {
            let row = |&j: &usize| {
                let mut row: Vec<_> =
                    weights.exceptions[j].iter().map(|e| (places[e.0], e.1)).collect();
                row.sort_unstable_by_key(|e| e.0);
                row
            };
            PenaltyWeights { exceptions: originals.iter().map(row).collect() }
        });
        Self { originals, places, correlations, weights }
    }

    pub fn arrange(&self, matrix: &SparseSymmetric) -> SparseSymmetric {
        relabel(matrix, &self.places, &self.originals)
    }

    pub fn restore(&self, solution: Solution) -> Solution {
        Solution {
            precision: relabel(&solution.precision, &self.originals, &self.places),
            ..solution
        }
    }

    pub fn restore_halt(&self, mut halt: Halt) -> Halt {
        if let Halt::Collinear(set) = &mut halt {
            set.iter_mut().for_each(|node| *node = self.originals[*node]);
            set.sort_unstable();
        }
        halt
    }
}

/// `new` and `old` are each other's inverse.
fn relabel(matrix: &SparseSymmetric, new: &[usize], old: &[usize]) -> SparseSymmetric {
    let moved =
        |&(i, j, value): &(usize, usize, f64)| (new[i].min(new[j]), new[i].max(new[j]), value);
    let mut upper: Vec<_> = matrix.upper.iter().map(moved).collect();
    upper.sort_unstable_by_key(|entry| (entry.0, entry.1));
    SparseSymmetric { diagonal: old.iter().map(|&i| matrix.diagonal[i]).collect(), upper }
}
