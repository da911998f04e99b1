//! Why a command stopped, in the command line's words.

use std::fmt::Display;
use std::path::Path;

use super::{BAD_INPUT, BAD_USAGE};
use crate::Error;
use crate::io::is_standard_input;

/// The library's phrases that name a setting, and the same with the flag.
const PHRASES: [(&str, &str); 8] = [
    ("give n_samples, or give lam", "give it with -n (--n-samples), or give --lambda"),
    ("set missing to", "set --missing to"),
    ("leave it out, or set drop_constant", "leave it out with --drop, or use --drop-constant"),
    ("Raise max_iter or add a ridge", "Raise --max-iter or add a --ridge"),
    ("set the ridge", "set --ridge"),
    ("raise the ridge", "raise --ridge"),
    ("use the sparse precision matrix", "use fewer variables"),
    ("ask for fewer", "ask for fewer with --threads"),
];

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
        Self::input(match error {
            Error::InvalidSetting { name, value, requirement } => {
                with_flags(Error::InvalidSetting { name: flag(name), value, requirement })
            }
            error => with_flags(error),
        })
    }
}

fn flag(setting: &'static str) -> &'static str {
    match setting {
        "lam" => "--lambda",
        "lams" => "--lambdas",
        "n_lams" => "--n-lambdas",
        "max_edges" => "--max-edges",
        "gamma" => "--gamma",
        "ridge" => "--ridge",
        "tol" => "--tol",
        "max_iter" => "--max-iter",
        "n_samples" => "-n",
        "n_threads" => "--threads",
        other => other,
    }
}

/// A message of the library, with flags in place of the names of settings.
pub(super) fn with_flags(message: impl Display) -> String {
    PHRASES.iter().fold(message.to_string(), |text, (from, to)| text.replace(from, to))
}

pub(super) fn display(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}
