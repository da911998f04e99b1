//! Private thread pools. Rayon's global pool hangs in a forked child, whose threads are gone.

use std::cell::RefCell;
use std::rc::Rc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Error;

/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;

struct Cached {
    process: u32,
    requested: Option<usize>,
    pool: Option<Rc<ThreadPool>>,
}

impl Drop for Cached {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // Stopping the parent's threads from a child could wait for a lock that nobody holds.
            std::mem::forget(self.pool.take());
        }
    }
}

thread_local! {
    // One pool per calling thread: no lock can be inherited, and callers do not queue.
    static CACHED: RefCell<Option<Cached>> = const { RefCell::new(None) };
}

/// Runs `work` on a pool of `n_threads`, or of one thread per core. All use of rayon must be inside.
pub(crate) fn with_threads<T: Send>(
    n_threads: Option<usize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    let process = std::process::id();
    let pool = CACHED.with_borrow_mut(|cached| {
        let usable = cached.as_ref().filter(|c| c.process == process && c.requested == n_threads);
        if let Some(pool) = usable.and_then(|c| c.pool.clone()) {
            return Ok(pool);
        }
        let builder =
            ThreadPoolBuilder::new().num_threads(n_threads.unwrap_or(0).min(MOST_THREADS));
        let pool = Rc::new(builder.build().map_err(|e| Error::Threads(e.to_string()))?);
        *cached = Some(Cached { process, requested: n_threads, pool: Some(Rc::clone(&pool)) });
        Ok::<_, Error>(pool)
    })?;
    Ok(pool.install(work))
}
