//! `V -> M V M` for a dense symmetric `M`, with `V` on a sparse pattern.

use faer::linalg::matmul::matmul;
use faer::prelude::*;
use faer::{Accum, Par};
use rayon::prelude::*;

use super::banded::Banded;
use crate::linalg::{column_panels, mirror_lower};

/// `M` and the pattern, arranged for the product, and the product's scratch space.
pub(crate) struct Sandwich {
    /// The row and column of each value, in one triangle.
    entries: Vec<(u32, u32)>,
    route: Route,
}

enum Route {
    /// Two full matrix products: faster once the pattern is a third full.
    Dense(Dense),
    // A band's piece of a column is four cache lines.
    Double(Banded<f64, 32>),
    Single(Banded<f32, 64>),
}

struct Dense {
    m: Mat<f64>,
    full: Mat<f64>,
    half: Mat<f64>,
}

impl Sandwich {
    /// For an `M` of this size, which is zero until it is loaded.
    pub fn new(
        size: usize,
        entries: impl Iterator<Item = (usize, usize)>,
        is_single: bool,
    ) -> Self {
        let entries: Vec<_> = entries.map(|(i, j)| (i as u32, j as u32)).collect();
        let route = if 6 * entries.len() >= size * size {
            let [m, full, half] = std::array::from_fn(|_| Mat::zeros(size, size));
            Route::Dense(Dense { m, full, half })
        } else if is_single {
            Route::Single(Banded::new(size, &entries))
        } else {
            Route::Double(Banded::new(size, &entries))
        };
        Self { entries, route }
    }

    pub fn load(&mut self, m: &Mat<f64>) {
        match &mut self.route {
            Route::Dense(dense) => dense.m.copy_from(m),
            Route::Double(banded) => banded.load(m),
            Route::Single(banded) => banded.load(m),
        }
    }

    /// Replaces the values of `V` by those of `M V M`.
    pub fn apply(&mut self, values: &mut [f64]) {
        match &mut self.route {
            Route::Dense(dense) => {
                let full = dense.multiply(&self.entries, values);
                let places = self.entries.iter().map(|&(i, j)| (i as usize, j as usize));
                places.zip(values).for_each(|(at, value)| *value = full[at]);
            }
            Route::Double(banded) => banded.apply(&self.entries, values),
            Route::Single(banded) => banded.apply(&self.entries, values),
        }
    }

    /// Writes every entry of `M V M`.
    pub fn whole(&mut self, values: &[f64], mut out: MatMut<f64>) {
        match &mut self.route {
            Route::Dense(dense) => {
                out.copy_from(dense.multiply(&self.entries, values));
                mirror_lower(out);
            }
            Route::Double(banded) => banded.whole(values, out),
            Route::Single(banded) => banded.whole(values, out),
        }
    }
}

impl Dense {
    fn multiply(&mut self, entries: &[(u32, u32)], values: &[f64]) -> &Mat<f64> {
        let Self { m, full, half } = self;
        full.fill(0.0);
        for (&(i, j), &value) in entries.iter().zip(values) {
            full[(i as usize, j as usize)] = value;
            full[(j as usize, i as usize)] = value;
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
        full
    }
}
