//! Sparse inverse covariance estimation by l0-penalised maximum likelihood.
//!
//! [`solve`] and [`solve_samples`] minimise, over symmetric positive-definite `X`,
//!
//! ```text
//! L(X) = -log det X + tr(S X) + lam * (number of non-zero entries of X)
//! ```
//!
//! The non-zero entries of the result are the pairs of variables that depend on each other directly.

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod estimate;
mod fit;
mod input;
#[cfg(feature = "cli")]
mod io;
mod l1;
mod labels;
mod linalg;
mod matrix;
mod moments;
mod notice;
pub mod paper;
mod path;
mod penalty;
mod problem;
mod progress;
#[cfg(feature = "python")]
mod python;
mod ridge;
mod search;
mod settings;
mod sparse;
#[cfg(feature = "cli")]
mod words;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use error::Error;
pub use estimate::{fit_graph, solve, solve_samples};
pub use fit::{Edge, Fit, Status};
pub use l1::solve_l1;
pub use labels::Variable;
pub use matrix::AsMatrix;
pub use notice::Notice;
pub use paper::certificate::{Certificate, certify, certify_samples};
pub use path::{Grid, path, path_samples};
pub use penalty::PenaltyWeights;
pub use progress::{Monitor, Progress, Stage};
pub use settings::{Correlation, Method, Missing, Ridge, Settings};
pub use sparse::SparseSymmetric;
