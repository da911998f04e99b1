//! The first rows of a text, and what a typical row of data looks like among them.

use super::document::Document;
use super::number::{Value, boolean};
use super::records::{Cell, Record};
use crate::io::read::options::Delimiter;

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
    /// Whether rows leave out the empty cells at their ends.
    pub is_trimmed: bool,
}

impl<'a> Head<'a> {
    /// `None` if there are no numbers.
    pub fn new(document: &Document<'a>) -> Option<Self> {
        let records = first_records(document);
        let mut typical: Vec<&Record> =
            records.iter().filter(|r| document.has_numbers(r)).collect();
        // Titles and export details may hold numbers too, so the later rows count.
        typical.drain(..typical.len() / 3);
        let trimmed = trimmed_width(document, &records, &typical);
        let with_cells = |cells| typical.iter().filter(|r| r.cells.len() == cells).count();
        let cells = typical.iter().rev().map(|r| r.cells.len()).max_by_key(|&n| with_cells(n))?;
        typical.retain(|record| record.cells.len() == cells);
        let is_numeric = |&j: &usize| {
            let (numbers, words) = tally(document, typical.iter().map(|record| &record.cells[j]));
            numbers > 0 && numbers >= words
        };
        let numeric = (0..cells).filter(is_numeric).collect();
        let filled = typical.iter().map(|record| record.filled()).max()?;
        let (cells, filled) = trimmed.map_or((cells, filled), |width| (width, width));
        Some(Self {
            document: *document,
            records,
            cells,
            filled,
            numeric,
            is_trimmed: trimmed.is_some(),
        })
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

    pub fn numeric_cells<'r>(
        &'r self,
        record: &'r Record<'a>,
    ) -> impl Iterator<Item = &'r Cell<'a>> {
        let shift = usize::from(self.lacks_corner(record) && self.numeric.first() != Some(&0));
        self.numeric.iter().filter_map(move |&j| record.cells.get(j - shift))
    }

    pub fn is_data(&self, record: &Record<'a>) -> bool {
        let (numbers, words) = tally(&self.document, self.numeric_cells(record));
        numbers > words && 2 * numbers > self.numeric.len() && !self.is_names(record)
    }

    pub fn is_names(&self, record: &Record<'a>) -> bool {
        // Beside other names, "true" is a name too, and so is NA: sodium, or negative affect.
        let cells = self.numeric_cells(record).filter(|cell| boolean(cell.text).is_none());
        let (numbers, words) = tally(&self.document, cells);
        let filled = self.numeric_cells(record).filter(|cell| !cell.text.is_empty()).count();
        words > numbers && 2 * (filled - numbers) >= self.numeric.len() && self.fits(record)
    }

    /// Whether the row has a blank corner, and names that the rows below repeat in order.
    pub fn heads_matrix(&self, index: usize) -> bool {
        let (cells, below) = (&self.records[index].cells, &self.records[index + 1..]);
        cells[0].text.is_empty()
            && (1..cells.len()).contains(&below.len())
            && below.iter().zip(&cells[1..]).all(|(row, name)| row.cells[0].text == name.text)
    }
}

/// The width of a header above rows that omit their last empty cells, as MaxQuant's and spreadsheets'
/// tab-separated exports do. Such rows never end in a tab, and a few short rows are more likely damage.
fn trimmed_width(document: &Document, records: &[Record], typical: &[&Record]) -> Option<usize> {
    const LEAST_SHORT: usize = 3;
    let above = records.iter().take_while(|record| !document.has_numbers(record));
    let width = above.map(Record::filled).max().filter(|_| document.delimiter == Delimiter::Tab)?;
    let is_trimmed = |row: &&Record| row.filled() == row.cells.len() && row.filled() <= width;
    let n_short = typical.iter().filter(|row| row.filled() < width).count();
    // Rows that all have one length may lack any column.
    let varies = typical.iter().any(|row| row.filled() != typical[0].filled());
    (typical.iter().all(is_trimmed) && n_short >= LEAST_SHORT && varies).then_some(width)
}

/// The number of numbers, and of words.
fn tally<'c>(document: &Document, cells: impl Iterator<Item = &'c Cell<'c>>) -> (usize, usize) {
    cells.fold((0, 0), |(numbers, words), cell| match document.value(cell) {
        Value::Number(_) => (numbers + 1, words),
        Value::Word => (numbers, words + 1),
        Value::Missing => (numbers, words),
    })
}
