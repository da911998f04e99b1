//! Reading the rows of data, in parallel.

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::{memchr_iter, memchr2};
use rayon::prelude::*;

use super::Document;
use super::layout::Layout;
use super::marks::Marks;
use super::number::Value;
use super::records::{Cell, Record, line_end};
use crate::io::error::{Notes, Result, count, excerpt, refuse};
use crate::io::source::require_table;

/// The size of one thread's share. Tiny in tests, so that they cross its boundaries.
const CHUNK_BYTES: usize = if cfg!(test) { 64 } else { 1 << 20 };

#[derive(Default)]
pub(super) struct Body<'a> {
    /// Row after row, with NaN for whatever is not a number.
    pub values: Vec<f64>,
    /// Each row's cell in the label column.
    pub labels: Vec<Cell<'a>>,
    /// For the columns that have words: how many, and the first.
    pub words: BTreeMap<usize, (usize, &'a str)>,
    pub marks: Marks<'a>,
    comments: usize,
    /// The first quoted cell that runs over several lines.
    multiline: Option<&'a str>,
    /// The first row of the wrong width, where reading stopped.
    ragged: Option<Record<'a>>,
    /// Where the next row starts.
    end: usize,
}

/// Must run inside a thread pool.
pub(super) fn read<'a>(document: &Document<'a>, layout: &Layout) -> Result<Body<'a>> {
    let bytes = &document.text.as_bytes()[layout.body.clone()];
    let lines = match memchr_iter(b'\n', bytes).count() {
        0 => memchr_iter(b'\r', bytes).count(),
        lines => lines,
    };
    let rows = (lines + 1).min(bytes.len() / layout.needed + 1);
    require_table(rows, layout.width)?;
    let mut body = Body { end: layout.body.start, ..Body::default() };
    body.values.reserve(rows * layout.width);

    // A few chunks at a time, so that the numbers are not held twice.
    for batch in chunks(document.text, layout.body.clone()).chunks(8 * rayon::current_num_threads())
    {
        let read = |span: &Range<usize>| read_chunk(document, layout, span.clone());
        let parts: Vec<Body> = batch.par_iter().map(read).collect();
        for (span, part) in batch.iter().zip(parts) {
            // A chunk that began inside a quoted cell is read again from where that row ended.
            let part = if span.start == body.end { part } else { read(&(body.end..span.end)) };
            if let Some(record) = &part.ragged {
                refuse!(
                    "{} has {}, but the table has {}; complete or remove the row, or check \
                     --delimiter and --skip",
                    document.cite(&record.span),
                    count(record.cells.len(), "cell"),
                    count(layout.needed, "column")
                );
            }
            body.extend(part);
        }
    }
    Ok(body)
}

fn chunks(text: &str, mut span: Range<usize>) -> Vec<Range<usize>> {
    let mut chunks = Vec::new();
    while !span.is_empty() {
        let end = (line_end(text, (span.start + CHUNK_BYTES).min(span.end)) + 1).min(span.end);
        chunks.push(span.start..end);
        span.start = end;
    }
    chunks
}

fn read_chunk<'a>(document: &Document<'a>, layout: &Layout, span: Range<usize>) -> Body<'a> {
    let mut part = Body::default();
    let mut records = document.records(span);
    let mut record = Record::default();
    let mut row = vec![0.0; layout.width];
    loop {
        // Once the decimal mark is known to be a point, further points show nothing new.
        let allows_points = part.marks.has_decimal_points();
        if document.options.na.is_empty()
            && let Some(label) = records.read_plain(&mut row, layout.label_column, allows_points)
        {
            part.labels.push(label);
            part.values.extend_from_slice(&row);
            continue;
        }
        if !records.read(&mut record) {
            break;
        }
        if record.cells.len() < layout.needed || record.filled() > layout.width {
            part.ragged = Some(record);
            break;
        }
        part.labels.push(record.cells[layout.label_column]);
        for (j, cell) in record.cells.iter().take(layout.width).enumerate() {
            let value = part.read_cell(document, j, cell);
            part.values.push(value);
        }
        part.values.resize(part.labels.len() * layout.width, f64::NAN);
    }
    Body { comments: records.comments, end: records.at, ..part }
}

impl<'a> Body<'a> {
    #[inline]
    fn read_cell(&mut self, document: &Document, column: usize, cell: &Cell<'a>) -> f64 {
        match document.value(cell) {
            Value::Number(number) => {
                self.marks.see(cell.text, &number);
                return number.value;
            }
            Value::Missing => {}
            Value::Word => {
                self.words.entry(column).or_insert((0, cell.text)).0 += 1;
                if cell.is_quoted && memchr2(b'\n', b'\r', cell.text.as_bytes()).is_some() {
                    self.multiline.get_or_insert(cell.text);
                }
            }
        }
        f64::NAN
    }

    fn extend(&mut self, later: Self) {
        self.values.extend(later.values);
        self.labels.extend(later.labels);
        for (column, (words, first)) in later.words {
            self.words.entry(column).or_insert((0, first)).0 += words;
        }
        self.marks.extend(&later.marks);
        self.comments += later.comments;
        self.multiline = self.multiline.or(later.multiline);
        self.end = later.end;
    }

    /// Notes whatever could have been meant otherwise.
    pub fn report(&self, document: &Document, notes: &mut Notes) {
        if self.comments > 0 {
            let lines = count(self.comments, "comment line");
            notes.push(format!("skipped {lines} among the data (see --no-comments)"));
        }
        if let Some(cell) = self.multiline {
            let line = document.line_of(cell);
            notes.push(format!("a quoted cell on line {line} runs over several lines"));
        }
        if let Some((cell, value)) = self.marks.decorated {
            let (line, cell) = (document.line_of(cell), excerpt(cell));
            notes.push(format!("read {cell} on line {line} as {value}, and others like it"));
        }
    }
}
