//! Deciding the decimal mark from all the numbers of a file.

use super::choices::is_list;
use super::document::Document;
use super::number::{Mark, Number};
use crate::io::read::error::{Notes, Result, excerpt, refuse};
use crate::io::read::options::{Decimal, Delimiter};

/// The first cell of each spelling. Arrays are indexed by [`Decimal`].
#[derive(Debug, Default)]
pub(super) struct Marks<'a> {
    sure: [Option<&'a str>; 2],
    unsure: [Option<&'a str>; 2],
    pub decorated: Option<(&'a str, f64)>,
}

impl<'a> Marks<'a> {
    #[inline]
    pub fn see(&mut self, text: &'a str, number: &Number) {
        match number.mark {
            Mark::Nothing => {}
            Mark::Sure(mark) => _ = self.sure[mark as usize].get_or_insert(text),
            Mark::Unsure(mark) => _ = self.unsure[mark as usize].get_or_insert(text),
        }
        if number.is_decorated {
            self.decorated.get_or_insert((text, number.value));
        }
    }

    pub fn extend(&mut self, later: &Self) {
        self.sure = [0, 1].map(|k| self.sure[k].or(later.sure[k]));
        self.unsure = [0, 1].map(|k| self.unsure[k].or(later.unsure[k]));
        self.decorated = self.decorated.or(later.decorated);
    }

    /// The mark that has been seen, and whether it surely is a decimal mark.
    pub fn known(&self) -> Option<(u8, bool)> {
        match (self.sure, self.unsure) {
            ([Some(_), _], _) => Some((b'.', true)),
            ([_, Some(_)], _) => Some((b',', true)),
            (_, [Some(_), _]) => Some((b'.', false)),
            (_, [_, Some(_)]) => Some((b',', false)),
            _ => None,
        }
    }

    pub fn has_decimal_commas(&self) -> bool {
        self.sure[Decimal::Comma as usize].is_some()
    }

    /// The mark with which to read the file again, if some marks turn out to separate thousands.
    pub fn settle(&self, document: &Document, notes: &mut Notes) -> Result<Option<Decimal>> {
        if document.decimal.is_some() {
            return Ok(None);
        }
        let cite = |cell: &str| format!("{} on line {}", excerpt(cell), document.line_of(cell));
        let mut reread = |cell: &str, decimal| {
            notes.push(format!(
                "took the mark in {} to separate thousands, as the other numbers suggest \
                 (see --decimal)",
                cite(cell)
            ));
            Ok(Some(decimal))
        };
        // Semicolons are the custom where points separate thousands.
        let doubts_points = document.delimiter == Delimiter::Semicolon;
        match (self.sure, self.unsure) {
            // The lists become words, which leave their column out or are reported.
            ([Some(_), Some(comma)], _)
                if is_list(comma) && (!doubts_points || !comma.ends_with(",5")) =>
            {
                Ok(Some(Decimal::Point))
            }
            ([Some(point), Some(comma)], _) => refuse!(
                "{} has a decimal point, but {} has a decimal comma; correct one, or set --decimal",
                cite(point),
                cite(comma)
            ),
            ([Some(_), None], [_, Some(comma)]) => reread(comma, Decimal::Point),
            ([None, Some(_)], [Some(point), _]) => reread(point, Decimal::Comma),
            ([None, None], [point, comma]) => match comma.or(point.filter(|_| doubts_points)) {
                Some(cell) => refuse!(
                    "the mark in {} could be a decimal mark or separate thousands; set --decimal \
                     point or --decimal comma",
                    cite(cell)
                ),
                None => Ok(None),
            },
            _ => Ok(None),
        }
    }
}
