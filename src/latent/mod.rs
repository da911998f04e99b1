//! What is hidden and is estimated in turns with the graph: factors, Student weights, and the totals of compositions.

mod contest;
pub(crate) mod factors;
mod subspace;
mod tails;
mod turns;
mod wholes;

pub(crate) use contest::beat_the_graph;
pub(crate) use tails::Reweighing;
pub(crate) use turns::{State, Turns};
pub(crate) use wholes::offsets;
