//! Refusing work that would not fit, before any of it is allocated.

use sysinfo::System;

use crate::Error;

/// Smaller requests are not worth asking the operating system about.
const ALWAYS_FITS: u64 = 256 << 20;

/// Fails unless `numbers` values of `f64` fit in the memory that is free now.
pub(crate) fn require_memory(what: &str, numbers: f64, cure: &'static str) -> Result<(), Error> {
    let needed = (numbers * size_of::<f64>() as f64) as u64;
    if needed <= ALWAYS_FITS {
        return Ok(());
    }
    match available() {
        Some(available) if needed > available => {
            Err(Error::TooLarge { what: what.to_owned(), needed, available, cure })
        }
        _ => Ok(()),
    }
}

fn available() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let container =
        system.cgroup_limits().map_or(u64::MAX, |c| c.total_memory.saturating_sub(c.rss));
    Some(system.available_memory().min(container)).filter(|&bytes| bytes > 0)
}
