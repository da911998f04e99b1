//! The `l0precision` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    l0precision::run_command_line(std::env::args_os().collect()).into()
}
