//! Private thread pools. Rayon's global pool hangs in a forked child, whose threads are gone.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::Error;

/// A request for more threads than this for each core gets one for each.
const MOST_PER_CORE: usize = 4;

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
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a pool of `n_threads`, or else of what the environment asks for, or else of one
/// thread per core, which `usize::MAX` means too. All use of rayon must be inside.
pub(crate) fn with_threads<T: Send>(
    n_threads: Option<usize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Error> {
    if IS_WORKER.get() { Ok(work()) } else { Ok(pool(n_threads)?.install(work)) }
}

/// The calling thread's. Its workers keep their memory from one fit to the next.
pub(crate) fn pool(n_threads: Option<usize>) -> Result<Rc<ThreadPool>, Error> {
    let process = std::process::id();
    let from_environment = |name| outermost(&std::env::var(name).ok()?);
    let n_threads = n_threads.or_else(|| {
        ["OMP_NUM_THREADS", "RAYON_NUM_THREADS"].into_iter().find_map(from_environment)
    });
    CACHED.with_borrow_mut(|cached| {
        let usable = cached.as_ref().filter(|c| c.process == process && c.requested == n_threads);
        if let Some(pool) = usable.and_then(|c| c.pool.clone()) {
            return Ok(pool);
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let sensible = n_threads.filter(|&count| count <= MOST_PER_CORE * cores);
        let builder = ThreadPoolBuilder::new()
            .num_threads(sensible.unwrap_or(cores))
            .start_handler(|_| IS_WORKER.set(true));
        let pool = Rc::new(builder.build().map_err(|e| Error::Threads(e.to_string()))?);
        *cached = Some(Cached { process, requested: n_threads, pool: Some(Rc::clone(&pool)) });
        Ok(pool)
    })
}

/// OpenMP allows blanks, and a list with a count for each level of nesting.
fn outermost(counts: &str) -> Option<usize> {
    counts.split(',').next()?.trim().parse().ok().filter(|&count| count > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_form_of_the_openmp_variable() {
        let read = ["3", " 3 ", "+3", "3,1", "3 , 2,1", "", "0", "-2", "many"].map(outermost);
        assert_eq!(read[..5], [Some(3); 5]);
        assert_eq!(read[5..], [None; 4]);
    }

    #[test]
    fn an_absurd_count_gets_the_cores() {
        let cores = std::thread::available_parallelism().unwrap().get();
        for (asked, given) in [(1, 1), (3, 3), (100_000, cores), (usize::MAX, cores)] {
            assert_eq!(with_threads(Some(asked), rayon::current_num_threads).unwrap(), given);
        }
    }
}
