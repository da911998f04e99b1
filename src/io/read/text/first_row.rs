//! Judging a first row of numbers by the rows below it: it may hold names or codes.

use std::collections::HashSet;

use super::document::Document;
use super::head::Head;
use super::number::{Mark, Number, Value};
use super::records::{Cell, Record};

/// With fewer rows below it, a sample often differs from them all by chance.
const FEWEST_ROWS: usize = 10;
/// With fewer columns, a sample is often in order, or without a tie, by chance.
const FEWEST_COLUMNS: usize = 8;
/// FRED-QD has two rows of codes.
const MOST_CODE_ROWS: usize = 3;

#[derive(PartialEq, Eq)]
pub(super) enum Verdict {
    NotData,
    Unclear,
    /// Data, but unlike the other rows.
    Odd,
    Data,
}

pub(super) struct FirstRow<'a> {
    document: &'a Document<'a>,
    head: &'a Head<'a>,
    record: &'a Record<'a>,
    below: &'a [Record<'a>],
    /// The row's numbers, and those below them, with NaN where there is none.
    values: Vec<f64>,
    rows: Vec<Vec<f64>>,
}

impl<'a> FirstRow<'a> {
    pub fn new(document: &'a Document<'a>, head: &'a Head<'a>, index: usize) -> Option<Self> {
        let (record, below) = head.records.get(index..)?.split_first()?;
        // Above 0.5, the name 7,157 is a whole number.
        let sure = |cell| match document.value(cell) {
            Value::Number(Number { mark: Mark::Sure(decimal), .. }) => Some(decimal),
            _ => None,
        };
        let decimal =
            document.decimal.or_else(|| head.numeric_cells(below.first()?).find_map(sure));
        let number = |cell| Document { decimal, ..*document }.number(cell);
        let numbers = |record| head.numeric_cells(record).map(number);
        let first: Vec<Option<f64>> = numbers(record).collect();
        let row = |record| {
            let pairs = numbers(record).zip(&first).filter(|(_, top)| top.is_some());
            pairs.map(|(x, _)| x.unwrap_or(f64::NAN)).collect()
        };
        let (values, rows) =
            (first.iter().flatten().copied().collect(), below.iter().map(row).collect());
        (!below.is_empty()).then_some(Self { document, head, record, below, values, rows })
    }

    /// Whether it names the columns: by years, gene numbers, wavelengths, or 0, 1, 2.
    pub fn as_names(&self) -> Verdict {
        let (values, length) = (&self.values, self.values.len());
        let has_blank_corner = self.record.cells[0].text.is_empty();
        if self.alone_has(|cell| cell.is_quoted) || (has_blank_corner && self.has_row_names()) {
            return Verdict::NotData;
        }
        // Gene numbers are repeated now and then.
        if length < 2 || 10 * distinct(values) < 9 * length {
            return Verdict::Data;
        }
        let is_plain = self.is_whole() && distinct(values) == length;
        let is_bare = |cell: &Cell| !cell.text.contains(['.', ',']);
        let stands_out = self.is_whole() && (self.whole_share() < 0.2 || self.alone_has(is_bare));
        let (first, counts_up) = (values[0], is_plain && self.counts_up());
        let is_index = counts_up && (first == 0.0 || first == 1.0);
        let are_years = |row: &[f64]| row.iter().all(|x| (1900.0..=2100.0).contains(x));
        let is_count = (counts_up
            && (length >= 5 || (first == 0.0 && length >= 3) || first >= 1900.0))
            || (is_plain && are_years(values) && !self.rows.iter().any(|row| are_years(row)));
        let signs = [self.is_far(), self.alone_is_ordered(), self.alone_lacks_ties()];
        let signs = if self.can_compare() { signs.iter().filter(|&&sign| sign).count() } else { 0 };
        if signs + usize::from(stands_out) >= 2
            || (is_index && (stands_out || length >= FEWEST_COLUMNS || has_blank_corner))
        {
            Verdict::NotData
        } else if is_count || (is_plain && (signs > 0 || (stands_out && length >= 3))) {
            Verdict::Unclear
        } else if signs > 0 {
            Verdict::Odd
        } else {
            Verdict::Data
        }
    }

    /// Whether it stands below the names to say something about each column.
    pub fn as_codes(&self) -> Verdict {
        if !self.can_compare() {
            return Verdict::Data;
        }
        let label = &self.record.cells[0];
        let labels = || self.below[MOST_CODE_ROWS..].iter().map(|record| record.cells[0].text);
        let is_caption = label.text.ends_with(':') && !labels().any(|text| text.ends_with(':'));
        let is_apart = self.document.value(label) == Value::Word
            && !label.text.contains(|c: char| c.is_ascii_digit())
            && labels().all(|text| text.starts_with(|c: char| c.is_ascii_digit()));
        let is_index = self.values.len() >= 4 && self.values[0] <= 2.0 && self.counts_up();
        let (is_whole, is_far) = (self.is_whole(), self.is_far());
        let stands_out = is_whole && (is_far || self.whole_share() < 0.5);
        if is_caption || (stands_out && (is_apart || is_index)) {
            Verdict::NotData
        } else if is_whole && is_far {
            Verdict::Odd
        } else {
            Verdict::Data
        }
    }

    /// The first row of a covariance matrix may well be unlike the others.
    fn can_compare(&self) -> bool {
        let mut mirror = self.rows.iter().zip(self.values.iter().skip(1));
        self.rows.len() >= FEWEST_ROWS && !mirror.all(|(row, x)| row.first() == Some(x))
    }

    fn alone_has(&self, test: impl Fn(&Cell) -> bool) -> bool {
        let mut below = self.below.iter().flat_map(|record| self.head.numeric_cells(record));
        self.head.numeric_cells(self.record).all(&test) && !below.any(test)
    }

    fn has_row_names(&self) -> bool {
        let labels = || self.below.iter().map(|record| &record.cells[0]);
        let is_counter = |(k, cell)| self.document.number(cell) == Some(k as f64);
        labels().map(|cell| cell.text).collect::<HashSet<_>>().len() == self.below.len()
            && (self.head.numeric.first() != Some(&0) || labels().enumerate().all(is_counter))
    }

    fn is_whole(&self) -> bool {
        self.values.iter().all(|x| x.fract() == 0.0)
    }

    fn counts_up(&self) -> bool {
        self.values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }

    fn whole_share(&self) -> f64 {
        share(self.rows.iter().flatten().filter(|x| !x.is_nan()).map(|x| x.fract() == 0.0))
    }

    /// Whether most values lie further outside their column's range than that is wide.
    fn is_far(&self) -> bool {
        let is_far = |(j, &x): (usize, &f64)| {
            let column = || self.rows.iter().filter_map(|row| row.get(j).copied());
            let (low, high) =
                (column().fold(f64::NAN, f64::min), column().fold(f64::NAN, f64::max));
            (x - high).max(low - x) > high - low
        };
        self.values.len() >= 3 && share(self.values.iter().enumerate().map(is_far)) >= 0.75
    }

    fn alone_is_ordered(&self) -> bool {
        let is_even = |row: &[f64]| {
            row.windows(3).all(|x| (x[0] - 2.0 * x[1] + x[2]).abs() < 1e-6 * (x[1] - x[0]).abs())
        };
        let is_sorted = |before: fn(&f64, &f64) -> bool| {
            let steps = self.rows.iter().flat_map(|row| row.windows(2));
            self.values.is_sorted_by(before) && share(steps.map(|x| before(&x[0], &x[1]))) < 0.7
        };
        self.values.len() >= FEWEST_COLUMNS
            && (is_sorted(f64::lt)
                || is_sorted(f64::gt)
                || (is_even(&self.values) && !self.rows.iter().any(|row| is_even(row))))
    }

    fn alone_lacks_ties(&self) -> bool {
        let length = self.values.len();
        let has_ties = |row: &Vec<f64>| {
            4 * (distinct(row) + row.iter().filter(|x| x.is_nan()).count()) <= 3 * length
        };
        length >= FEWEST_COLUMNS && self.rows.iter().all(has_ties)
    }
}

fn distinct(values: &[f64]) -> usize {
    values.iter().map(|x| x.to_bits()).collect::<HashSet<_>>().len()
}

/// NaN if there are none.
fn share(answers: impl Iterator<Item = bool>) -> f64 {
    let (yes, all) = answers.fold((0.0, 0.0), |(yes, all), is| (yes + f64::from(is), all + 1.0));
    yes / all
}
