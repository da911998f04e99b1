//! Normal scores, at each column's own mean and standard deviation. A column's parameters are pairs
//! of a value and its score, in ascending order.

use super::Parameters;
use crate::moments::{Table, to_normal_scores};
use crate::{Correlation, Error, Monitor, Settings};

/// The pairs that are kept for new rows: every level of an item, and for a continuous column enough
/// to come within 0.02 of a standard deviation.
const KEPT: usize = 101;

pub(super) fn fit(table: &Table, settings: &Settings) -> Parameters {
    table.by_input(|j| {
        if settings.correlation == Correlation::Auto
            && table.untied.binary_search(&table.origin.columns[j]).is_ok()
        {
            return Vec::new();
        }
        let mut scores = table.column(j).to_vec();
        to_normal_scores(&mut scores, table.rows.weights.as_deref(), settings.assume_centered);
        let pairs = table.column(j).iter().zip(scores).filter(|(x, _)| !x.is_nan());
        let mut pairs: Vec<[f64; 2]> = pairs.map(|(&x, score)| [x, score]).collect();
        pairs.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        pairs.dedup_by_key(|pair| pair[0]);
        pairs.into_flattened()
    })
}

/// Linear between the pairs. Beyond them it goes on at the mean slope, so that an outlier stays one.
pub(super) fn apply(
    parameters: &Parameters,
    table: &mut Table,
    monitor: &Monitor,
) -> Result<(), Error> {
    table.rewrite(monitor, |column, values, _| {
        let pairs @ &[first, .., last] = parameters[column].as_chunks::<2>().0 else { return };
        for x in values {
            let (from, [a, b]) = match pairs.partition_point(|pair| pair[0] <= *x) {
                0 => (first, [first, last]),
                at if at == pairs.len() => (last, [first, last]),
                at => (pairs[at - 1], [pairs[at - 1], pairs[at]]),
            };
            *x = from[1] + (*x - from[0]) / (b[0] - a[0]) * (b[1] - a[1]);
        }
    })
}

/// Keeps pairs that are evenly spaced in their scores.
pub(super) fn thin(parameters: &mut Vec<f64>) {
    let pairs = parameters.as_chunks::<2>().0;
    if let [first, .., last] = pairs
        && pairs.len() > KEPT
    {
        let bin =
            |pair: &[f64; 2]| ((pair[1] - first[1]) / (last[1] - first[1]) * KEPT as f64) as usize;
        *parameters = pairs.chunk_by(|a, b| bin(a) == bin(b)).flat_map(|same| same[0]).collect();
    }
}
