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
            for (a, b) in a_fours.iter().zip(b_fours) {
                for k in 0..4 {
                    sums[k] = simd.mul_add_e_f64s(a[k], b[k], sums[k]);
                }
            }
            let mut sum =
                simd.add_f64s(simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3]));
            for (&a, &b) in a_rest.iter().zip(b_rest) {
                sum = simd.mul_add_e_f64s(a, b, sum);
            }
            simd.reduce_sum_f64s(sum) + a_tail.iter().zip(b_tail).map(|(a, b)| a * b).sum::<f64>()
        }
    }
    debug_assert_eq!(a.len(), b.len());
    Arch::new().dispatch(Dot(a, b))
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
            let done = combine_blocks::<S, 8>(simd, out, 0, terms.clone());
            let done = combine_blocks::<S, 2>(simd, out, done, terms.clone());
            let done = combine_blocks::<S, 1>(simd, out, done, terms.clone());
            let tail = &mut out[done..];
            if !tail.is_empty() {
                tail.fill(0.0);
                for (factor, column) in terms {
                    tail.iter_mut().zip(&column[done..]).for_each(|(y, x)| *y += factor * x);
                }
            }
        }
    }
    Arch::new().dispatch(Combine(out, terms));
}

/// Sums in `N` registers at a time, from `start` for as long as whole blocks fit.
#[inline(always)]
fn combine_blocks<'a, S: Simd, const N: usize>(
    simd: S,
    out: &mut [f64],
    mut start: usize,
    terms: impl Iterator<Item = (f64, &'a [f64])> + Clone,
) -> usize {
    let width = N * S::F64_LANES;
    while start + width <= out.len() {
        let mut sums = [simd.splat_f64s(0.0); N];
        for (factor, column) in terms.clone() {
            let (factor, column) =
                (simd.splat_f64s(factor), S::as_simd_f64s(&column[start..start + width]).0);
            for k in 0..N {
                sums[k] = simd.mul_add_e_f64s(factor, column[k], sums[k]);
            }
        }
        S::as_mut_simd_f64s(&mut out[start..start + width]).0.copy_from_slice(&sums);
        start += width;
    }
    start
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
        }
    }
}
