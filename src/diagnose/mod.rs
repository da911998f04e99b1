//! Measurements of a table, on which plans and findings rest. Nothing here decides or words anything.

mod autocorrelation;
mod columns;
mod diagnosis;
pub(crate) mod hidden;
mod route;
mod scope;
mod shape;
mod sideways;
pub(crate) mod sums;
mod survey;

pub(crate) use autocorrelation::inflation;
#[cfg(feature = "python")]
pub(crate) use autocorrelation::{autocorrelations, unit_scores};
pub(crate) use columns::Columns;
pub(crate) use diagnosis::{Diagnosis, Items, Routes};
pub(crate) use route::Route;
pub(crate) use scope::{COLUMNS, Scope};
pub(crate) use sideways::series_in_rows;
pub(crate) use survey::Survey;
