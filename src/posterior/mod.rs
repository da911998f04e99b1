//! A Gibbs sampler over graphs. It is the paper's sweep, with each column drawn instead of minimised.
//!
//! All is in the units in which the l0 fit has a unit diagonal, so that one prior serves every pair.

mod chain;
mod chains;
mod classes;
mod inverse;
mod prior;
mod regression;
mod summary;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use chains::{draw, require_room};
pub(crate) use summary::{Summary, probable_edges};
pub(crate) use target::Target;

type Rng = rand_xoshiro::Xoshiro256PlusPlus;
