//! How far new samples lie from a fit, with missing values integrated out.
//!
//! For a precision matrix `X`, a centred sample `z` with zeros at its missing entries `M`, and
//! `g = X z`, the observed entries have the squared distance `z'g - g_M' inv(X_MM) g_M`, and a
//! precision matrix whose log determinant is `log det X - log det X_MM`.

use nalgebra::{DMatrix, DVector};
use ndarray::{ArrayView1, ArrayView2};

use crate::api::variable::variable;
use crate::linalg::require_memory;
use crate::{Error, SparseSymmetric};

/// Each sample's squared Mahalanobis distance, and its `log det X_MM`.
pub(crate) fn distances(
    precision: &SparseSymmetric,
    location: ArrayView1<f64>,
    samples: ArrayView2<f64>,
) -> Result<(Vec<f64>, Vec<f64>), Error> {
    let p = precision.size();
    let mut sample = Sample {
        diagonal: &precision.diagonal,
        neighbours: precision.neighbours(),
        centred: vec![0.0; p],
        states: vec![State::Observed; p],
    };
    let terms = |row: ArrayView1<f64>| {
        sample.load(row, location);
        sample.terms()
    };
    samples.rows().into_iter().map(terms).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Observed,
    Missing,
    /// Missing, and at this place in its group.
    Grouped(usize),
}

struct Sample<'a> {
    diagonal: &'a [f64],
    neighbours: Vec<Vec<(usize, f64)>>,
    centred: Vec<f64>,
    states: Vec<State>,
}

impl Sample<'_> {
    fn load(&mut self, row: ArrayView1<f64>, location: ArrayView1<f64>) {
        for (i, (value, mean)) in row.iter().zip(location).enumerate() {
            (self.centred[i], self.states[i]) = if value.is_nan() {
                (0.0, State::Missing)
            } else {
                (value - mean, State::Observed)
            };
        }
    }

    fn terms(&mut self) -> Result<(f64, f64), Error> {
        let (mut distance, mut log_det) = (0.0, 0.0);
        for i in 0..self.states.len() {
            match self.states[i] {
                State::Observed => distance += self.centred[i] * self.gradient(i),
                State::Missing => {
                    let group = self.group(i);
                    let (explained, block_log_det) = self.eliminate(&group)?;
                    distance -= explained;
                    log_det += block_log_det;
                }
                State::Grouped(_) => {}
            }
        }
        Ok((distance, log_det))
    }

    fn gradient(&self, i: usize) -> f64 {
        let others: f64 = self.neighbours[i].iter().map(|&(j, x)| x * self.centred[j]).sum();
        others + self.diagonal[i] * self.centred[i]
    }

    /// The missing variables joined to `first` through missing ones: one diagonal block of `X_MM`.
    fn group(&mut self, first: usize) -> Vec<usize> {
        let mut group = vec![first];
        self.states[first] = State::Grouped(0);
        let mut visited = 0;
        while let Some(&i) = group.get(visited) {
            for &(j, _) in &self.neighbours[i] {
                if self.states[j] == State::Missing {
                    self.states[j] = State::Grouped(group.len());
                    group.push(j);
                }
            }
            visited += 1;
        }
        group
    }

    /// A group's share of `g_M' inv(X_MM) g_M` and of `log det X_MM`.
    fn eliminate(&self, group: &[usize]) -> Result<(f64, f64), Error> {
        let size = group.len();
        let what = "a sample's block of linked missing values";
        require_memory(
            what,
            size as f64 * size as f64,
            "leave out samples that are mostly missing",
        )?;
        let mut block = DMatrix::zeros(size, size);
        for (place, &i) in group.iter().enumerate() {
            block[(place, place)] = self.diagonal[i];
            for &(j, value) in &self.neighbours[i] {
                if let State::Grouped(other) = self.states[j] {
                    block[(other, place)] = value;
                }
            }
        }
        let factor = block.cholesky().ok_or_else(|| Error::NotPositiveDefinite {
            what: "the precision matrix",
            variable: variable(None, group[0]),
        })?;
        let gradient = DVector::from_iterator(size, group.iter().map(|&i| self.gradient(i)));
        Ok((gradient.dot(&factor.solve(&gradient)), factor.ln_determinant()))
    }
}
