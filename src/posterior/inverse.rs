//! The inverse `W` of a chain's precision matrix: one from a little earlier, and the updates since.

use super::target::CURE;
use crate::linalg::sparse::{self, SelectedInverse};
use crate::linalg::{Held, MOST_HELD, try_filled};
use crate::{Error, SparseSymmetric};

/// From this many variables on, a new sparse factor can cost less than updating all of `W`.
const FEWEST_FOR_SPARSE: usize = 500;
/// It is then formed about this many times in a sweep, which balances it against reading the updates.
const FACTORS_IN_A_SWEEP: usize = 64;
/// Starting a matrix product costs about as much as this many passes over a dense `W`.
const PASSES: usize = 3;

enum Earlier {
    Dense(Vec<f64>),
    /// With room for one column.
    Sparse(Box<SelectedInverse>, Vec<f64>),
}

pub(super) struct Inverse {
    earlier: Earlier,
    held: Held,
}

impl Inverse {
    pub fn new(precision: &SparseSymmetric) -> Result<Self, Error> {
        let (p, selected) = (precision.size(), SelectedInverse::new(precision.factor()?));
        let capacity = MOST_HELD.max(2 * p / FACTORS_IN_A_SWEEP);
        let held = Held::new(selected.values().take(p).collect(), capacity);
        let is_sparse =
            p >= FEWEST_FOR_SPARSE && selected.core_nodes().len().pow(3) < capacity * p * p / 2;
        let earlier = if is_sparse {
            Earlier::Sparse(Box::new(selected), vec![0.0; p])
        } else {
            let mut dense = try_filled(p * p, 0.0, "the posterior", CURE)?;
            sparse::Inverse::new(&selected).fill(&mut dense);
            Earlier::Dense(dense)
        };
        Ok(Self { earlier, held })
    }

    /// Makes room for a column's two updates. Returns false if that takes a new inverse.
    pub fn make_room(&mut self) -> bool {
        if let Earlier::Dense(matrix) = &mut self.earlier
            && (self.held.has_cost(PASSES) || !self.held.has_room(2))
        {
            self.held.apply(matrix);
        }
        self.held.has_room(2)
    }

    pub fn diagonal(&self) -> &[f64] {
        &self.held.diagonal
    }

    pub fn column(&mut self, j: usize, out: &mut [f64]) {
        let without = match &mut self.earlier {
            Earlier::Dense(matrix) => &matrix[j * out.len()..],
            Earlier::Sparse(selected, column) => {
                sparse::Inverse::new(selected).column(j, column);
                &column[..]
            }
        };
        self.held.column(j, without, out);
    }

    /// Adds `factor v v'`.
    pub fn add(&mut self, factor: f64, v: &[f64]) {
        self.held.add(factor, v);
    }
}
