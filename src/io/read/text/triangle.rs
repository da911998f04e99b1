//! Reading one triangle of a symmetric matrix, as papers, Tetrad and SEM programs give it.

use std::collections::HashSet;
use std::ops::Range;

use faer::Mat;
use ndarray::Array2;

use super::document::Document;
use super::marks::Marks;
use super::number::Value;
use super::records::{Cell, Record};
use crate::io::read::error::{Notes, Result, count, refuse};
use crate::io::read::memory::require_table;
use crate::io::read::options::Diagonal;
use crate::io::read::table::Table;
use crate::linalg::cholesky;

/// What printed tables put in the cells that they leave out.
const FILLERS: [&str; 4] = ["-", "--", "–", "—"];
const MOST_TITLES: usize = 20;

#[derive(Default)]
struct Triangle<'a> {
    n_samples: Option<usize>,
    header: Vec<String>,
    /// Whether the header is blank above the labels, so that all its words are names.
    has_blank_corner: bool,
    labels: Vec<String>,
    /// Of lengths 1, 2, 3, ... or the reverse.
    rows: Vec<Vec<f64>>,
    marks: Marks<'a>,
    /// The row that ended a run of rows of different widths.
    unpadded_fault: Option<Range<usize>>,
}

/// `None` unless the rows of numbers grow or shrink by one.
pub(super) fn read(document: &Document, notes: &mut Notes) -> Result<Option<Table>> {
    let mut triangle = Triangle::default();
    if triangle.scan(document).is_none() {
        if let Some(span) = triangle.unpadded_fault {
            refuse!(
                "the rows start as a triangle, but {} does not continue it; give each row one \
                 number more (or fewer) than the last, and nothing else",
                document.cite(&span)
            );
        }
        return Ok(None);
    }
    if let Some(decimal) = triangle.marks.settle(document, notes)? {
        return read(&Document { decimal: Some(decimal), ..*document }, notes);
    }
    require_table(triangle.rows.len() + 1, 2 * triangle.rows.len())?;
    let diagonal = document.options.diagonal.map_or_else(|| triangle.find_diagonal(), Ok)?;
    let values = triangle.matrix(diagonal);
    let size = values.nrows();
    let half = if triangle.is_lower() { "a lower" } else { "an upper" };
    let with = if diagonal == Diagonal::Present { "with" } else { "without" };
    let Triangle { header, labels, n_samples, .. } = triangle;
    let names = if labels.len() == size {
        Some(labels)
    } else {
        // The header may have a word above the labels.
        let corner = header.len().checked_sub(size).filter(|&extra| extra <= labels.len().min(1));
        corner.map(|corner| header[corner..].to_vec())
    };
    if names.is_none() && !header.is_empty() {
        let words = count(header.len(), "word");
        notes.push(format!("the {words} above the triangle cannot name its {size} variables"));
    }
    let format = document.describe(&format!("{half} triangle {with} its diagonal"));
    Ok(Some(Table { names, n_samples, is_triangle: true, ..Table::of_numbers(values, format) }))
}

impl<'a> Triangle<'a> {
    fn scan(&mut self, document: &Document<'a>) -> Option<()> {
        let mut records = document.all_records().peekable();
        let mut lone_label = None;
        for _ in 0..MOST_TITLES {
            let record = records.next()?;
            let words: Vec<&Cell> =
                record.cells.iter().filter(|c| !is_filler(document, c)).collect();
            let is_above_words = records.peek().is_some_and(|next| !document.has_numbers(next));
            let has_numbers = document.has_numbers(&record);
            match words[..] {
                [n] if has_numbers && is_above_words => self.n_samples = Some(n.text.parse().ok()?),
                _ if has_numbers && !numbers_columns(&record) => {
                    self.push(document, &record)?;
                    break;
                }
                [] => {}
                [label] => lone_label = Some(label.name()),
                _ => {
                    let named = record.cells.iter().filter(|cell| !cell.text.is_empty());
                    (self.header, lone_label) = (named.map(Cell::name).collect(), None);
                    self.has_blank_corner = record.cells[0].text.is_empty();
                }
            }
        }
        let mut widths = HashSet::new();
        for record in records {
            if self.push(document, &record).is_none() {
                // Samples also start as a triangle if variables join one by one, but are padded.
                self.unpadded_fault = (widths.len() > 1).then_some(record.span);
                return None;
            }
            widths.insert(record.cells.len());
        }
        // Without the diagonal, the first or the last variable has a label and no numbers.
        self.rows.pop_if(|row| row.is_empty());
        let size = self.rows.len();
        if size < 2 || self.rows[0].len().max(self.rows[size - 1].len()) != size {
            return None;
        }
        if self.is_lower() && self.labels.len() == size && !self.has_unit_diagonal() {
            self.labels.splice(..0, lone_label.filter(|_| !self.header.is_empty()));
        }
        Some(())
    }

    /// Adds a row: perhaps a label, then numbers side by side, one more or one fewer than before.
    fn push(&mut self, document: &Document, record: &Record<'a>) -> Option<()> {
        let mut cells = record.cells.iter().peekable();
        let is_label = |cell: &&Cell| !is_filler(document, cell) && document.number(cell).is_none();
        self.labels.extend(cells.next_if(is_label).map(Cell::name));
        let mut row = Vec::new();
        let mut cells = cells.skip_while(|cell| is_filler(document, cell));
        for cell in cells.by_ref().take_while(|cell| !is_filler(document, cell)) {
            let Value::Number(number) = document.value(cell) else { return None };
            self.marks.see(cell.text, &number);
            row.push(number.value);
        }
        let expected = match self.rows.first().map(Vec::len) {
            None => row.len(),
            Some(1) => self.rows.len() + 1,
            Some(longest) => longest.checked_sub(self.rows.len())?,
        };
        let is_regular = row.len() == expected && cells.all(|cell| is_filler(document, cell));
        is_regular.then(|| self.rows.push(row))
    }

    fn is_lower(&self) -> bool {
        self.rows[0].len() == 1
    }

    fn has_unit_diagonal(&self) -> bool {
        self.rows.iter().all(|row| row[if self.is_lower() { row.len() - 1 } else { 0 }] == 1.0)
    }

    fn matrix(&self, diagonal: Diagonal) -> Array2<f64> {
        let gap = usize::from(diagonal == Diagonal::Absent);
        let mut matrix = Array2::eye(self.rows.len() + gap);
        for (r, row) in self.rows.iter().enumerate() {
            for (k, &value) in row.iter().enumerate() {
                let (i, j) = if self.is_lower() { (r + gap, k) } else { (r, r + gap + k) };
                (matrix[(i, j)], matrix[(j, i)]) = (value, value);
            }
        }
        matrix
    }

    /// Only correlations can do without their diagonal.
    fn find_diagonal(&self) -> Result<Diagonal> {
        let size = self.rows.len();
        let largest = self.rows.iter().flatten().fold(0.0, |largest, x| x.abs().max(largest));
        let named = match (self.labels.len(), self.header.len()) {
            (0, names) => names,
            (labels, _) if labels > size => labels,
            (_, names) if self.has_blank_corner || self.labels == self.header => names,
            _ => 0,
        };
        if self.has_unit_diagonal() || largest > 1.0 {
            return Ok(Diagonal::Present);
        }
        let is_definite = |diagonal| {
            let matrix = self.matrix(diagonal);
            let size = matrix.nrows();
            cholesky(Mat::from_fn(size, size, |i, j| matrix[(i, j)]).as_mut()).is_ok()
        };
        let has_variances = self.matrix(Diagonal::Present).diag().iter().all(|&x| x > 0.0);
        match (is_definite(Diagonal::Present), is_definite(Diagonal::Absent)) {
            _ if named == size + 1 || !has_variances => Ok(Diagonal::Absent),
            (true, false) => Ok(Diagonal::Present),
            (false, true) => Ok(Diagonal::Absent),
            // Variances of returns are this small; a whole table of correlations is not.
            (true, true) if named == size || largest < 0.05 => Ok(Diagonal::Present),
            _ => refuse!(
                "this triangle could be covariances of {size} variables, or correlations of {} \
                 without their diagonal; say which with --diagonal present or --diagonal absent",
                size + 1
            ),
        }
    }
}

fn is_filler(document: &Document, cell: &Cell) -> bool {
    FILLERS.contains(&cell.text) || document.value(cell) == Value::Missing
}

/// Whether the row is a header such as `Variable, 1, 2, 3`.
fn numbers_columns(record: &Record) -> bool {
    let numbers = &record.cells[1..record.filled()];
    record.cells[0].text.parse::<f64>().is_err()
        && numbers.len() >= 2
        && numbers.iter().zip(1..).all(|(cell, k)| cell.text.trim_end_matches('.').parse() == Ok(k))
}
