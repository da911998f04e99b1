//! The first rows of a text, and what a typical row of data looks like among them.

use std::collections::HashSet;

use super::document::Document;
use super::number::Value;
use super::records::{Cell, Record};

pub(super) fn first_records<'a>(document: &Document<'a>) -> Vec<Record<'a>> {
    const MOST_ROWS: usize = 200;
    const FEWEST_ROWS: usize = 12;
    const ENOUGH_BYTES: usize = 1 << 18;
    let mut bytes = 0;
    let wanted = |(index, record): &(usize, Record)| {
        bytes += record.span.len();
        *index < FEWEST_ROWS || bytes < ENOUGH_BYTES
    };
    let records = document.all_records().take(MOST_ROWS).enumerate();
    records.take_while(wanted).map(|(_, record)| record).collect()
}

pub(super) struct Head<'a> {
    document: Document<'a>,
    pub records: Vec<Record<'a>>,
    /// The number of cells in a typical row.
    pub cells: usize,
    /// The most cells that a typical row fills.
    pub filled: usize,
    /// The columns that are mostly numbers.
    pub numeric: Vec<usize>,
}

/// Whether a row of numbers holds names.
#[derive(PartialEq, Eq)]
pub(super) enum Verdict {
    Names,
    Data,
    Unclear,
}

impl<'a> Head<'a> {
    /// `None` if there are no numbers.
    pub fn new(document: &Document<'a>) -> Option<Self> {
        let records = first_records(document);
        let mut typical: Vec<&Record> =
            records.iter().filter(|r| document.has_numbers(r)).collect();
        // Titles and export details may hold numbers too, so the later rows count.
        typical.drain(..typical.len() / 3);
        let with_cells = |cells| typical.iter().filter(|r| r.cells.len() == cells).count();
        let cells = typical.iter().rev().map(|r| r.cells.len()).max_by_key(|&n| with_cells(n))?;
        typical.retain(|record| record.cells.len() == cells);
        let is_numeric = |&j: &usize| {
            let (numbers, words) = tally(document, typical.iter().map(|record| &record.cells[j]));
            numbers > 0 && numbers >= words
        };
        let numeric = (0..cells).filter(is_numeric).collect();
        let filled = typical.iter().map(|record| record.filled()).max()?;
        Some(Self { document: *document, records, cells, filled, numeric })
    }

    /// Whether the row has one cell too few, like the header above R's row names.
    pub fn lacks_corner(&self, record: &Record) -> bool {
        record.cells.len() < self.cells && record.filled() + 1 == self.filled
    }

    /// Whether the row is as wide as the table.
    pub fn fits(&self, record: &Record) -> bool {
        self.lacks_corner(record)
            || (record.cells.len() >= self.filled && record.filled() <= self.cells)
    }

    fn numeric_cells<'r>(&'r self, record: &'r Record<'a>) -> impl Iterator<Item = &'r Cell<'a>> {
        let shift = usize::from(self.lacks_corner(record) && self.numeric.first() != Some(&0));
        self.numeric.iter().filter_map(move |&j| record.cells.get(j - shift))
    }

    pub fn is_data(&self, record: &Record<'a>) -> bool {
        let (numbers, words) = tally(&self.document, self.numeric_cells(record));
        numbers > words && 2 * numbers > self.numeric.len()
    }

    pub fn is_names(&self, record: &Record<'a>) -> bool {
        let (numbers, words) = tally(&self.document, self.numeric_cells(record));
        // Beside other names, NA is a name too: sodium, or negative affect.
        let filled = self.numeric_cells(record).filter(|cell| !cell.text.is_empty()).count();
        words > numbers && 2 * (filled - numbers) >= self.numeric.len() && self.fits(record)
    }

    /// Judges the row at `index`, which is made of numbers: years, gene numbers, or 0, 1, 2.
    pub fn judge_numbers(&self, index: usize) -> Verdict {
        let (record, below) = (&self.records[index], &self.records[index + 1..]);
        let cells_below = || below.iter().flat_map(|record| self.numeric_cells(record));
        let number = |cell: &Cell| self.document.number(cell);
        if below.is_empty() {
            return Verdict::Data;
        }
        if self.numeric_cells(record).all(|c| c.is_quoted) && !cells_below().any(|c| c.is_quoted) {
            return Verdict::Names;
        }
        let values: Vec<f64> = self.numeric_cells(record).filter_map(number).collect();
        let first_below: HashSet<&str> = below.iter().map(|record| record.cells[0].text).collect();
        let is_counter = |(k, record): (usize, &Record)| number(&record.cells[0]) == Some(k as f64);
        let has_row_names = first_below.len() == below.len()
            && (self.numeric.first() != Some(&0) || below.iter().enumerate().all(is_counter));
        if record.cells[0].text.is_empty() && has_row_names {
            return Verdict::Names;
        }
        let distinct: HashSet<u64> = values.iter().map(|x| x.to_bits()).collect();
        if values.len() < 2
            || distinct.len() < values.len()
            || values.iter().any(|x| x.fract() != 0.0)
        {
            return Verdict::Data;
        }
        let (mut whole, mut all) = (0, 0);
        for value in cells_below().filter_map(number) {
            (whole, all) = (whole + usize::from(value.fract() == 0.0), all + 1);
        }
        let stands_out = 5 * whole < all;
        let counts_up = values.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        let (first, length) = (values[0], values.len());
        let is_index = counts_up && (first == 0.0 || first == 1.0);
        let has_blank_corner = record.cells[0].text.is_empty();
        if is_index && (stands_out || length >= 8 || has_blank_corner) {
            Verdict::Names
        } else if (stands_out && length >= 3)
            || (counts_up && (length >= 5 || (first == 0.0 && length >= 3) || first >= 1900.0))
        {
            Verdict::Unclear
        } else {
            Verdict::Data
        }
    }
}

/// The number of numbers, and of words.
fn tally<'c>(document: &Document, cells: impl Iterator<Item = &'c Cell<'c>>) -> (usize, usize) {
    cells.fold((0, 0), |(numbers, words), cell| match document.value(cell) {
        Value::Number(_) => (numbers + 1, words),
        Value::Word => (numbers, words + 1),
        Value::Missing => (numbers, words),
    })
}
