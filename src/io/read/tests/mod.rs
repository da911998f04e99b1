//! Each way of writing a table must give the clean table, or a message with the cause and the cure.

mod design;
mod fuzz;
mod matrices;
mod misreads;
mod text;

use clap::Parser;

use super::{Dataset, Notes, ReadOptions};
use crate::linalg::with_threads;

fn options(flags: &str) -> ReadOptions {
    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        options: ReadOptions,
    }
    Flags::parse_from(["test"].into_iter().chain(flags.split_whitespace())).options
}

/// The data with its notes, or the message.
fn try_read(file: impl AsRef<[u8]>, flags: &str) -> Result<(Dataset, String), String> {
    let (bytes, options, mut notes) = (file.as_ref(), options(flags), Notes::new());
    let data = with_threads(Some(2), || Dataset::read(bytes, &options, &mut notes)).unwrap();
    data.map(|data| (data, notes.join("\n"))).map_err(|error| error.0)
}

#[track_caller]
fn read(file: impl AsRef<[u8]>, flags: &str) -> (Dataset, String) {
    let shown = String::from_utf8_lossy(file.as_ref()).into_owned();
    try_read(file, flags).unwrap_or_else(|message| panic!("{shown:?} was refused: {message}"))
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, flags: &str, phrases: &[&str]) {
    let shown = String::from_utf8_lossy(file.as_ref()).into_owned();
    match try_read(file, flags) {
        Ok(read) => panic!("{shown:?} was read as {read:?}"),
        Err(message) => {
            assert!(phrases.iter().all(|p| message.contains(p)), "{shown:?}: {message}")
        }
    }
}
