//! Telling a descent that has no limit from one that is only slow.
//!
//! Along a collinear set the iterates grow only like a power of the number of sweeps, so waiting for
//! them to become huge would take millions of sweeps. A variable whose precision keeps growing is
//! regressed on its neighbours instead, which shows at once where it is heading.

use faer::MatRef;
use nalgebra::{DMatrix, DVector};

use crate::SparseSymmetric;
use crate::gaussian::{COLLINEAR_VARIANCE, Halt, explained};

/// The first look, after this many sweeps. Each later one waits twice as long.
const FIRST_LOOK: usize = 32;
/// A precision counts as growing if it gained this factor since half as many sweeps.
const GROWTH: f64 = 1.02;

/// Remembers the diagonal from one look to the next.
#[derive(Default)]
pub(super) struct Watch {
    earlier: Vec<f64>,
}

impl Watch {
    pub fn check(
        &mut self,
        correlations: MatRef<f64>,
        x: &SparseSymmetric,
        n_sweeps: usize,
    ) -> Result<(), Halt> {
        if !x.diagonal.iter().all(|&x| x * COLLINEAR_VARIANCE < 1.0) {
            return Err(around_largest(x));
        }
        if !n_sweeps.is_power_of_two() {
            return Ok(());
        }
        let earlier = std::mem::replace(&mut self.earlier, x.diagonal.clone());
        if n_sweeps < FIRST_LOOK {
            return Ok(());
        }
        let neighbours = x.neighbours();
        let mut growing = (0..x.size()).filter(|&j| x.diagonal[j] > GROWTH * earlier[j]);
        let set = growing.find_map(|j| collinear_set(correlations, j, &neighbours[j]));
        set.map_or(Ok(()), Err)
    }
}

/// The variable with the largest precision, and the neighbours that explain it.
pub(super) fn around_largest(x: &SparseSymmetric) -> Halt {
    let largest = (0..x.size()).max_by(|&a, &b| x.diagonal[a].total_cmp(&x.diagonal[b]));
    let j = largest.unwrap_or(0);
    let edges = x.upper.iter().filter(|edge| edge.0 == j || edge.1 == j);
    explained(j, edges.map(|&(a, b, value)| (a + b - j, value / x.diagonal[j])))
}

/// `j` and the neighbours that determine it, if they do.
fn collinear_set(correlations: MatRef<f64>, j: usize, neighbours: &[(usize, f64)]) -> Option<Halt> {
    let neighbours: Vec<usize> = neighbours.iter().map(|entry| entry.0).collect();
    let k = neighbours.len();
    // The neighbours may be collinear among themselves.
    let jitter = |a, b| if a == b { 1e-3 * COLLINEAR_VARIANCE } else { 0.0 };
    let among = |a: usize, b: usize| correlations[(neighbours[a], neighbours[b])] + jitter(a, b);
    let with_j = DVector::from_fn(k, |a, _| correlations[(neighbours[a], j)]);
    let coefficients = DMatrix::from_fn(k, k, among).cholesky()?.solve(&with_j);
    let terms = neighbours.iter().copied().zip(coefficients.iter().copied());
    (1.0 - with_j.dot(&coefficients) < COLLINEAR_VARIANCE).then(|| explained(j, terms))
}
