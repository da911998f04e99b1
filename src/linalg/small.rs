//! Cholesky factors of matrices with a few dozen rows, of which a fit needs tens of thousands.
//!
//! Columns are padded to whole vectors and the storage is reused, so there is no allocation and no
//! remainder loop. General libraries spend most of their time on those at this size.

use super::vectorized;

const LANES: usize = 8;
type Lanes = [f64; LANES];

/// A square matrix in padded columns. The padding is zero.
#[derive(Debug, Default, Clone)]
pub(crate) struct Small {
    size: usize,
    /// Vectors in a column.
    height: usize,
    data: Vec<Lanes>,
}

impl Small {
    /// Makes it a zero matrix of this size.
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.height = size.div_ceil(LANES);
        self.data.clear();
        self.data.resize(size * self.height, [0.0; LANES]);
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.size, self.height) = (other.size, other.height);
        self.data.clone_from(&other.data);
    }

    /// Makes it the symmetric matrix with `entry(i, j)` for `i >= j`.
    #[inline]
    pub fn fill_symmetric(&mut self, size: usize, mut entry: impl FnMut(usize, usize) -> f64) {
        self.reset(size);
        let (stride, flat) = (self.height * LANES, self.data.as_flattened_mut());
        for j in 0..size {
            for i in j..size {
                let value = entry(i, j);
                flat[j * stride + i] = value;
                flat[i * stride + j] = value;
            }
        }
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.data[j * self.height..][..self.height].as_flattened()[..self.size]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.data[j * self.height..][..self.height].as_flattened_mut()[..self.size]
    }

    /// Replaces the lower triangle by its Cholesky factor `L`; the upper is left unspecified.
    /// Returns whether the matrix was positive definite.
    pub fn factor(&mut self) -> bool {
        self.factor_leading(self.size)
    }

    /// Factors the first `count` rows and columns. Each row `b` below them becomes `L^-1 b`, at
    /// almost no cost.
    pub fn factor_leading(&mut self, count: usize) -> bool {
        vectorized(
            #[inline(always)]
            || {
                let height = self.height;
                for j in 0..count {
                    let (done, rest) = self.data.split_at_mut(j * height);
                    let column = &mut rest[..height];
                    let terms = done
                        .chunks_exact(height)
                        .map(|earlier| (-earlier.as_flattened()[j], earlier));
                    accumulate(column, j / LANES, terms);
                    let pivot = column.as_flattened()[j];
                    if pivot.is_nan() || pivot <= 0.0 {
                        return false;
                    }
                    let scale = pivot.sqrt() * pivot.recip();
                    for lanes in &mut column[j / LANES..] {
                        *lanes = lanes.map(|value| value * scale);
                        // Keeps the compiler from vectorising across the few iterations.
                        std::hint::black_box(());
                    }
                }
                true
            },
        )
    }

    /// The log determinant of the matrix that has this factor.
    pub fn log_det(&self) -> f64 {
        let pivots =
            |start: usize| (start..self.size.min(start + LANES)).map(|j| self.column(j)[j]);
        2.0 * (0..self.size)
            .step_by(LANES)
            .map(|start| pivots(start).product::<f64>().ln())
            .sum::<f64>()
    }

    /// Solves `L^T y = vector` in place, for this factor `L`.
    pub fn solve_upper(&self, vector: &mut [f64]) {
        let (stride, flat) = (self.height * LANES, self.data.as_flattened());
        for j in (0..vector.len()).rev() {
            let y = vector[j] * flat[j * stride + j].recip();
            vector[j] = y;
            let row = flat.chunks_exact(stride).map(|column| column[j]);
            vector[..j].iter_mut().zip(row).for_each(|(v, l)| *v -= y * l);
        }
    }

    /// Writes `L^-1` for this factor `L`.
    pub fn invert_lower(&self, out: &mut Self) {
        out.reset(self.size);
        vectorized(
            #[inline(always)]
            || {
                let height = self.height;
                for j in (0..self.size).rev() {
                    let (column, later) = out.data[j * height..].split_at_mut(height);
                    let (below, scale) = (&self.column(j)[j + 1..], self.column(j)[j].recip());
                    let terms = below.iter().map(|l| -l * scale).zip(later.chunks_exact(height));
                    accumulate(column, j / LANES, terms);
                    column.as_flattened_mut()[j] = scale;
                }
            },
        );
    }

    /// Writes the inverse of the matrix that has this factor.
    pub fn invert(&self, scratch: &mut Self, out: &mut Self) {
        self.invert_lower(out);
        scratch.reset(self.size);
        let (stride, transposed) = (self.height * LANES, scratch.data.as_flattened_mut());
        for j in 0..self.size {
            for (i, &value) in out.column(j).iter().enumerate().skip(j) {
                transposed[i * stride + j] = value;
            }
        }
        out.reset(self.size);
        vectorized(
            #[inline(always)]
            || {
                for (j, column) in out.data.chunks_exact_mut(self.height.max(1)).enumerate() {
                    let rows = scratch.data[j * self.height..].chunks_exact(self.height);
                    accumulate(column, 0, rows.map(|row| (row.as_flattened()[j], row)));
                }
            },
        );
    }
}

/// Adds each `factor * column` to `sum`, from vector `start` on, several vectors at a time.
#[inline(always)]
fn accumulate<'a>(
    sum: &mut [Lanes],
    mut start: usize,
    terms: impl Iterator<Item = (f64, &'a [Lanes])> + Clone,
) {
    while start < sum.len() {
        start += match sum.len() - start {
            1 => accumulate_vectors::<1>(sum, start, terms.clone()),
            2 => accumulate_vectors::<2>(sum, start, terms.clone()),
            3 => accumulate_vectors::<3>(sum, start, terms.clone()),
            _ => accumulate_vectors::<4>(sum, start, terms.clone()),
        };
    }
}

#[inline(always)]
fn accumulate_vectors<'a, const N: usize>(
    sum: &mut [Lanes],
    start: usize,
    terms: impl Iterator<Item = (f64, &'a [Lanes])>,
) -> usize {
    let mut held = [[0.0; LANES]; N];
    held.copy_from_slice(&sum[start..start + N]);
    for (factor, column) in terms {
        for (held, lanes) in held.iter_mut().zip(&column[start..start + N]) {
            for k in 0..LANES {
                held[k] += factor * lanes[k];
            }
        }
    }
    sum[start..start + N].copy_from_slice(&held);
    N
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The matrix `rho^|i - j|` has a tridiagonal inverse and a known determinant.
    #[test]
    fn matches_the_closed_form_of_an_autoregression() {
        let rho = 0.6f64;
        for size in [2, 7, 8, 9, 25, 43] {
            let [mut matrix, mut scratch, mut inverse] = std::array::from_fn(|_| Small::default());
            matrix.fill_symmetric(size, |i, j| rho.powi((i - j) as i32));
            assert!(matrix.factor());
            assert!((matrix.log_det() - (size - 1) as f64 * (1.0 - rho * rho).ln()).abs() < 1e-12);
            matrix.invert(&mut scratch, &mut inverse);
            for j in 0..size {
                let product = inverse.column(j);
                let correlation = |i: usize, k: usize| rho.powi((i - k) as i32);
                scratch.fill_symmetric(size + 1, |i, k| {
                    if i < size { correlation(i, k) } else { f64::from(k == j) }
                });
                assert!(scratch.factor_leading(size));
                let mut solved: Vec<f64> = (0..size).map(|k| scratch.column(k)[size]).collect();
                scratch.solve_upper(&mut solved);
                for i in 0..size {
                    let expected = match i.abs_diff(j) {
                        0 if i == 0 || i == size - 1 => 1.0,
                        0 => 1.0 + rho * rho,
                        1 => -rho,
                        _ => 0.0,
                    } / (1.0 - rho * rho);
                    assert!(
                        (product[i] - expected).abs() < 1e-12
                            && (solved[i] - expected).abs() < 1e-12
                    );
                }
            }
        }
    }

    #[test]
    fn refuses_an_indefinite_matrix() {
        let mut matrix = Small::default();
        matrix.fill_symmetric(3, |i, j| if i == j { 1.0 } else { -0.6 });
        assert!(!matrix.factor());
    }
}
