//! Finding the header and the first row of data, below any titles.

use std::collections::HashSet;
use std::ops::Range;

use super::document::Document;
use super::first_row::{FirstRow, Verdict};
use super::head::Head;
use super::number::Value;
use super::records::{Cell, Record};
use crate::io::read::error::{Notes, Result, count, refuse, some_of};
use crate::io::read::options::{Content, Delimiter};

pub(super) struct Layout {
    /// One for each column; blank where the header has none.
    pub names: Option<Vec<String>>,
    /// Where the titles and remarks above the table end.
    pub preamble_end: usize,
    /// Whether the first column repeats the names, which may then be anything.
    pub is_matrix: bool,
    pub body: Range<usize>,
    pub width: usize,
    /// The cells that every row must have. The rest of the width is trailing separators.
    pub needed: usize,
    /// Whether rows may leave out empty cells at their ends all the same.
    pub is_trimmed: bool,
    /// The column most likely to name the rows.
    pub label_column: usize,
}

impl Layout {
    pub fn fewest_cells(&self) -> usize {
        if self.is_trimmed { 1 } else { self.needed }
    }
}

/// `None` if the text has no numbers.
pub(super) fn detect<'a>(document: &Document<'a>, notes: &mut Notes) -> Result<Option<Layout>> {
    let Some(head) = Head::new(document) else { return Ok(None) };
    let records = &head.records;
    let is_matrix = !document.options.no_header && head.heads_matrix(0);
    let (header, mut first) = match (document.options.header, document.options.no_header) {
        _ if is_matrix => (Some(0), 1),
        (true, _) => {
            let index = records.iter().position(|record| head.fits(record)).unwrap_or(0);
            (Some(index), index + 1)
        }
        (_, true) => (None, 0),
        _ => find_header(document, &head, notes)?,
    };
    let upper = header.and_then(|index| records[..index].last());
    let skipped: Vec<usize> = (0..first).filter(|&index| Some(index) != header).collect();
    if !skipped.is_empty() {
        let lines = some_of(skipped.iter().map(|&index| document.cite(&records[index].span)));
        notes.push(format!("skipped {lines} above the data"));
    }
    if header.is_some() && !is_matrix {
        first = after_codes(document, &head, first, notes);
    }
    let start = records.get(first).map_or(document.text.len(), |record| record.span.start);
    let header = match header {
        Some(index) => Some(records[index].clone()),
        None if document.options.no_header => None,
        None => commented_header(document, &head, start, notes),
    };
    let preamble_end = header.as_ref().map_or(start, |header| header.span.start);
    let mut names = header.map(|header| names(document, &head, &header, first)).transpose()?;
    if let (Some(names), Some(upper)) = (&mut names, upper) {
        fill_from_above(names, upper, preamble_end, &head);
    }
    let needed = names.as_ref().map_or(0, Vec::len).max(head.filled);
    let width = needed.max(head.cells);
    names.iter_mut().for_each(|names| names.resize(width, String::new()));

    let is_used = |&j: &usize| {
        records[first..].iter().any(|r| r.cells.get(j).is_some_and(|cell| !cell.text.is_empty()))
    };
    let label_column = (0..needed).find(is_used).unwrap_or(0);
    let body = start..document.text.len();
    let is_trimmed = head.is_trimmed;
    if is_trimmed {
        notes.push("many rows are shorter than the header; took their last cells as empty".into());
    }
    Ok(Some(Layout {
        names,
        preamble_end,
        is_matrix,
        body,
        width,
        needed,
        is_trimmed,
        label_column,
    }))
}

/// The first row from `first` on that does not hold codes for the columns.
fn after_codes(document: &Document, head: &Head, mut first: usize, notes: &mut Notes) -> usize {
    let is_detected = document.options.input == Content::Auto && !document.options.transpose;
    while is_detected && let Some(row) = FirstRow::new(document, head, first) {
        let verdict = row.as_codes();
        let line = || document.cite(&head.records[first].span);
        if verdict == Verdict::Odd {
            notes
                .push(format!("{} is unlike the rows below; remove it if it is no sample", line()));
        }
        if verdict != Verdict::NotData {
            break;
        }
        notes.push(format!("took {} as codes, not as a sample; --input data keeps it", line()));
        first += 1;
    }
    first
}

/// A name in a cell merged over two rows is saved in the upper one.
fn fill_from_above(names: &mut [String], upper: &Record, header_start: usize, head: &Head) {
    let is_title = upper.cells.iter().filter(|cell| !cell.text.is_empty()).count() < 2;
    if !is_title && header_start <= upper.span.end + 2 && upper.cells.len() == head.cells {
        let blanks = names.iter_mut().zip(&upper.cells).filter(|(name, _)| name.is_empty());
        blanks.for_each(|(name, cell)| *name = cell.name());
    }
}

/// The index of the header, if there is one, and of the first row of data.
fn find_header(
    document: &Document,
    head: &Head,
    notes: &mut Notes,
) -> Result<(Option<usize>, usize)> {
    let records = &head.records;
    let data = (records.iter().position(|record| head.is_data(record)))
        .or_else(|| records.iter().position(|r| document.has_numbers(r) && !head.is_names(r)))
        .unwrap_or(records.len());
    let above = &records[..data];

    if let Some(last) = above.iter().rposition(|record| head.is_names(record)) {
        // Groups may stand above the names and units below them; the names differ the most.
        let is_adjacent = |k: usize| records[k + 1].span.start - records[k].span.end <= 2;
        let is_joined = |&k: &usize| head.is_names(&records[k]) && is_adjacent(k);
        let top = (0..last).rev().take_while(is_joined).last().unwrap_or(last);
        let variety = |&k: &usize| variety(&records[k], records[top..k].last());
        let header = (top..=last).rev().max_by_key(variety).unwrap_or(last);
        let has_numbers = |&k: &usize| document.has_numbers(&records[k]);
        return Ok((Some(header), (header + 1..=last).find(has_numbers).unwrap_or(last + 1)));
    }

    let has_words = |record: &Record| record.cells.iter().any(|c| document.value(c) == Value::Word);
    let is_title = |r: &&Record| has_words(r) && (!head.fits(r) || !document.has_numbers(r));
    let first = above.iter().take_while(is_title).count();
    if let Some(title) = records[..first].last()
        && document.delimiter != Delimiter::Space
        && title.filled() > 1
        && !head.fits(title)
        && !document.has_numbers(title)
    {
        refuse!("{}", mismatch(document, head, title));
    }
    let Some(record) = records.get(first) else { return Ok((None, first)) };
    match FirstRow::new(document, head, first).map_or(Verdict::Data, |row| row.as_names()) {
        Verdict::Data => Ok((None, first)),
        Verdict::Odd => {
            let line = document.cite(&record.span);
            notes.push(format!("{line} is unlike the rows below; if it holds names, use --header"));
            Ok((None, first))
        }
        Verdict::NotData => {
            let line = document.cite(&record.span);
            notes.push(format!("took {line} as names; --no-header makes it data"));
            Ok((Some(first), first + 1))
        }
        Verdict::Unclear => refuse!(
            "{} could be names or data; say which with --header or --no-header",
            document.cite(&record.span)
        ),
    }
}

/// The number of different names. Gaps in the row above show merged cells, which may hold some.
fn variety(record: &Record, upper: Option<&Record>) -> usize {
    let is_blank = |cell: &&Cell| cell.text.is_empty();
    let upper = upper.map_or(&[][..], |upper| &upper.cells);
    let has_gaps = upper.iter().skip_while(is_blank).any(|cell| is_blank(&cell));
    let merged = upper.iter().zip(&record.cells).filter(|(_, cell)| has_gaps && is_blank(cell));
    let texts = record.cells.iter().chain(merged.map(|(upper, _)| upper)).map(|cell| cell.text);
    texts.filter(|text| !text.is_empty()).collect::<HashSet<_>>().len()
}

fn mismatch(document: &Document, head: &Head, header: &Record) -> String {
    format!(
        "{} has {}, but the rows below have {}; name every column, check --delimiter, or pass \
         over a title with --skip",
        document.cite(&header.span),
        count(header.filled(), "name"),
        count(head.filled, "cell")
    )
}

/// The header that `numpy.savetxt` writes: a comment directly above the data.
fn commented_header<'a>(
    document: &Document<'a>,
    head: &Head<'a>,
    data: usize,
    notes: &mut Notes,
) -> Option<Record<'a>> {
    let above = document.text[document.start..data].trim_end();
    let line = above.rsplit(['\n', '\r']).next()?.trim_start().strip_prefix(['#', '%'])?;
    let end = document.start + above.len();
    let record = document.records(end - line.len()..end).next()?;
    let is_header = head.is_names(&record) && !head.lacks_corner(&record);
    is_header.then(|| {
        notes.push(format!("took the comment on {} as names", document.cite(&record.span)));
        record
    })
}

fn names(document: &Document, head: &Head, header: &Record, first: usize) -> Result<Vec<String>> {
    let mut names: Vec<String> = header.cells[..header.filled()].iter().map(Cell::name).collect();
    if head.lacks_corner(header) {
        // Row names are distinct and not fractions. Otherwise a name is missing, and nobody
        // knows which.
        let mut seen = HashSet::new();
        let is_row_name = |cell: &Cell<'_>| document.number(cell).is_none_or(|x| x.fract() == 0.0);
        let mut labels = head.records[first..].iter().map(|record| &record.cells[0]);
        if !labels.all(|cell| is_row_name(cell) && seen.insert(cell.text)) {
            refuse!("{}", mismatch(document, head, header));
        }
        names.insert(0, String::new());
    }
    Ok(names)
}
