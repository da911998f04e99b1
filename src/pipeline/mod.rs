//! From data to a fit. [`run`] is the whole of it, as named steps.

mod certify;
mod chance;
mod choose;
mod conflicts;
mod data;
mod entry;
mod fdr;
mod findings;
mod goal;
mod independent;
#[cfg(feature = "python")]
mod outline;
mod path;
mod prepared;
mod result;
mod ridge;
mod rounds;
mod run;
mod solve;
mod treat;
mod units;

pub use certify::{certify, certify_samples};
pub use entry::{fit_graph, path, path_samples, solve, solve_l1, solve_samples};
#[cfg(any(test, feature = "bench"))]
pub(crate) use prepared::moments;
#[cfg(feature = "cli")]
pub(crate) use {
    certify::certificate,
    data::Data,
    goal::Goal,
    run::{run, run_once},
};
#[cfg(feature = "python")]
pub(crate) use {
    chance::pair_chance,
    outline::{Outline, outline},
};
