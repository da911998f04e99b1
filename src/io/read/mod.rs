//! Reading files.
//!
//! A file becomes bytes ([`source`]), then a [`table::Table`] by the reader of its [`format`], then
//! a [`Dataset`] once its variables are chosen. Whatever a reader assumes or leaves out is noted.

mod dataset;
mod design;
mod dot;
mod elements;
mod error;
mod excel;
mod format;
mod graphml;
mod matlab;
mod matrix_market;
mod memory;
mod missing;
mod node_groups;
mod npy;
mod npz;
mod ods;
mod options;
mod orientation;
mod pairs;
mod parquet;
mod parsed;
mod precision;
mod roles;
mod select;
mod sheet;
mod source;
mod square;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod unsupported;
mod workbook;

pub(crate) use dataset::Dataset;
pub(crate) use error::{FileError, Notes, count};
pub(crate) use node_groups::read_node_groups;
pub(crate) use options::ReadOptions;
pub(crate) use pairs::read_pairs;
pub(crate) use precision::read_precision;
pub(crate) use select::Directory;
pub(crate) use source::{is_standard_input, load};
