//! The element-wise minimisers and the map.

/// The value of `x_ii` that minimises the objective with all other entries fixed.
///
/// It always keeps `X` positive definite, and the map always takes it.
pub fn diagonal_minimizer(x_ii: f64, s_ii: f64, w_ii: f64) -> f64 {
    x_ii + (w_ii - s_ii) / (w_ii * s_ii)
}

/// All that a step at one entry off the diagonal depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OffDiagonal {
    /// The entry of the precision matrix.
    pub x_ij: f64,
    /// The entry of the covariance matrix.
    pub s_ij: f64,
    /// The inverse of the precision matrix at `(i, i)`.
    pub w_ii: f64,
    /// The inverse at `(j, j)`.
    pub w_jj: f64,
    /// The inverse at `(i, j)`.
    pub w_ij: f64,
}

impl OffDiagonal {
    /// The value of `x_ij` that minimises `-log det X + tr(S X)` with all other entries fixed.
    pub fn minimizer(&self) -> f64 {
        self.x_ij + self.step_to_minimum()
    }

    /// The factor by which `det X` changes when `delta` is added to `x_ij` and `x_ji`. The matrix
    /// stays positive definite exactly when it is positive.
    pub fn determinant_ratio(&self, delta: f64) -> f64 {
        1.0 + self.determinant_growth(delta)
    }

    /// The paper's map: zero or the [`minimizer`](Self::minimizer), whichever gives the lower
    /// objective at penalty `lam`. A tie keeps a zero at zero and a non-zero entry non-zero.
    pub fn map(&self, lam: f64) -> f64 {
        self.best(2.0 * lam).0
    }

    #[inline(always)]
    fn minor(&self) -> f64 {
        self.w_ii * self.w_jj - self.w_ij * self.w_ij
    }

    #[inline(always)]
    fn determinant_growth(&self, delta: f64) -> f64 {
        delta * (2.0 * self.w_ij - self.minor() * delta)
    }

    /// The root of `minor s d^2 - linear d + (w - s)` that keeps `X` positive definite, in
    /// whichever of its two forms does not cancel. The first covers `s = 0`.
    #[inline]
    fn step_to_minimum(&self) -> f64 {
        let (s, minor) = (self.s_ij, self.minor());
        let linear = minor + 2.0 * self.w_ij * s;
        let root = (minor * minor + 4.0 * s * s * self.w_ii * self.w_jj).sqrt();
        if linear >= 0.0 {
            2.0 * (self.w_ij - s) / (linear + root)
        } else {
            (linear - root) / (2.0 * minor * s)
        }
    }

    /// How much a step lowers `-log det X + tr(S X)`, if it keeps `X` positive definite.
    #[inline]
    fn gain(&self, delta: f64) -> Option<f64> {
        let growth = self.determinant_growth(delta);
        (growth > -1.0).then(|| growth.ln_1p() - 2.0 * self.s_ij * delta)
    }

    #[inline(always)]
    fn best(&self, edge_cost: f64) -> (f64, f64) {
        // As log(1 + t) <= t, no step gains more than gap^2 / minor. That settles most zeros.
        let gap = self.w_ij - self.s_ij;
        if self.x_ij == 0.0 && gap * gap <= edge_cost * self.minor() {
            return (0.0, 0.0);
        }
        self.compare(edge_cost)
    }

    fn compare(&self, edge_cost: f64) -> (f64, f64) {
        let delta = self.step_to_minimum();
        // Only an inverse that rounding has made singular puts the minimiser out of range.
        let (delta, gain) = self.gain(delta).map_or((0.0, 0.0), |gain| (delta, gain));
        if self.x_ij == 0.0 {
            return if gain > edge_cost { (delta, gain - edge_cost) } else { (0.0, 0.0) };
        }
        match self.gain(-self.x_ij) {
            Some(at_zero) if at_zero + edge_cost > gain => (0.0, at_zero + edge_cost),
            _ => (self.x_ij + delta, gain),
        }
    }
}

/// The map's new `x_ij`, and how much it lowers the objective. `edge_cost` may be 0 or infinite.
#[inline(always)]
pub(crate) fn best_step(
    x_ij: f64,
    s_ij: f64,
    w_ii: f64,
    w_jj: f64,
    w_ij: f64,
    edge_cost: f64,
) -> (f64, f64) {
    OffDiagonal { x_ij, s_ij, w_ii, w_jj, w_ij }.best(edge_cost)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The entry of `X = [[1, x], [x, 1]]`.
    fn entry(x_ij: f64, s_ij: f64) -> OffDiagonal {
        let w_ii = 1.0 / (1.0 - x_ij * x_ij);
        OffDiagonal { x_ij, s_ij, w_ii, w_jj: w_ii, w_ij: -x_ij * w_ii }
    }

    #[test]
    fn the_minimizer_matches_the_inverse_to_the_covariance() {
        for x in [-0.99, -0.3, 0.0, 0.5, 0.99] {
            for s in [-3.0, -0.9, -1e-12, 0.0, 1e-12, 0.2, 0.9, 80.0] {
                let after = entry(entry(x, s).minimizer(), s);
                assert!((after.w_ij - s).abs() < 1e-11 * s.abs().max(1.0), "x {x}, s {s}");
            }
        }
        assert!((entry(0.0, 1e-12).minimizer() / -1e-12 - 1.0).abs() < 1e-15);
    }

    #[test]
    fn the_gain_is_the_fall_of_the_objective() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let x = if rng.bool() { 0.0 } else { 1.8 * rng.f64() - 0.9 };
            let (s, cost) = (2.0 * rng.f64() - 1.0, 0.4 * rng.f64());
            let objective =
                |x: f64| -(1.0 - x * x).ln() + 2.0 * s * x + if x == 0.0 { 0.0 } else { cost };
            let (new, gain) = entry(x, s).best(cost);
            assert!((objective(x) - objective(new) - gain).abs() < 1e-12);
            assert!((-99..100).all(|k| objective(f64::from(k) / 100.0) >= objective(new) - 1e-12));
        }
    }

    #[test]
    fn an_exact_tie_changes_no_support() {
        let zero = entry(0.0, 0.5);
        let tie = zero.best(0.0).1 / 2.0;
        assert_eq!(zero.map(tie), 0.0);
        assert_eq!(zero.map(tie.next_down()), zero.minimizer());

        let edge = entry(0.5, entry(0.5, 0.0).w_ij);
        let tie = -edge.gain(-0.5).unwrap() / 2.0;
        assert_eq!(edge.map(tie), 0.5);
        assert_eq!(edge.map(tie.next_up()), 0.0);
    }

    #[test]
    fn an_entry_stays_where_zero_is_not_positive_definite() {
        // X has a unit diagonal and 0.8 elsewhere, in three variables.
        let (w_ii, w_ij) = (45.0 / 13.0, -20.0 / 13.0);
        let entry = OffDiagonal { x_ij: 0.8, s_ij: 0.1, w_ii, w_jj: w_ii, w_ij };
        assert!(entry.determinant_ratio(-0.8) < 0.0);
        assert_eq!(entry.map(f64::INFINITY), entry.minimizer());
    }
}
