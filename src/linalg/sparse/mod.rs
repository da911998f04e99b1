//! Cholesky factors and inverses of sparse positive-definite matrices.
//!
//! Nodes of low degree are eliminated one by one, and what remains, the core, is treated as dense.
//! A tree has almost no core and a full matrix is all core, so one code path serves every graph.
//! faer's sparse Cholesky is not used: it has no selected inverse, and its ordering makes the
//! elimination tree of a chain as deep as the chain is long.
//!
//! A matrix's *values* are its diagonal followed by one number for each pair of its pattern.

mod banded;
mod elimination;
mod factor;
mod inverse;
mod leading;
mod panel;
mod partial;
mod product;
mod sandwich;
mod selected;
#[cfg(test)]
mod tests;

pub(crate) use elimination::{Elimination, FACTOR};
pub(crate) use factor::Factor;
pub(crate) use inverse::Inverse;
pub(crate) use panel::{RowPanel, Walk};
pub(crate) use partial::{Line, Partial};
pub(crate) use product::Product;
pub(crate) use sandwich::Sandwich;
pub(crate) use selected::SelectedInverse;
