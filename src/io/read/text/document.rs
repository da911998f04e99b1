//! A text and the conventions by which it is read.

use std::ops::Range;

use super::lines::line_of;
use super::number::{self, Value};
use super::records::{Cell, Record, Records};
use crate::io::read::error::excerpt;
use crate::io::read::options::{Decimal, Delimiter, ReadOptions};

/// A text, with all that is needed to cut it into cells and read them.
#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub text: &'a str,
    /// Where the text starts, after the lines that the user skips.
    pub start: usize,
    pub delimiter: Delimiter,
    /// `None` reads either mark as a decimal mark.
    pub decimal: Option<Decimal>,
    pub options: &'a ReadOptions,
}

impl<'a> Document<'a> {
    pub fn records(&self, span: Range<usize>) -> Records<'a> {
        Records::new(self.text, span, self.delimiter, !self.options.no_comments)
    }

    pub fn all_records(&self) -> Records<'a> {
        self.records(self.start..self.text.len())
    }

    #[inline]
    pub fn is_missing_code(&self, text: &[u8]) -> bool {
        self.options.na.iter().any(|code| code.as_bytes() == text)
    }

    pub fn value(&self, cell: &Cell) -> Value {
        if self.is_missing_code(cell.text.as_bytes()) {
            return Value::Missing;
        }
        number::classify(cell.text, self.decimal)
    }

    pub fn number(&self, cell: &Cell) -> Option<f64> {
        match self.value(cell) {
            Value::Number(number) => Some(number.value),
            _ => None,
        }
    }

    pub fn has_numbers(&self, record: &Record) -> bool {
        record.cells.iter().any(|cell| self.number(cell).is_some())
    }

    pub fn line_of(&self, part: &str) -> usize {
        line_of(self.text, part)
    }

    /// "line 3 ('the start of it')".
    pub fn cite(&self, span: &Range<usize>) -> String {
        let line = &self.text[span.clone()];
        format!("line {} ({})", self.line_of(line), excerpt(line.trim()))
    }

    pub fn describe(&self, shape: &str) -> String {
        format!("{}-separated, {shape}", format!("{:?}", self.delimiter).to_lowercase())
    }
}
