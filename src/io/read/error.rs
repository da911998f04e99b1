//! What a reader has to say: refusals, notes, and the phrases that they share.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::Error;

/// Why a file was refused: the cause, then the cure.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct FileError(pub String);

pub(super) type Result<T> = std::result::Result<T, FileError>;

/// What was assumed or left out on the way to a result.
pub(crate) type Notes = Vec<String>;

/// Returns a [`FileError`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::io::FileError(format!($($message)*)).into())
    };
}
pub(super) use refuse;

impl From<Error> for FileError {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

impl From<std::io::Error> for FileError {
    fn from(error: std::io::Error) -> Self {
        Self(error.to_string())
    }
}

/// Runs another library's reader, which may also panic on a damaged file.
pub(super) fn guarded<T, E: Display>(
    what: &str,
    cure: &str,
    read: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(found)) => Ok(found),
        Ok(Err(cause)) => refuse!("{what} cannot be read ({cause}); {cure}"),
        Err(_) => refuse!("{what} cannot be read (it is damaged); {cure}"),
    }
}

/// Text from a file, short and safe to show on a terminal.
pub(super) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 48;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = text.chars().take(LONGEST).map(printable).collect();
    format!("'{shown}{}'", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// The first few of `items`, and how many more there are.
pub(super) fn some_of(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(8).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// "1 row", "2 rows".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
