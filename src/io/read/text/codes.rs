//! Missing-value codes in a text: those of `--na`, and those that its own remarks announce.

use super::body::Body;
use super::document::Document;
use super::head::first_records;
use super::layout::Layout;
use super::lines::line_end;
use super::number::{Value, classify, is_number, parse_number};
use crate::io::read::error::{Notes, count, excerpt};
use crate::io::read::missing::{self, blank_out};
use crate::io::read::options::Delimiter;

const TOPICS: [&str; 7] =
    ["missing", "nodata", "no data", "no_data", "fillvalue", "fill value", "fill_value"];
/// Stems that show a number to be a code, and not a count or a replacement.
const VERBS: [&str; 6] = ["code", "indicat", "denot", "mark", "represent", "flag"];
const LINKS: [&str; 6] = ["=", "means", "indicates", "denotes", "for", "is"];

/// The codes of `--na`, with lists taken apart.
pub(super) fn given(document: &Document) -> Vec<String> {
    let has_decimal_commas = || {
        let mut cells = first_records(document).into_iter().flat_map(|record| record.cells);
        cells.any(|cell| cell.text.contains(',') && is_number(cell.text))
    };
    missing::split(&document.options.na, |code| {
        let quote = if document.delimiter == Delimiter::Comma { "\"" } else { "" };
        document.text.contains(&format!("{quote}{code}{quote}"))
            || (is_number(code) && has_decimal_commas())
    })
}

/// With `heeds_remarks`, the lines above and below the table may announce more codes.
pub(super) fn apply(
    document: &Document,
    layout: &Layout,
    body: &mut Body,
    heeds_remarks: bool,
    notes: &mut Notes,
) {
    let is_found = |code: &str| {
        blank_out(&mut body.values, code) > 0
            || body.codes.contains(code)
            || classify(code, None) == Value::Missing
    };
    missing::apply_all(&document.options.na, is_found, notes);
    let end = body.starts.last().map_or(layout.body.end, |&row| line_end(document.text, row));
    let remarks = [&document.text[..layout.preamble_end], &document.text[end..]];
    for line in remarks.iter().flat_map(|text| text.split(['\n', '\r'])).filter(|_| heeds_remarks) {
        for (code, is_sure) in announced(line) {
            let (number, shown) = (document.line_of(line), excerpt(&code));
            if !is_sure && body.values.iter().any(|&x| Some(x) == parse_number(&code)) {
                notes.push(format!(
                    "if line {number} means that {shown} is missing, use --na {code}"
                ));
            } else if let cells @ 1.. = blank_out(&mut body.values, &code) {
                notes.push(format!(
                    "took {shown} as missing in {}, as line {number} says; --na '' keeps it",
                    count(cells, "cell")
                ));
            }
        }
    }
}

/// The numbers of "missing data are -99.99 or -999" or "9 = missing", and whether each is a code.
fn announced(line: &str) -> Vec<(String, bool)> {
    let line = line.to_lowercase().replace('=', " = ").replace('−', "-");
    let Some((before, after)) = TOPICS.iter().find_map(|topic| line.split_once(topic)) else {
        return Vec::new();
    };
    let (before, after) = (words(before), words(after));
    let is_number = |word: &str| parse_number(word).is_some();
    // No count is negative, and few start with two nines.
    let is_typical = |word: &str| word.starts_with('-') || word.starts_with("99");
    match before[..] {
        [.., code, link] if is_number(code) && LINKS.contains(&link) => {
            return vec![(code.into(), true)];
        }
        [.., code] if is_number(code) && code.starts_with('-') => return vec![(code.into(), true)],
        _ => {}
    }
    let (phrase, rest) = after.split_at(after.iter().take_while(|word| !is_number(word)).count());
    let has_verb = phrase.iter().any(|word| VERBS.iter().any(|verb| word.starts_with(verb)));
    let codes = rest.iter().filter(|word| !["or", "and"].contains(word));
    let codes = codes.take_while(|word| is_number(word));
    codes.map(|&code| (code.into(), has_verb || is_typical(code))).collect()
}

fn words(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| c.is_whitespace() || ",;:\"'()[]#".contains(c));
    words.map(|word| word.trim_end_matches('.')).filter(|word| !word.is_empty()).collect()
}
