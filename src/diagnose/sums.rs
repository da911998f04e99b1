//! Columns that nearly add up to a constant, or to another column. Such a set becomes a clique.

use faer::{Mat, MatRef};

use crate::linalg::{axpy, cholesky, invert_factor};
use crate::moments::{Extent, Table, standardize};
use crate::{Monitor, SparseSymmetric};

/// A variable with under this share of its variance unexplained is a sum, up to rounding.
const UNEXPLAINED: f64 = 1e-3;
/// The same for the total of many columns, which chance never brings near.
const TOTAL_UNEXPLAINED: f64 = 1e-2;
/// Lets an exact sum be factored.
const JITTER: f64 = 1e-9;
/// A term under this share of the largest plays no part.
const LEAST_TERM: f64 = 0.02;
/// Two such columns are just a strong edge.
const LEAST_MEMBERS: usize = 3;
/// The rows on which totals are compared.
const MOST_ROWS: usize = 32;
const LEAST_ROWS: usize = 8;
/// With fewer rows than this for each member, chance gives sums too.
const ROWS_PER_MEMBER: f64 = 10.0;

/// The members of a sum among variables with these correlations, from `n` samples.
pub(crate) fn among(correlations: MatRef<f64>, n: f64) -> Option<Vec<usize>> {
    let p = correlations.ncols();
    if n < 2.0 * p as f64 + 2.0 {
        return None;
    }
    let mut factor: Mat<f64> = correlations.to_owned();
    (0..p).for_each(|j| factor[(j, j)] += JITTER);
    cholesky(factor.as_mut()).ok()?;
    // The last member of a sum has a tiny pivot, or at least a small one.
    (0..p).find(|&j| factor[(j, j)].powi(2) < UNEXPLAINED / LEAST_TERM)?;
    let inverse = invert_factor(factor.as_ref(), &Monitor::default()).ok()?;
    let worst = (0..p).max_by(|&a, &b| inverse[(a, a)].total_cmp(&inverse[(b, b)]))?;
    members(worst, inverse[(worst, worst)], inverse.col_as_slice(worst).iter().copied().enumerate())
}

/// The same from a fit on the correlation scale, which sees every variable.
pub(crate) fn among_neighbours(x: &SparseSymmetric, n: f64) -> Option<Vec<usize>> {
    let worst = (0..x.size()).max_by(|&a, &b| x.diagonal[a].total_cmp(&x.diagonal[b]))?;
    let edges = x.upper.iter().filter(|edge| edge.0 == worst || edge.1 == worst);
    let found =
        members(worst, x.diagonal[worst], edges.map(|&(i, j, value)| (i + j - worst, value)));
    found.filter(|members| n > ROWS_PER_MEMBER * members.len() as f64)
}

fn members(
    worst: usize,
    precision: f64,
    row: impl Iterator<Item = (usize, f64)>,
) -> Option<Vec<usize>> {
    let terms = row.filter(|&(j, x)| j != worst && x.abs() > LEAST_TERM * precision);
    let members: Vec<usize> = std::iter::once(worst).chain(terms.map(|term| term.0)).collect();
    (precision * UNEXPLAINED > 1.0 && members.len() >= LEAST_MEMBERS).then_some(members)
}

/// Whether every row has the same total, as shares and row-centred values do.
pub(crate) fn constant_total(table: &Table) -> bool {
    let (n, p) = (table.shape().0.min(MOST_ROWS), table.shape().1);
    let spread = |values: &[f64]| {
        let extent = Extent::of(values);
        if extent.is_constant(false) {
            0.0
        } else {
            standardize(&mut values.to_vec(), extent, false).deviation.powi(2)
        }
    };
    let (mut totals, mut apart) = (vec![0.0; n], 0.0);
    for column in (0..p).map(|j| &table.column(j)[..n]) {
        axpy(&mut totals, 1.0, column);
        apart += spread(column);
    }
    let is_complete = totals.iter().all(|total| total.is_finite());
    p >= LEAST_MEMBERS
        && n >= LEAST_ROWS
        && is_complete
        && spread(&totals) < TOTAL_UNEXPLAINED * apart
}
