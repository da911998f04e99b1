//! Files in and out, with one file for each format.

mod read;
pub(crate) mod write;

pub(crate) use read::{
    Dataset, Directory, FileError, Notes, ReadOptions, count, is_standard_input, load,
    read_node_groups, read_pairs, read_precision,
};
