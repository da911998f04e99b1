//! `M V M` for a sparse `V`, band by band of the rows of `M`, in either precision.
//!
//! The time goes in loading pieces of `M` from the second-level cache, so single precision halves it.

use faer::linalg::matmul::matmul;
use faer::traits::RealField;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::linalg::{axpy, column_panels, largest, mirror_lower, vectorized};

/// The most partial sums of the result, and so the most threads that share its second half.
const MOST_SHARES: usize = 6;
/// Smaller entries of `M` are dropped, since their products could be subnormal, which is slow.
const NEGLIGIBLE_SINGLE: f64 = 1e-10;

pub(super) trait Real: RealField + Copy + Default + Into<f64> + Send + Sync {
    fn rounded(value: f64) -> Self;
    fn add_scaled<S: Simd>(simd: S, sum: &mut [Self], factor: Self, piece: &[Self]);
    fn dot<S: Simd>(simd: S, a: &[Self], b: &[Self]) -> Self;
}

macro_rules! real {
    ($real:ty, $least:expr, $view:ident, $view_mut:ident, $splat:ident, $fma:ident, $sum:ident) => {
        impl Real for $real {
            #[inline(always)]
            fn rounded(value: f64) -> Self {
                if value.abs() < $least { 0.0 } else { value as Self }
            }

            #[inline(always)]
            fn add_scaled<S: Simd>(simd: S, sum: &mut [Self], factor: Self, piece: &[Self]) {
                let factor = simd.$splat(factor);
                for (sum, &m) in S::$view_mut(sum).0.iter_mut().zip(S::$view(piece).0) {
                    *sum = simd.$fma(factor, m, *sum);
                }
            }

            #[inline(always)]
            fn dot<S: Simd>(simd: S, a: &[Self], b: &[Self]) -> Self {
                let mut sums = simd.$splat(0.0);
                for (&a, &b) in S::$view(a).0.iter().zip(S::$view(b).0) {
                    sums = simd.$fma(a, b, sums);
                }
                simd.$sum(sums)
            }
        }
    };
}

real!(f64, 0.0, as_simd_f64s, as_mut_simd_f64s, splat_f64s, mul_add_e_f64s, reduce_sum_f64s);
real!(
    f32,
    NEGLIGIBLE_SINGLE,
    as_simd_f32s,
    as_mut_simd_f32s,
    splat_f32s,
    mul_add_e_f32s,
    reduce_sum_f32s
);

/// Columns of one band, aligned so that no vector straddles two cache lines.
struct Pieces<T, const BAND: usize> {
    storage: Vec<T>,
    start: usize,
    count: usize,
}

impl<T: Real, const BAND: usize> Pieces<T, BAND> {
    fn zeros(count: usize) -> Self {
        let storage = vec![T::default(); (count + 1) * BAND];
        Self { start: storage.as_ptr().align_offset(64).min(BAND), storage, count }
    }

    #[inline(always)]
    fn get(&self) -> &[[T; BAND]] {
        &self.storage[self.start..].as_chunks().0[..self.count]
    }

    #[inline(always)]
    fn get_mut(&mut self) -> &mut [[T; BAND]] {
        &mut self.storage[self.start..].as_chunks_mut().0[..self.count]
    }

    fn matrix(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(self.get().as_flattened(), BAND, self.count)
    }
}

/// The rows of `V`, with both triangles.
struct Rows<T> {
    starts: Vec<usize>,
    /// The column and the value.
    terms: Vec<(u32, T)>,
    /// For each term, its index among the values.
    sources: Vec<u32>,
}

impl<T: Real> Rows<T> {
    fn new(size: usize, entries: &[(u32, u32)]) -> Self {
        let both = || {
            (0..).zip(entries).flat_map(|(at, &(i, j))| {
                [(j as usize, i, at), (i as usize, j, at)].into_iter().take(1 + usize::from(i != j))
            })
        };
        let mut starts = vec![0; size + 1];
        both().for_each(|(row, ..)| starts[row + 1] += 1);
        (0..size).for_each(|row| starts[row + 1] += starts[row]);
        let (mut terms, mut sources) =
            (vec![(0, T::default()); starts[size]], vec![0; starts[size]]);
        let mut next = starts.clone();
        both().for_each(|(row, column, at)| {
            (terms[next[row]].0, sources[next[row]]) = (column, at);
            next[row] += 1;
        });
        Self { starts, terms, sources }
    }

    /// Takes the values divided by the power of two that is returned, which keeps them in range.
    fn load(&mut self, values: &[f64]) -> f64 {
        let scale = largest(values).max(1e-300).log2().ceil().exp2();
        let shrink = scale.recip();
        for (term, &at) in self.terms.iter_mut().zip(&self.sources) {
            term.1 = T::rounded(values[at as usize] * shrink);
        }
        scale
    }

    /// One band of a column of `M V`.
    #[inline(always)]
    fn times<S: Simd, const BAND: usize>(&self, simd: S, m: &[[T; BAND]], row: usize) -> [T; BAND] {
        let mut sum = [T::default(); BAND];
        for &(column, value) in &self.terms[self.starts[row]..self.starts[row + 1]] {
            T::add_scaled(simd, &mut sum, value, &m[column as usize]);
        }
        sum
    }
}

/// `M` and the pattern, arranged for the product, and the product's scratch space.
pub(super) struct Banded<T, const BAND: usize> {
    rows: Rows<T>,
    /// Each band of `M`.
    m: Vec<Pieces<T, BAND>>,
    /// For each `BAND` columns of `V M`: their pieces, band after band.
    half: Vec<Pieces<T, BAND>>,
    partial_sums: Vec<Vec<f64>>,
}

impl<T: Real, const BAND: usize> Banded<T, BAND> {
    pub fn new(size: usize, entries: &[(u32, u32)]) -> Self {
        let n_bands = size.div_ceil(BAND);
        let bands = |count| (0..n_bands).into_par_iter().map(|_| Pieces::zeros(count)).collect();
        Self {
            rows: Rows::new(size, entries),
            m: bands(size),
            half: bands(n_bands * BAND),
            partial_sums: vec![vec![0.0; entries.len()]; n_bands.min(MOST_SHARES)],
        }
    }

    pub fn load(&mut self, m: &Mat<f64>) {
        self.m.par_iter_mut().enumerate().for_each(|(band, pieces)| {
            vectorized(
                #[inline(always)]
                || {
                    for (j, piece) in pieces.get_mut().iter_mut().enumerate() {
                        let column = &m.col_as_slice(j)[band * BAND..];
                        piece.iter_mut().zip(column).for_each(|(to, &from)| *to = T::rounded(from));
                    }
                },
            );
        });
    }

    /// Replaces the values of `V` by those of `M V M`.
    pub fn apply(&mut self, entries: &[(u32, u32)], values: &mut [f64]) {
        let scale = self.rows.load(values);
        let Self { rows, m, half, partial_sums } = self;
        half.par_iter_mut().zip(&*m).for_each(|(half, m)| {
            let (m, half) = (m.get(), half.get_mut());
            Arch::new().dispatch(FirstHalf { rows, m, half, transposes: true });
        });
        let n_shares = partial_sums.len();
        partial_sums.par_iter_mut().enumerate().for_each(|(share, sums)| {
            sums.fill(0.0);
            for band in (share..m.len()).step_by(n_shares) {
                Arch::new().dispatch(SecondHalf { entries, band, m: m[band].get(), half, sums });
            }
        });
        values.fill(0.0);
        partial_sums.iter().for_each(|sums| axpy(values, scale, sums));
    }

    /// Writes every entry of `M V M`.
    pub fn whole(&mut self, values: &[f64], mut out: MatMut<f64>) {
        let (scale, size) = (self.rows.load(values), out.nrows());
        let Self { rows, m, half, .. } = self;
        let panels = column_panels(out.as_mut(), BAND).into_iter().zip(half).enumerate();
        panels.par_bridge().for_each(|(band, (mut panel, half))| {
            let first =
                FirstHalf { rows, m: m[band].get(), half: half.get_mut(), transposes: false };
            Arch::new().dispatch(first);
            let (right, mut tile) = (half.matrix().subcols(0, size), Mat::zeros(BAND, BAND));
            for (start, left) in (0..).step_by(BAND).zip(&*m).skip(band) {
                let one = T::rounded(1.0);
                matmul(&mut tile, Accum::Replace, left.matrix(), right.transpose(), one, Par::Seq);
                let (height, width) = (BAND.min(size - start), panel.ncols());
                faer::zip!(panel.as_mut().subrows_mut(start, height), tile.get(..height, ..width))
                    .for_each(|faer::unzip!(to, from)| *to = scale * Into::<f64>::into(*from));
            }
        });
        mirror_lower(out);
    }
}

/// Forms one band of `M V` or, transposed tile by tile, `BAND` columns of `V M`.
struct FirstHalf<'a, T, const BAND: usize> {
    rows: &'a Rows<T>,
    m: &'a [[T; BAND]],
    half: &'a mut [[T; BAND]],
    transposes: bool,
}

impl<T: Real, const BAND: usize> WithSimd for FirstHalf<'_, T, BAND> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut own = Pieces::<T, BAND>::zeros(BAND);
        let own = &mut own.get_mut().as_chunks_mut::<BAND>().0[0];
        for (start, tile) in (0..).step_by(BAND).zip(self.half.as_chunks_mut::<BAND>().0) {
            for (row, piece) in (start..).zip(own.iter_mut()) {
                *piece = match row < self.m.len() {
                    true => self.rows.times(simd, self.m, row),
                    false => [T::default(); BAND],
                };
            }
            if self.transposes {
                for (j, piece) in tile.iter_mut().enumerate() {
                    *piece = std::array::from_fn(|k| own[k][j]);
                }
            } else {
                *tile = *own;
            }
        }
    }
}

/// Adds one band's share of `M (V M)` to each entry.
struct SecondHalf<'a, T, const BAND: usize> {
    entries: &'a [(u32, u32)],
    band: usize,
    m: &'a [[T; BAND]],
    half: &'a [Pieces<T, BAND>],
    sums: &'a mut [f64],
}

impl<T: Real, const BAND: usize> WithSimd for SecondHalf<'_, T, BAND> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut sums = self.sums.iter_mut();
        for column in self.entries.chunk_by(|a, b| a.1 == b.1) {
            let j = column[0].1 as usize;
            let right = self.half[j / BAND].get()[self.band * BAND + j % BAND];
            for (&(i, _), sum) in column.iter().zip(&mut sums) {
                *sum += T::dot(simd, &self.m[i as usize], &right).into();
            }
        }
    }
}
