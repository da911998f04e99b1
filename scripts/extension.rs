//! Links the compiled library as the Python extension, so that `scripts/test` need not compile it
//! a second time. Wheels are built by maturin.

extern crate l0precision;
