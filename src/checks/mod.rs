//! Looking for broken assumptions. `Auto` settings and findings rest on the same evidence.

mod columns;
mod hidden;
mod report;
mod scope;
mod seen;
mod shape;
mod sums;
mod survey;

pub(crate) use columns::{Columns, are_many_ordinal};
pub(crate) use report::{Cured, Evidence, few_samples};
pub(crate) use scope::Scope;
pub(crate) use seen::Seen;
pub(crate) use shape::n_levels;
pub(crate) use sums::{among_neighbours, constant_total};
pub(crate) use survey::Survey;
