//! Remedies for the flaws of real data. Each changes only what the solver is given.

pub(crate) mod autoregression;
pub(crate) mod covariates;
pub(crate) mod factors;
pub(crate) mod forest;
pub(crate) mod memory;
mod robust;
pub(crate) mod shares;
mod subspace;
pub(crate) mod tails;
