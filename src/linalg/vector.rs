//! Vector kernels, with instructions chosen at run time.

use pulp::{Arch, Simd, WithSimd};

/// Compiles `work` for each instruction set and runs the best. Only code that is inlined into it
/// gains, so mark the closure and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// The inner product of two slices of one length.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    struct Dot<'a>(&'a [f64], &'a [f64]);
    impl WithSimd for Dot<'_> {
        type Output = f64;
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            let (a, a_tail) = S::as_simd_f64s(self.0);
            let (b, b_tail) = S::as_simd_f64s(self.1);
            let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
            let mut sums = [simd.splat_f64s(0.0); 4];
            sums[0] = simd.mul_f64s(simd.partial_load_f64s(a_tail), simd.partial_load_f64s(b_tail));
            for (a, b) in a_fours.iter().zip(b_fours) {
                for k in 0..4 {
                    sums[k] = simd.mul_add_e_f64s(a[k], b[k], sums[k]);
                }
            }
            for (&a, &b) in a_rest.iter().zip(b_rest) {
                sums[3] = simd.mul_add_e_f64s(a, b, sums[3]);
            }
            simd.reduce_sum_f64s(
                simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3])),
            )
        }
    }
    debug_assert_eq!(a.len(), b.len());
    Arch::new().dispatch(Dot(a, b))
}

/// Calls `visit(index)` wherever `excess(values at index, level)` is not negative. `visit` returns
/// the level from then on. This is fast when few pass: whole runs are tested without a branch.
#[inline(always)]
pub(crate) fn sieve<const N: usize>(
    columns: [&[f64]; N],
    mut level: f64,
    excess: impl Fn([f64; N], f64) -> f64,
    mut visit: impl FnMut(usize) -> f64,
) {
    const RUN: usize = 32;
    let length = columns[0].len();
    vectorized(
        #[inline(always)]
        || {
            let mut run = [[0.0; RUN]; N];
            for start in (0..length).step_by(RUN) {
                let count = RUN.min(length - start);
                for (to, from) in run.iter_mut().zip(columns) {
                    match from[start..].first_chunk() {
                        Some(whole) => *to = *whole,
                        None => to[..count].copy_from_slice(&from[start..]),
                    }
                }
                let mut excesses = [0.0; RUN];
                let mut signs = u64::MAX;
                for (k, out) in excesses.iter_mut().enumerate() {
                    let mut values = [0.0; N];
                    values.iter_mut().zip(&run).for_each(|(value, column)| *value = column[k]);
                    *out = excess(values, level);
                    signs &= out.to_bits();
                }
                if f64::from_bits(signs).is_sign_positive() {
                    for (k, _) in
                        excesses[..count].iter().enumerate().filter(|(_, excess)| **excess >= 0.0)
                    {
                        level = visit(start + k);
                    }
                }
            }
        },
    );
}

/// The positions of the bits that are set, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The largest magnitude.
pub(crate) fn largest(values: &[f64]) -> f64 {
    // Magnitudes are ordered as their bits are, and integers need no care for NaN.
    vectorized(
        #[inline(always)]
        || f64::from_bits(values.iter().fold(0, |most, value| value.abs().to_bits().max(most))),
    )
}

/// `y += factor * x`.
pub(crate) fn axpy(y: &mut [f64], factor: f64, x: &[f64]) {
    vectorized(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x),
    );
}

/// `out = sum of factor * column` over `terms`, reading the start of each column.
pub(crate) fn combine<'a>(out: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])> + Clone) {
    struct Combine<'o, I>(&'o mut [f64], I);
    impl<'a, I: Iterator<Item = (f64, &'a [f64])> + Clone> WithSimd for Combine<'_, I> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(out, terms) = self;
            match out.len() / S::F64_LANES {
                0 => {
                    for (at, sum) in out.iter_mut().enumerate() {
                        *sum = terms.clone().map(|(factor, column)| factor * column[at]).sum();
                    }
                }
                1 => combine_blocks::<S, 1>(simd, out, terms),
                2..4 => combine_blocks::<S, 2>(simd, out, terms),
                4..8 => combine_blocks::<S, 4>(simd, out, terms),
                _ => combine_blocks::<S, 8>(simd, out, terms),
            }
        }
    }
    Arch::new().dispatch(Combine(out, terms));
}

/// Sums in `N` registers at a time. The last block overlaps the one before, so none is partial.
#[inline(always)]
fn combine_blocks<'a, S: Simd, const N: usize>(
    simd: S,
    out: &mut [f64],
    terms: impl Iterator<Item = (f64, &'a [f64])> + Clone,
) {
    let width = N * S::F64_LANES;
    for block in 0..out.len().div_ceil(width) {
        let start = (block * width).min(out.len() - width);
        let mut sums = [simd.splat_f64s(0.0); N];
        for (factor, column) in terms.clone() {
            let (factor, column) =
                (simd.splat_f64s(factor), S::as_simd_f64s(&column[start..start + width]).0);
            for k in 0..N {
                sums[k] = simd.mul_add_e_f64s(factor, column[k], sums[k]);
            }
        }
        S::as_mut_simd_f64s(&mut out[start..start + width]).0.copy_from_slice(&sums);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kernels_equal_plain_loops_at_every_length() {
        for length in 0..160 {
            let a: Vec<f64> = (0..length).map(f64::from).collect();
            let b: Vec<f64> = a.iter().map(|x| 3.0 - x).collect();
            assert_eq!(dot(&a, &b), a.iter().zip(&b).map(|(a, b)| a * b).sum::<f64>());
            let mut sum = vec![f64::NAN; a.len()];
            combine(&mut sum, [(2.0, &a[..]), (1.0, &b[..])].into_iter());
            axpy(&mut sum, -1.0, &a);
            assert_eq!(sum, vec![3.0; a.len()]);
            let mut sevens = Vec::new();
            sieve(
                [&a],
                6.0,
                |[a], level| a % 7.0 - level,
                |at| {
                    sevens.push(at);
                    6.0
                },
            );
            assert_eq!(sevens, (6..a.len()).step_by(7).collect::<Vec<_>>());
        }
    }
}
