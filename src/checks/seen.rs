//! One look at a table.

use super::columns::Columns;
use super::scope::Scope;
use super::survey::Survey;
use crate::Error;
use crate::moments::Table;

pub(crate) struct Seen {
    pub columns: Columns,
    pub survey: Survey,
}

impl Seen {
    pub fn new(table: &Table, scope: Scope) -> Result<Self, Error> {
        let (columns, survey) =
            rayon::join(|| Columns::of(table, scope), || Survey::new(table, false, scope));
        Ok(Self { columns, survey: survey? })
    }

    /// The skewed columns or else those with heavy tails of their own, unless they are few.
    pub fn far_from_normal(&self) -> Vec<usize> {
        let skewed = self.columns.skewed();
        if skewed.is_empty() { self.survey.own_tails() } else { skewed }
    }
}
