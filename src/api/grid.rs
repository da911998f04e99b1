//! The settings of a path.

use super::settings::non_negative;
use crate::Error;

/// Which penalties a [`path`](crate::path) visits.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The penalties, visited from the largest down. The default, `None`, takes them from the data.
    pub lams: Option<Vec<f64>>,
    /// The most penalties to take from the data. Default 30.
    pub n_lams: usize,
    /// The path ends before the first fit with more edges than this, but keeps at least one fit.
    /// The default, `None`, sets no limit on penalties that are given. Otherwise it is 20 edges a
    /// variable, or 4 if the number of samples is unknown, and at least 200.
    pub max_edges: Option<usize>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { lams: None, n_lams: 30, max_edges: None }
    }
}

impl Grid {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        match &self.lams {
            Some(lams) if lams.is_empty() => {
                Err(Error::setting("lams", "empty", "at least one penalty"))
            }
            Some(lams) => lams.iter().try_for_each(|&lam| non_negative("a penalty in lams", lam)),
            None if (1..=100_000).contains(&self.n_lams) => Ok(()),
            None => Err(Error::setting("n_lams", self.n_lams, "from 1 to 100000")),
        }
    }
}
