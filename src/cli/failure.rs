//! Why a command stopped, in the command line's words.

use std::fmt::Display;
use std::path::Path;

use crate::Error;
use crate::api::face::Face;
use crate::io::is_standard_input;

const BAD_INPUT: u8 = 1;
pub(super) const BAD_USAGE: u8 = 2;

pub(super) struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { status: BAD_INPUT, message: message.into() }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { status: BAD_USAGE, message: message.into() }
    }

    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("{}: {cause}", display(path)))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::input(error.worded(Face::Command))
    }
}

pub(super) fn display(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}
