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
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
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
