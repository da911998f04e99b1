//! How far samples lie from a fit, with missing values and hidden factors integrated out.
//!
//! For a precision matrix `X`, a centred sample `z` with zeros at its missing entries `M`, and
//! `g = X z`, the observed entries have the squared distance `z'g - g_M' inv(X_MM) g_M`, and a
//! precision matrix whose log determinant is `log det X - log det X_MM`.

use nalgebra::{DMatrix, DVector};
use ndarray::ArrayView2;
use rayon::prelude::*;

use crate::api::variable::variable;
use crate::linalg::{dot, require_memory};
use crate::{Error, SparseSymmetric};

/// Rows in one thread's share.
const SHARE: usize = 64;

/// The variables, and hidden ones that are missing in every sample.
pub(crate) struct Joint(SparseSymmetric);

impl Joint {
    /// For the covariance `B B' + inverse(X)`. Each sample also has an unknown multiple of each
    /// of the `offsets` added. The log determinant of the result is that of `X`, if those are given.
    pub fn new(x: &SparseSymmetric, loadings: ArrayView2<f64>, offsets: &[Vec<f64>]) -> Self {
        let (p, k) = (x.size(), loadings.ncols());
        let mut hidden: Vec<Vec<f64>> =
            loadings.columns().into_iter().map(|b| b.to_vec()).collect();
        hidden.extend_from_slice(offsets);
        let mut joint = x.clone();
        for (at, column) in hidden.iter().enumerate() {
            let pull = x.times(column);
            joint.upper.extend(pull.iter().enumerate().map(|(i, pull)| (i, p + at, -pull)));
            joint
                .upper
                .extend((0..at).map(|other| (p + other, p + at, dot(&hidden[other], &pull))));
            joint.diagonal.push(dot(column, &pull) + f64::from(at < k));
        }
        Self(joint)
    }

    /// Each sample's squared Mahalanobis distance, and its `log det X_MM`. `value(row, variable)`
    /// is centred, and NaN where missing.
    pub fn distances(
        &self,
        (n, p): (usize, usize),
        value: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let (Self(joint), neighbours) = (self, self.0.neighbours());
        let (diagonal, size) = (&joint.diagonal[..], joint.size());
        assert!(p <= size, "more columns than variables");
        let sample = || Sample {
            diagonal,
            neighbours: &neighbours,
            centred: vec![0.0; size],
            states: vec![State::Observed; size],
        };
        let terms = (0..n).into_par_iter().with_min_len(SHARE).map_init(sample, |sample, row| {
            sample.load((0..size).map(|i| if i < p { value(row, i) } else { f64::NAN }));
            sample.terms()
        });
        terms.collect()
    }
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
    neighbours: &'a [Vec<(usize, f64)>],
    centred: Vec<f64>,
    states: Vec<State>,
}

impl Sample<'_> {
    fn load(&mut self, values: impl Iterator<Item = f64>) {
        for (i, value) in values.enumerate() {
            (self.centred[i], self.states[i]) =
                if value.is_nan() { (0.0, State::Missing) } else { (value, State::Observed) };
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
