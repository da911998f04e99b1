//! The solvers, which all work on the correlation scale, and the price of an edge.

mod given;
mod known_graph;
pub(crate) mod l1;
pub mod paper;
pub(crate) mod price;
pub(crate) mod search;

pub(crate) use given::Given;
pub(crate) use known_graph::fit_graph;
