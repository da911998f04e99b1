//! The command line.

use std::ffi::OsString;

/// Runs the command `args`, program name first, and returns its exit status.
pub fn run(args: Vec<OsString>) -> u8 {
    let _ = args;
    todo!()
}
