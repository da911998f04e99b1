//! Finding totals and remarks below the data.

use super::document::Document;
use super::head;
use super::layout::Layout;
use super::number::Value;
use super::records::Record;
use crate::io::read::error::{Notes, some_of};

const SUMMARIES: [&str; 12] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "mean",
    "means",
    "average",
    "median",
    "sd",
    "std",
    "summe",
    "gesamt",
];
const LONGEST_FOOTER: usize = 8;

/// Where the data end.
pub(super) fn start(document: &Document, layout: &Layout, notes: &mut Notes) -> usize {
    let head = head::first_records(document);
    let mut end = layout.body.end;
    let mut skipped = Vec::new();
    for line in document.text[layout.body.clone()].rsplit(['\n', '\r']) {
        let start = line.as_ptr().addr() - document.text.as_ptr().addr();
        let Some(record) = document.records(start..start + line.len()).next() else { continue };
        let is_first = start == layout.body.start;
        if is_first
            || skipped.len() == LONGEST_FOOTER
            || !is_footer(document, layout, &head, &record)
        {
            break;
        }
        skipped.insert(0, document.cite(&record.span));
        end = start;
    }
    if !skipped.is_empty() {
        notes.push(format!("skipped {} below the data, as totals or remarks", some_of(skipped)));
    }
    end
}

fn is_footer(document: &Document, layout: &Layout, head: &[Record], record: &Record) -> bool {
    let mut cells = record.cells.iter().filter(|cell| !cell.text.is_empty());
    let Some(label) = cells.next().filter(|cell| document.value(cell) == Value::Word) else {
        return false;
    };
    // A label that also occurs above is a category, or the name of a matrix's row and column.
    let mut above = head.iter().filter(|other| other.span.start < record.span.start);
    if above.any(|other| other.cells.iter().any(|cell| cell.text == label.text)) {
        return false;
    }
    let word = label.text.trim_end_matches(':').to_lowercase();
    let is_summary = SUMMARIES.contains(&word.as_str()) && !document.options.transpose;
    let is_remark = layout.needed > 2 && cells.all(|cell| document.value(cell) == Value::Word);
    is_summary || is_remark
}
