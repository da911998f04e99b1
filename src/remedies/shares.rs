//! Counts and shares of a whole, which tell each row's log abundances only up to a constant.

use faer::Mat;

use crate::linalg::dot;
use crate::moments::{Extent, Moments, Table};
use crate::{Error, Settings, SparseSymmetric};

/// A zero stands for this share of the least amount that its row shows.
const ZERO_SHARE: f64 = 0.5;

/// What is taken from each row of amounts before its logarithms are.
pub(crate) struct Wholes {
    /// What stands for a zero.
    floors: Vec<f64>,
    /// The mean logarithm.
    centres: Vec<f64>,
}

impl Wholes {
    /// From the columns of amounts, which hold no negative value.
    pub fn new<'a, C>(n_rows: usize, columns: impl Iterator<Item = C> + Clone) -> Self
    where
        C: IntoIterator<Item = &'a f64>,
    {
        let mut floors = vec![f64::MAX; n_rows];
        for (row, &x) in columns.clone().flat_map(|column| column.into_iter().enumerate()) {
            if x > 0.0 {
                floors[row] = floors[row].min(ZERO_SHARE * x);
            }
        }
        let mut sums = vec![(0.0, 0.0); n_rows];
        for (row, x) in
            columns.flat_map(|column| column.into_iter().enumerate()).filter(|(_, x)| !x.is_nan())
        {
            sums[row] = (sums[row].0 + x.max(floors[row]).ln(), sums[row].1 + 1.0);
        }
        Self { floors, centres: sums.iter().map(|(sum, count)| sum / count).collect() }
    }

    /// The centred log ratio of an amount. A row with nothing in it is missing.
    pub fn log_ratio(&self, row: usize, x: f64) -> f64 {
        if x.is_nan() || self.floors[row] == f64::MAX {
            f64::NAN
        } else {
            x.max(self.floors[row]).ln() - self.centres[row]
        }
    }
}

/// Turns amounts into centred log ratios. Returns each input row's log total if the table holds
/// counts with zeros: how often a rare part is missed then follows the depth.
pub(crate) fn to_log_ratios(
    table: &mut Table,
    settings: &Settings,
) -> Result<Option<Vec<f64>>, Error> {
    let (n, p) = table.shape();
    if let Some(j) = (0..p).find(|&j| table.extent(j).least < 0.0) {
        let found = format!(
            "on, and {} holds {}",
            table.origin.variable(j, settings),
            table.extent(j).least
        );
        return Err(Error::setting(
            "compositional",
            found,
            "off unless all values are counts or shares",
        ));
    }
    if p < 3 {
        return Err(Error::setting(
            "compositional",
            format!("on for {p} parts"),
            "off for fewer than 3",
        ));
    }
    let columns = (0..p).map(|j| table.column(j));
    let is_counts = columns.clone().flatten().all(|x| x.is_nan() || x.fract() == 0.0);
    let depths = (is_counts && (0..p).any(|j| table.extent(j).least == 0.0)).then(|| {
        let mut totals = vec![0.0; table.rows.n_input];
        for column in columns.clone() {
            table.rows.used.iter().zip(column).for_each(|(&row, x)| totals[row] += x.max(0.0));
        }
        totals.iter().map(|total: &f64| total.max(1.0).ln()).collect()
    });
    let wholes = Wholes::new(n, columns);
    let n_empty = wholes.floors.iter().filter(|&&floor| floor == f64::MAX).count();
    if n_empty > 0 {
        let found = format!("on, and {n_empty} row(s) hold no positive amount");
        return Err(Error::setting("compositional", found, "off unless those rows are left out"));
    }
    let is_constant = table.rewrite(&settings.monitor, |_, column, _| {
        column.iter_mut().enumerate().for_each(|(row, x)| *x = wholes.log_ratio(row, *x));
        Extent::of(column).is_constant(false)
    })?;
    table.set_aside(&is_constant, Some("each row's whole is"), settings)?;
    Ok(depths)
}

/// The expected moments of the log abundances, given the log ratios and the precision matrix `x`:
/// one step of EM in which each row's constant is missing. The sum constraint is gone from them.
/// Also returns what the loss of the log ratios has beyond the loss on those moments.
pub(crate) fn without_constraint(
    ratios: &Moments,
    x: &SparseSymmetric,
) -> Result<(Moments, f64), Error> {
    let p = ratios.scale.len();
    let ones: Vec<f64> = ratios.scale.iter().map(|scale| scale.recip()).collect();
    let pull = x.scaled(|j| ratios.scale[j]).times(&ones);
    let precision = dot(&ones, &pull);
    let column = |values: &[f64], divisor: f64| Mat::from_fn(p, 1, |j, _| values[j] / divisor);
    let (along, by, added) =
        (column(&ones, 1.0), column(&pull, precision), column(&ones, precision.sqrt()));
    Ok((ratios.projected(along.as_ref(), by.as_ref(), added.as_ref())?, precision.ln()))
}
