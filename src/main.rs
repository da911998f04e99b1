//! The `l0precision` command.

use std::process::ExitCode;

// It keeps freed memory, whose page faults are a quarter of a fit's time at 1,000 variables.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    l0precision::run_command_line(std::env::args_os().collect()).into()
}
