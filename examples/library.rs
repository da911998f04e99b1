//! Fits from an `ndarray` and from a `nalgebra` matrix: `cargo run --example library`.

use l0precision::{Error, Settings, solve};

fn main() -> Result<(), Error> {
    // In a chain, neighbours explain all the other correlations.
    let correlation = |i: usize, j: usize| 0.6f64.powi(i.abs_diff(j) as i32);
    let mut settings = Settings::default();
    settings.n_samples = Some(500);

    let fit = solve(ndarray::Array2::from_shape_fn((5, 5), |(i, j)| correlation(i, j)), &settings)?;
    for edge in fit.edges() {
        println!("{} - {}: {:.3}", edge.source, edge.target, edge.partial_correlation);
        assert_eq!(edge.target, edge.source + 1);
    }
    assert_eq!(fit.edges().len(), 4);

    let same = solve(nalgebra::DMatrix::from_fn(5, 5, correlation), &settings)?;
    assert_eq!(same.precision, fit.precision);
    Ok(())
}
