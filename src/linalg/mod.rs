//! Kernels and the thread pool. Nothing here knows any statistics.
//!
//! Work is cut into pieces whose size does not depend on the number of threads, and each piece is
//! sequential, so results are the same to the last bit on any number of threads.

mod delayed;
mod dense;
mod limits;
mod memory;
mod product;
mod public;
mod small;
pub(crate) mod sparse;
mod threads;
mod vector;

pub(crate) use delayed::{Delayed, Held, MOST_HELD};
pub(crate) use dense::{
    cholesky, cholesky_watched, column_panels, gram, invert_factor, log_det_of_factor,
    mirror_lower, solve_with_factor, unwatched,
};
pub(crate) use memory::{require_memory, try_filled, try_zeros};
pub(crate) use product::{add_product, product};
pub(crate) use small::Small;
pub(crate) use threads::with_threads;
pub(crate) use vector::{axpy, combine, dot, largest, set_bits, sieve, vectorized};
#[cfg(feature = "python")]
pub(crate) use {memory::release_memory, threads::pool};
