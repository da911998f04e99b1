//! From samples or a covariance matrix to correlations, on which every solver works.

mod column;
mod completion;
mod covariance;
mod em;
mod gaps;
mod lanczos;
mod matrix;
mod nearest;
mod noise;
mod normal;
mod order;
mod origin;
mod pairwise;
mod polychoric;
mod projection;
mod ranks;
pub(crate) mod robust;
mod rows;
mod samples;
mod screen;
mod spectrum;
mod summary;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use column::{Extent, standardize};
#[cfg(feature = "python")]
pub(crate) use completion::Patterns;
pub(crate) use covariance::Summary;
pub(crate) use em::is_affordable as em_is_affordable;
pub(crate) use matrix::CorrelationMatrix;
pub(crate) use nearest::Nearest;
pub(crate) use noise::Noise;
pub(crate) use order::spread;
pub(crate) use origin::Origin;
pub(crate) use polychoric::{MOST_LEVELS, kept_variance};
pub(crate) use ranks::to_normal_scores;
pub(crate) use rows::{Rows, with_unit_mean};
pub(crate) use samples::{ForGaps, Kind, Recipe};
pub(crate) use screen::{BYTE_ONE, Bytes, PANEL};
pub(crate) use spectrum::{COLLINEAR_VARIANCE, negative_direction};
pub(crate) use summary::Moments;
pub(crate) use table::Table;
