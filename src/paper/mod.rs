//! The coordinate descent of Marjanovic and Hero, and the steps it is made of.
//!
//! `X` is the precision matrix, `W` its inverse and `S` the covariance matrix. One step of the
//! algorithm moves one entry of `X` (with its mirror image) and updates `W`:
//!
//! ```
//! use l0precision::paper::{OffDiagonal, update_inverse};
//! use ndarray::Array2;
//!
//! let mut w = Array2::eye(2);
//! let entry = OffDiagonal { x_ij: 0.0, s_ij: 0.6, w_ii: 1.0, w_jj: 1.0, w_ij: 0.0 };
//! assert_eq!(entry.map(0.5), 0.0); // too dear
//! let x_ij = entry.map(0.05);
//! update_inverse(w.view_mut(), 0, 1, x_ij - entry.x_ij)?;
//! assert!((w[(0, 1)] - 0.6).abs() < 1e-12);
//! # Ok::<(), l0precision::Error>(())
//! ```

pub(crate) mod certificate;
mod delayed;
mod descent;
mod divergence;
mod inverse;
mod step;
mod sweep;

pub(crate) use descent::descend;
pub(crate) use divergence::explained;
pub use inverse::update_inverse;
pub(crate) use step::best_step;
pub use step::{OffDiagonal, diagonal_minimizer};

use crate::SparseSymmetric;

/// `tr(S X)`, for an `S` with a unit diagonal and these other entries.
pub(crate) fn trace(x: &SparseSymmetric, correlation: impl Fn(usize, usize) -> f64) -> f64 {
    let edges: f64 = x.upper.iter().map(|&(i, j, value)| value * correlation(i, j)).sum();
    x.diagonal.iter().sum::<f64>() + 2.0 * edges
}
