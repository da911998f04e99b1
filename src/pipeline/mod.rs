//! From data to a fit. [`run`] is the whole of it, as named steps.

mod certify;
mod data;
mod entry;
mod observe;
#[cfg(feature = "python")]
pub(crate) mod outline;
mod posterior;
mod result;
mod run;
#[cfg(feature = "python")]
pub(crate) mod score;

pub use certify::{certify, certify_samples};
pub use entry::{fit_graph, path, path_samples, solve, solve_l1, solve_samples};
#[cfg(any(test, feature = "bench"))]
pub(crate) use observe::moments;
pub use posterior::{solve_posterior, solve_posterior_samples};
#[cfg(feature = "cli")]
pub(crate) use {
    certify::certificate,
    data::Data,
    posterior::posterior,
    run::{run, run_once},
};
#[cfg(feature = "python")]
pub(crate) use {posterior::select, run::Run};
