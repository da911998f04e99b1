//! How much of a table is looked at.

use std::ops::Range;

/// A glance takes this many stretches of this many rows, spread evenly.
const STRETCHES: usize = 4;
const STRETCH: usize = 128;
/// A flaw of the rows, or a factor, shows in this many columns; in twice as many for a choice.
const COLUMNS: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// For findings, which every fit pays for.
    Glance,
    /// For a choice, which must not miss a few wild rows.
    Thorough,
}

impl Scope {
    /// Stretches of equal length among `n` rows.
    pub(super) fn rows(self, n: usize) -> Vec<Range<usize>> {
        let is_all = self == Self::Thorough || n <= STRETCHES * STRETCH;
        let (count, length) = if is_all { (1, n) } else { (STRETCHES, STRETCH) };
        (0..count).map(|k| k * n / count..k * n / count + length).collect()
    }

    /// Some of `p` columns, spread evenly.
    pub(super) fn columns(self, p: usize) -> Vec<usize> {
        let count = p.min(if self == Self::Thorough { 2 * COLUMNS } else { COLUMNS });
        (0..count).map(|k| k * p / count).collect()
    }
}
