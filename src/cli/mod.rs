//! The command line. The binary and the command that pip installs both call [`run`].

mod arguments;
mod certify;
mod console;
mod failure;
mod fit;
mod flags;
mod job;
mod outputs;
mod path;
mod posterior;
mod report;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::failure::{BAD_USAGE, Failure};
use crate::api::words;

const DONE: u8 = 0;
const NOT_CONVERGED: u8 = 3;

/// Runs the command `args`, program name first, and returns its exit status.
pub fn run(args: Vec<OsString>) -> u8 {
    let command = match Arguments::try_parse_from(args) {
        Ok(arguments) => arguments.command,
        Err(message) => {
            // There is nowhere left to report a failure to print.
            let _ = message.print();
            return if message.use_stderr() { BAD_USAGE } else { DONE };
        }
    };
    // A panic is reported as any other failure is.
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| execute(command)));
    match outcome.unwrap_or_else(|panic| Err(Failure::input(words::internal_error(&*panic)))) {
        Ok(true) => DONE,
        Ok(false) => NOT_CONVERGED,
        Err(failure) => {
            console::error(&failure.message);
            failure.status
        }
    }
}

/// Tells whether the result converged.
fn execute(command: Command) -> Result<bool, Failure> {
    match command {
        Command::Fit(arguments) => fit::run(&arguments),
        Command::Posterior(arguments) => posterior::run(&arguments),
        Command::Path(arguments) => path::run(&arguments),
        Command::Certify(arguments) => certify::run(&arguments),
        Command::Completions { shell } => {
            // The generator panics on a closed pipe, so it is kept away from one.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "l0precision", &mut script);
            console::print(|out| out.write_all(&script)).map(|()| true)
        }
    }
}
