//! From data to a fit. [`run`] is the whole of it, as named steps.

mod certify;
mod data;
mod entry;
mod observe;
#[cfg(feature = "python")]
pub(crate) mod outline;
mod result;
mod run;
#[cfg(feature = "python")]
pub(crate) mod score;

pub use certify::{certify, certify_samples};
pub use entry::{fit_graph, path, path_samples, solve, solve_l1, solve_samples};
#[cfg(any(test, feature = "bench"))]
pub(crate) use observe::moments;
#[cfg(feature = "python")]
pub(crate) use run::Run;
#[cfg(feature = "cli")]
pub(crate) use {
    certify::certificate,
    data::Data,
    run::{run, run_once},
};
