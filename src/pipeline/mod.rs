//! From data to a fit. [`run`] is the whole of it, as named steps.

mod certify;
mod data;
mod entry;
mod goal;
mod path;
mod prepared;
mod ridge;
mod run;

pub use certify::{certify, certify_samples};
pub use entry::{fit_graph, path, path_samples, solve, solve_l1, solve_samples};
#[cfg(feature = "cli")]
pub(crate) use {
    certify::certificate,
    data::Data,
    goal::Goal,
    run::{run, run_once},
};
