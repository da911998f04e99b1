//! Moments with a penalty and a start, and what it takes to solve them: the ridge, the path, the false discovery rate.

pub(crate) mod chance;
pub(crate) mod fdr;
mod goal;
mod path;
mod posed;
mod ridge;
mod solve;
mod units;

pub(crate) use goal::Goal;
pub(crate) use posed::Problem;
pub(crate) use ridge::Ridged;
pub(crate) use solve::{Solved, solve};
