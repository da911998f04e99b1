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

mod descent;
mod divergence;
mod inverse;
mod sweep;

pub(crate) use descent::descend;
pub use inverse::update_inverse;

pub use crate::gaussian::{OffDiagonal, diagonal_minimizer};
