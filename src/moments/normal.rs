//! The standard normal distribution.

use std::f64::consts::{SQRT_2, TAU};

pub(super) fn density(z: f64) -> f64 {
    (-z * z / 2.0).exp() / TAU.sqrt()
}

pub(super) fn below(z: f64) -> f64 {
    libm::erfc(-z / SQRT_2) / 2.0
}

/// The standard normal quantile of a probability strictly between 0 and 1.
pub(super) fn quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability);
    // Abramowitz and Stegun 26.2.22 is within 3e-3, and each of Halley's steps cubes the error.
    let t = (-2.0 * tail.ln()).sqrt();
    let mut z = (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t)) - t;
    for _ in 0..2 {
        let newton = (libm::erfc(-z / SQRT_2) / 2.0 - tail) * TAU.sqrt() * (z * z / 2.0).exp();
        z -= newton / (1.0 + z * newton / 2.0);
    }
    if probability > 0.5 { -z } else { z }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_quantiles_match_the_tables() {
        for (probability, z) in [(0.5, 0.0), (0.975, 1.959963984540054), (1e-6, -4.753424308822899)]
        {
            assert!((quantile(probability) - z).abs() < 1e-13);
        }
    }
}
