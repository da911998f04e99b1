//! Sparse inverse covariance estimation by l0-penalised maximum likelihood.
//!
//! [`solve`] and [`solve_samples`] minimise, over symmetric positive-definite `K`,
//!
//! ```text
//! L(K) = -log det K + tr(S K) + lam * (number of non-zero entries of K)
//! ```
//!
//! The non-zero entries of the result are the pairs of variables that depend on each other directly.
//! For real data start from [`Settings::auto`], and show the user [`Fit::findings`].
//! [`solve_posterior`] averages over graphs instead, and gives every pair a probability.

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
#[cfg(feature = "cli")]
mod cli;
mod diagnose;
mod findings;
mod gaussian;
#[cfg(feature = "cli")]
mod io;
mod latent;
#[cfg(feature = "cli")]
mod layout;
mod linalg;
mod moments;
mod pipeline;
mod plan;
mod posterior;
mod problem;
#[cfg(feature = "python")]
mod python;
#[cfg(feature = "cli")]
mod report;
mod solvers;
mod transform;

pub use api::certificate::Certificate;
pub use api::choices::{Correlation, Count, Method, Missing, Ridge, Tails};
pub use api::error::Error;
pub use api::finding::{Finding, FindingKind};
pub use api::fit::{Edge, Fit, Status};
pub use api::grid::Grid;
pub use api::matrix::AsMatrix;
pub use api::model::{Model, SolvedFor};
pub use api::notice::Notice;
pub use api::posterior::{Evidence, Pair, Posterior, Sampling};
pub use api::progress::{Monitor, Progress, Stage};
pub use api::settings::Settings;
pub use api::sparse::SparseSymmetric;
pub use api::variable::Variable;
pub use api::weights::PenaltyWeights;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use pipeline::{
    certify, certify_samples, fit_graph, path, path_samples, solve, solve_l1, solve_posterior,
    solve_posterior_samples, solve_samples,
};
pub use solvers::paper;

// A program chooses the allocator, so the library sets one only where it is the program.
#[cfg(feature = "python")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
