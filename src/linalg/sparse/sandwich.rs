//! `V -> M V M` for a dense symmetric `M`, with `V` and the result on one sparse pattern.

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::linalg::column_panels;

/// The product works on bands of this many rows of `M`, each of which stays in cache.
const BAND: usize = 32;
/// The most partial sums of the result, and so the most threads that share its second half.
const MOST_SHARES: usize = 6;

/// The part of a column that lies in one band.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Piece([f64; BAND]);

/// `M` and the pattern, arranged for the product, and the product's scratch space.
pub(crate) struct Sandwich {
    /// The row and column of each value, in one triangle.
    entries: Vec<(u32, u32)>,
    route: Route,
}

enum Route {
    /// Two full matrix products: faster once the pattern is a third full.
    Dense {
        m: Mat<f64>,
        full: Mat<f64>,
        half: Mat<f64>,
    },
    Banded(Banded),
}

struct Banded {
    /// For each row, its columns in both triangles, with the index of their value.
    rows: Vec<Vec<(u32, u32)>>,
    /// Each band of `M`, column after column.
    m: Vec<Vec<Piece>>,
    /// For each `BAND` columns of `V M`: their pieces, band after band.
    half: Vec<Vec<Piece>>,
    partial_sums: Vec<Vec<f64>>,
}

impl Sandwich {
    pub fn new(m: &Mat<f64>, entries: impl Iterator<Item = (usize, usize)>) -> Self {
        let entries: Vec<_> = entries.map(|(i, j)| (i as u32, j as u32)).collect();
        let size = m.ncols();
        let route = if 6 * entries.len() >= size * size {
            Route::Dense {
                m: m.clone(),
                full: Mat::zeros(size, size),
                half: Mat::zeros(size, size),
            }
        } else {
            Route::Banded(Banded::new(m, &entries))
        };
        Self { entries, route }
    }

    /// Replaces the values of `V` by those of `M V M`.
    pub fn apply(&mut self, values: &mut [f64]) {
        let (m, full, half) = match &mut self.route {
            Route::Banded(banded) => return banded.apply(&self.entries, values),
            Route::Dense { m, full, half } => (m, full, half),
        };
        let entries = self.entries.iter().map(|&(i, j)| (i as usize, j as usize));
        full.fill(0.0);
        for ((i, j), &value) in entries.clone().zip(&*values) {
            full[(i, j)] = value;
            full[(j, i)] = value;
        }
        let multiply = |out: &mut Mat<f64>, left: &Mat<f64>, right: &Mat<f64>| {
            const WIDTH: usize = 96;
            column_panels(out.as_mut(), WIDTH).into_par_iter().enumerate().for_each(
                |(index, panel)| {
                    let right = right.subcols(index * WIDTH, panel.ncols());
                    matmul(panel, Accum::Replace, left, right, 1.0, Par::Seq);
                },
            );
        };
        multiply(half, m, full);
        multiply(full, half, m);
        entries.zip(values).for_each(|(at, value)| *value = full[at]);
    }
}

impl Banded {
    fn new(m: &Mat<f64>, entries: &[(u32, u32)]) -> Self {
        let (size, n_bands) = (m.ncols(), m.ncols().div_ceil(BAND));
        let mut rows: Vec<_> =
            (0..size).map(|_| Vec::with_capacity(3 * entries.len() / size)).collect();
        for (index, &(i, j)) in (0..).zip(entries) {
            rows[j as usize].push((i, index));
            if i != j {
                rows[i as usize].push((j, index));
            }
        }
        let piece = |band: usize, j: usize| {
            let (mut piece, column) = (Piece([0.0; BAND]), &m.col_as_slice(j)[band * BAND..]);
            piece.0.iter_mut().zip(column).for_each(|(to, &from)| *to = from);
            piece
        };
        let bands = (0..n_bands).into_par_iter();
        let both = bands.map(|band| {
            ((0..size).map(|j| piece(band, j)).collect(), vec![Piece([0.0; BAND]); n_bands * BAND])
        });
        let (m, half) = both.unzip();
        Self {
            rows,
            m,
            half,
            partial_sums: vec![vec![0.0; entries.len()]; n_bands.div_ceil(3).min(MOST_SHARES)],
        }
    }

    fn apply(&mut self, entries: &[(u32, u32)], values: &mut [f64]) {
        let Self { rows, m, half, partial_sums } = self;
        half.par_iter_mut()
            .zip(&*m)
            .for_each(|(half, m)| Arch::new().dispatch(FirstHalf { rows, values, m, half }));
        let n_shares = partial_sums.len();
        partial_sums.par_iter_mut().enumerate().for_each(|(share, sums)| {
            sums.fill(0.0);
            for band in (share..m.len()).step_by(n_shares) {
                Arch::new().dispatch(SecondHalf { entries, band, m: &m[band], half, sums });
            }
        });
        values.fill(0.0);
        partial_sums.iter().for_each(|sums| crate::linalg::axpy(values, 1.0, sums));
    }
}

/// Forms `BAND` columns of `V M` from one band of the symmetric `M`.
struct FirstHalf<'a> {
    rows: &'a [Vec<(u32, u32)>],
    values: &'a [f64],
    m: &'a [Piece],
    half: &'a mut [Piece],
}

impl WithSimd for FirstHalf<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (patterns, tile) in self.rows.chunks(BAND).zip(self.half.as_chunks_mut::<BAND>().0) {
            for (k, pattern) in patterns.iter().enumerate() {
                let mut row = Piece([0.0; BAND]);
                for &(l, at) in pattern {
                    let value = simd.splat_f64s(self.values[at as usize]);
                    let piece = S::as_simd_f64s(&self.m[l as usize].0).0;
                    for (sum, &m) in S::as_mut_simd_f64s(&mut row.0).0.iter_mut().zip(piece) {
                        *sum = simd.mul_add_e_f64s(value, m, *sum);
                    }
                }
                tile.iter_mut().zip(row.0).for_each(|(column, entry)| column.0[k % BAND] = entry);
            }
        }
    }
}

/// Adds one band's share of `M (V M)` to each entry.
struct SecondHalf<'a> {
    entries: &'a [(u32, u32)],
    band: usize,
    m: &'a [Piece],
    half: &'a [Vec<Piece>],
    sums: &'a mut [f64],
}

impl WithSimd for SecondHalf<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut sums = self.sums.iter_mut();
        for column in self.entries.chunk_by(|a, b| a.1 == b.1) {
            let j = column[0].1 as usize;
            let right = self.half[j / BAND][self.band * BAND + j % BAND];
            for (&(i, _), sum) in column.iter().zip(&mut sums) {
                let mut products = simd.splat_f64s(0.0);
                for (&a, &b) in
                    S::as_simd_f64s(&self.m[i as usize].0).0.iter().zip(S::as_simd_f64s(&right.0).0)
                {
                    products = simd.mul_add_e_f64s(a, b, products);
                }
                *sum += simd.reduce_sum_f64s(products);
            }
        }
    }
}
