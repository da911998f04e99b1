//! Reading the rows of data, in parallel.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use memchr::memchr2;
use rayon::prelude::*;

use super::document::Document;
use super::layout::Layout;
use super::lines::{count_lines, line_end};
use super::marks::Marks;
use super::number::{Value, is_unsure};
use super::records::{Cell, Records};
use super::scan::{self, Scanned};
use crate::io::read::error::{Notes, Result, count, excerpt, refuse};
use crate::io::read::memory::require_table;
use crate::io::read::options::Delimiter;

/// The size of one thread's share. Tiny in tests, so that they cross its boundaries.
const CHUNK_BYTES: usize = if cfg!(test) { 64 } else { 1 << 20 };

#[derive(Default)]
pub(super) struct Body<'a> {
    /// Row after row, with NaN for whatever is not a number.
    pub values: Vec<f64>,
    /// Where each row starts in the text.
    pub starts: Vec<usize>,
    /// For the columns that have words: how many, and the first.
    pub words: BTreeMap<usize, (usize, &'a str)>,
    pub marks: Marks<'a>,
    /// The codes of `--na` that were met.
    pub codes: BTreeSet<&'a str>,
    /// Whether the first column holds names, whose marks say nothing about the numbers.
    has_names: bool,
    comments: usize,
    /// The first quoted cell that runs over several lines.
    multiline: Option<&'a str>,
    /// The first row of the wrong width, where reading stopped, and its number of cells.
    ragged: Option<(Range<usize>, usize)>,
    /// Where the next row starts.
    end: usize,
}

/// Must run inside a thread pool.
pub(super) fn read<'a>(document: &Document<'a>, layout: &Layout) -> Result<Body<'a>> {
    let (spans, width) = (chunks(document.text, layout.body.clone()), layout.width);
    let most_rows = |span: &Range<usize>| {
        count_lines(&document.text[span.clone()]).min(span.len() / layout.fewest_cells() + 1)
    };
    let rooms: Vec<usize> = spans.par_iter().map(most_rows).collect();
    let rows = rooms.iter().sum();
    require_table(rows, width)?;

    // Each chunk fills its own part of the table, so the numbers are not held twice.
    let mut values = vec![0.0; rows * width];
    let mut rest = &mut values[..];
    let shares: Vec<_> = rooms.iter().flat_map(|rows| rest.split_off_mut(..rows * width)).collect();
    let read = |span: Range<usize>, share: &mut [f64]| read_chunk(document, layout, span, share);
    let parts: Vec<Body> = spans
        .par_iter()
        .zip(shares)
        .with_max_len(1)
        .map(|(span, share)| read(span.clone(), share))
        .collect();

    let (mut body, mut start) = (Body { end: layout.body.start, ..Body::default() }, 0);
    for ((span, room), mut part) in spans.iter().zip(rooms).zip(parts) {
        // A chunk that began inside a quoted cell is read again from where that row ended.
        if span.start != body.end {
            part = read(body.end..span.end, &mut values[start..][..room * width]);
        }
        if let Some((row, cells)) = &part.ragged {
            refuse!(
                "{} has {}, but the table has {}; complete or remove the row, or check \
                 --delimiter and --skip",
                document.cite(row),
                count(*cells, "cell"),
                count(layout.needed, "column")
            );
        }
        let filled = body.starts.len() * width;
        if filled < start {
            values.copy_within(start..start + part.starts.len() * width, filled);
        }
        start += room * width;
        body.extend(part);
    }
    values.truncate(body.starts.len() * width);
    Ok(Body { values, ..body })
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

/// `values` has a row for every line of the span that can hold one.
fn read_chunk<'a>(
    document: &Document<'a>,
    layout: &Layout,
    span: Range<usize>,
    values: &mut [f64],
) -> Body<'a> {
    let (mut part, mut records) =
        (Body { has_names: layout.is_matrix, ..Body::default() }, document.records(span));
    while let Some(start) = records.begin_row() {
        let row =
            values[part.starts.len() * layout.width..].get_mut(..layout.width).unwrap_or_default();
        match part.read_row(document, &mut records, row) {
            (_, 0) => {}
            (cells, filled) if cells >= layout.fewest_cells() && filled <= layout.width => {
                row.iter_mut().skip(cells).for_each(|value| *value = f64::NAN);
                part.starts.push(start);
            }
            (cells, _) => {
                part.ragged = Some((start..records.at, cells));
                break;
            }
        }
    }
    Body { comments: records.comments, end: records.at, ..part }
}

impl<'a> Body<'a> {
    /// Returns the number of cells, and their number without the blank ones at the end.
    fn read_row(
        &mut self,
        document: &Document<'a>,
        records: &mut Records<'a>,
        values: &mut [f64],
    ) -> (usize, usize) {
        let (mut cells, mut filled) = (0, 0);
        loop {
            let scanned = self.scan(document, records, values.get_mut(cells..).unwrap_or_default());
            cells += scanned;
            filled = if scanned > 0 { cells } else { filled };
            let Some(cell) = records.cell() else { return (cells, filled) };
            let value = self.read_cell(document, cells, &cell);
            values.get_mut(cells).into_iter().for_each(|slot| *slot = value);
            cells += 1;
            filled = if cell.text.is_empty() { filled } else { cells };
        }
    }

    /// Reads the cells that tell nothing new about the file, which are nearly all.
    #[inline(never)]
    fn scan(&self, document: &Document, records: &mut Records, values: &mut [f64]) -> usize {
        let cuts_at = |mark: u8| mark == b',' && document.delimiter == Delimiter::Comma;
        let (mark, is_sure) = self.marks.known().filter(|known| !cuts_at(known.0)).unzip();
        records.scan_cells(
            values,
            #[inline(always)]
            |rest| {
                let Some(Scanned { value, length, mark_at }) = scan::number(rest, mark) else {
                    return rest.starts_with(b"NA").then_some((f64::NAN, 2));
                };
                let text = &rest[..length];
                let is_news =
                    is_sure == Some(false) && mark_at.is_some_and(|at| !is_unsure(text, at));
                (!is_news && !document.is_missing_code(text)).then_some((value, length))
            },
        )
    }

    fn read_cell(&mut self, document: &Document, column: usize, cell: &Cell<'a>) -> f64 {
        match document.value(cell) {
            Value::Number(number) => {
                if column > 0 || !self.has_names {
                    self.marks.see(cell.text, &number);
                }
                return number.value;
            }
            Value::Missing if document.is_missing_code(cell.text.as_bytes()) => {
                self.codes.insert(cell.text);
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
        self.starts.extend(later.starts);
        for (column, (words, first)) in later.words {
            self.words.entry(column).or_insert((0, first)).0 += words;
        }
        self.marks.extend(&later.marks);
        self.codes.extend(later.codes);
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
