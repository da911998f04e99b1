//! How much of a table is looked at.

use std::borrow::Cow;

use crate::moments::{Table, spread};

/// A glance takes this many stretches of this many rows, spread evenly.
const STRETCHES: usize = 4;
const STRETCH: usize = 128;
/// A flaw of the rows, or a factor, shows in this many columns; in twice as many for a choice.
pub(crate) const COLUMNS: usize = 48;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// A choice must not miss a few wild rows. Findings, which every fit pays for, make do with a glance.
    is_thorough: bool,
    order: Option<&'a [usize]>,
}

impl<'a> Scope<'a> {
    pub const THOROUGH: Self = Self { is_thorough: true, order: None };

    /// With the rows in the order of time, even if the fit takes them as independent.
    pub fn in_time(table: &'a Table, is_thorough: bool) -> Self {
        Self { is_thorough, order: table.rows.in_time.as_deref() }
    }

    /// The part of a column that is looked at, if only of the values that it has.
    pub(super) fn values<'c>(self, column: &'c [f64], skips_missing: bool) -> Cow<'c, [f64]> {
        let (n, value) =
            (column.len(), |at: usize| column[self.order.map_or(at, |order| order[at])]);
        if skips_missing {
            let observed: Vec<f64> = (0..n).map(value).filter(|x| !x.is_nan()).collect();
            Self { order: None, ..self }.values(&observed, false).into_owned().into()
        } else if !self.is_thorough && n > STRETCHES * STRETCH {
            (0..STRETCHES * STRETCH)
                .map(|k| value(k / STRETCH * n / STRETCHES + k % STRETCH))
                .collect()
        } else if self.order.is_some() {
            (0..n).map(value).collect()
        } else {
            column.into()
        }
    }

    pub(super) fn columns(self, p: usize) -> Vec<usize> {
        spread(if self.is_thorough { 2 * COLUMNS } else { COLUMNS }, p)
    }
}
