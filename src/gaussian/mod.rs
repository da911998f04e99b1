//! What every solver shares: the likelihood on a fixed graph, conditioning, and the certificate.

mod certificate;
mod conditioning;
pub(crate) mod forest;
pub(crate) mod likelihood;
mod map;
mod solution;

pub(crate) use certificate::{Verdict, judge, trace};
pub(crate) use conditioning::Joint;
pub(crate) use map::best_step;
pub use map::{OffDiagonal, diagonal_minimizer};
pub(crate) use solution::{Halt, Solution, explained};

pub(crate) use crate::moments::COLLINEAR_VARIANCE;
