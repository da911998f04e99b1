//! Where the l0 fit has many triangles, as in a questionnaire or a brain, pairs that share neighbours in
//! it get a prior of their own. They are often edges too, with the sign of the paths between them.

use super::target::CURE;
use crate::linalg::try_filled;
use crate::{Error, SparseSymmetric};

pub(super) const N_CLASSES: usize = 2;
/// The least share of the fit's edges that lie on a triangle. In a graph without triangles such a prior
/// would only turn the traces of measurement error into edges.
const CLUSTERED: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Apart,
    /// Joined by paths of two edges, whose products sum to a positive number or a negative one.
    Positive,
    Negative,
}

impl Class {
    /// Of its prior.
    pub fn index(self) -> usize {
        usize::from(self != Self::Apart)
    }

    /// 1 if that prior is mirrored. A component's index with this bit flipped is that of its opposite.
    pub fn mirror(self) -> usize {
        usize::from(self == Self::Negative)
    }
}

/// Each pair's, column by column. `fit` has a unit diagonal.
pub(super) fn classify(fit: &SparseSymmetric) -> Result<Vec<Class>, Error> {
    let (p, neighbours) = (fit.size(), fit.neighbours());
    let mut classes = try_filled(p * p, Class::Apart, "the posterior", CURE)?;
    let mut paths = vec![0.0; p];
    for (j, own) in neighbours.iter().enumerate() {
        paths.fill(0.0);
        for &(k, first) in own {
            neighbours[k].iter().for_each(|&(i, second)| paths[i] += first * second);
        }
        for (i, &sum) in paths[..j].iter().enumerate().filter(|(_, sum)| **sum != 0.0) {
            let class = if sum > 0.0 { Class::Positive } else { Class::Negative };
            (classes[j * p + i], classes[i * p + j]) = (class, class);
        }
    }
    let on_triangles =
        fit.upper.iter().filter(|edge| classes[edge.0 * p + edge.1] != Class::Apart).count();
    if (on_triangles as f64) < CLUSTERED * fit.upper.len() as f64 {
        classes.fill(Class::Apart);
    }
    Ok(classes)
}
