//! The variables in an order that depends on their values alone.
//!
//! Ties, rounding and the order of elimination all go by position, and a search magnifies the least
//! difference. In this order it does the same arithmetic however the columns were arranged.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use crate::gaussian::{Halt, Solution};
use crate::linalg::{require_memory, vectorized};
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
    /// Keeps the given order if there is no memory for a copy.
    pub fn new(given: &Given) -> Self {
        let mut originals: Vec<usize> = (0..given.correlations.size()).collect();
        let fits = |matrix: &Mat<f64>| {
            require_memory("", 2.0 * matrix.nrows() as f64 * matrix.ncols() as f64, "").is_ok()
        };
        let correlations = match given.correlations {
            CorrelationMatrix::Stored(matrix) if fits(matrix) => {
                let columns = originals.par_iter().with_min_len(SHARE);
                let keys: Vec<u64> = columns.map(|&j| weight(matrix.col_as_slice(j))).collect();
                originals.sort_by_key(|&j| keys[j]);
                CorrelationMatrix::Stored(select(matrix, &originals, &originals))
            }
            CorrelationMatrix::Streamed { scores, shrink } if fits(scores) => {
                let bits = |j: usize| scores.col_as_slice(j).iter().map(|z| z.abs().to_bits());
                originals.sort_by(|&a, &b| bits(a).cmp(bits(b)));
                let rows: Vec<usize> = (0..scores.nrows()).collect();
                CorrelationMatrix::Streamed {
                    scores: select(scores, &rows, &originals),
                    shrink: *shrink,
                }
            }
            unmoved => unmoved.clone(),
        };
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

/// Columns in one thread's share.
const SHARE: usize = 128;

/// The sum of the squares, in fixed point so that the order of the terms does not matter.
fn weight(column: &[f64]) -> u64 {
    /// Adding this leaves a small number, rounded to 32 binary places, in the lowest bits.
    const ROUNDER: f64 = (1 << 20) as f64;
    vectorized(
        #[inline(always)]
        || column.iter().fold(0u64, |sum, s| sum.wrapping_add((s * s + ROUNDER).to_bits())),
    )
}

fn select(matrix: &Mat<f64>, rows: &[usize], columns: &[usize]) -> Arc<Mat<f64>> {
    let mut selected = Mat::zeros(rows.len(), columns.len());
    let targets: Vec<_> = selected.col_iter_mut().collect();
    targets.into_par_iter().zip(columns).with_min_len(SHARE).for_each(|(target, &j)| {
        let source = matrix.col_as_slice(j);
        target.iter_mut().zip(rows).for_each(|(to, &i)| *to = source[i]);
    });
    Arc::new(selected)
}

/// `new` and `old` are each other's inverse.
fn relabel(matrix: &SparseSymmetric, new: &[usize], old: &[usize]) -> SparseSymmetric {
    let moved =
        |&(i, j, value): &(usize, usize, f64)| (new[i].min(new[j]), new[i].max(new[j]), value);
    let mut upper: Vec<_> = matrix.upper.iter().map(moved).collect();
    upper.sort_unstable_by_key(|entry| (entry.0, entry.1));
    SparseSymmetric { diagonal: old.iter().map(|&i| matrix.diagonal[i]).collect(), upper }
}
