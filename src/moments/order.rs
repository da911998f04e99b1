//! Rows and columns in an order that depends on their values alone.
//!
//! Rounding and every look at a part of the table go by position, and a search magnifies the least
//! difference. In this order a fit does the same arithmetic however the file was arranged.

use rayon::prelude::*;

use super::table::{Table, columns_of};

/// Rows that hold the same values in other columns get the same key, until the columns have keys of
/// their own. Rows that still tie after so many rounds are the same, or as good as.
const MOST_ROUNDS: usize = 3;
/// Values in one thread's share.
const SHARE: usize = 1 << 16;

/// The same for both zeros, and for every NaN.
fn bits(value: f64) -> u64 {
    if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() }
}

/// SplitMix64's finaliser. Wrapping sums of it do not depend on the order of their terms.
fn mix(value: f64, key: u64) -> u64 {
    let x = bits(value) ^ key;
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

impl Table {
    /// For rows that are independent. Each group's rows stay together.
    pub(super) fn order_rows(&mut self) {
        let (keys, mut order) = (self.row_keys(), Vec::new());
        let mut groups = self.rows.groups.clone();
        groups.sort_by_cached_key(|group| {
            keys[group.clone()].iter().fold(0, |a: u64, &b| a.wrapping_add(b))
        });
        for group in groups {
            let mut keyed: Vec<(u64, usize)> = group.map(|row| (keys[row], row)).collect();
            keyed.par_sort_unstable();
            order.extend(keyed.into_iter().map(|(_, row)| row));
        }
        let columns = columns_of(self.values.as_mut()).into_par_iter();
        columns.with_min_len(SHARE / order.len()).for_each_init(Vec::new, |before, column| {
            column.clone_into(before);
            column.iter_mut().zip(&order).for_each(|(to, &from)| *to = before[from]);
        });
        self.rows.rearrange(&order);
    }

    fn row_keys(&self) -> Vec<u64> {
        let of_rows = |values: &Vec<f64>| self.rows.used.iter().map(|&row| values[row]).collect();
        let others: Vec<Vec<f64>> = self.regressors.iter().map(of_rows).collect();
        let mut columns: Vec<&[f64]> = (0..self.shape().1).map(|j| self.column(j)).collect();
        columns.extend(others.iter().map(Vec::as_slice).chain(self.rows.weights.as_deref()));
        let n = self.shape().0;
        let (mut row_keys, mut column_keys) = (vec![0u64; n], vec![0u64; columns.len()]);
        for _ in 0..MOST_ROUNDS {
            let height = (SHARE / columns.len()).max(256);
            row_keys.par_chunks_mut(height).enumerate().for_each(|(share, sums)| {
                for (column, &key) in columns.iter().zip(&column_keys) {
                    let values = sums.iter_mut().zip(&column[share * height..]);
                    values.for_each(|(sum, &x)| *sum = sum.wrapping_add(mix(x, key)));
                }
            });
            let mut sorted = row_keys.clone();
            sorted.par_sort_unstable();
            if sorted.is_sorted_by(|a, b| a < b) {
                break;
            }
            column_keys.par_iter_mut().zip(&columns).for_each(|(sum, column)| {
                *sum = column
                    .iter()
                    .zip(&row_keys)
                    .fold(0, |sum, (&x, &key)| mix(x, key).wrapping_add(sum));
            });
        }
        row_keys
    }

    /// By their shapes, so that units do not matter either.
    pub(super) fn order_columns(&mut self) {
        let mut order: Vec<usize> = (0..self.shape().1).collect();
        let columns = order.par_iter().with_min_len(SHARE / self.shape().0);
        let keys: Vec<f64> =
            columns.map(|&j| self.extent(j).lopsidedness(self.column(j))).collect();
        let values = |j: usize| self.column(j).iter().map(|&x| bits(x));
        order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]).then_with(|| values(a).cmp(values(b))));
        self.keep(&order);
    }
}

/// At most so many of `p` columns, spread evenly.
pub(crate) fn spread(most: usize, p: usize) -> Vec<usize> {
    (0..most.min(p)).map(|k| k * p / most.min(p)).collect()
}
