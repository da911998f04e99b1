//! Cutting text into rows and cells. Cells borrow from the text, and any row can be a start.

use std::ops::Range;

use memchr::{memchr, memchr2, memchr2_iter, memchr3};

use crate::io::options::Delimiter;
use crate::io::write::FORMULA_STARTS;

/// Spreadsheet errors, which look like comments at the start of a line.
const ERROR_CODES: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

/// What text copied from a web page has for a space.
const NO_BREAK_SPACE: char = '\u{a0}';

/// A cell, without its quotes and the spaces around it.
#[derive(Debug, Clone, Copy)]
pub(in crate::io) struct Cell<'a> {
    pub text: &'a str,
    pub is_quoted: bool,
}

impl Cell<'_> {
    /// The cell as a name: with quotes unescaped, and without the apostrophe that guards a formula.
    pub fn name(&self) -> String {
        let unguarded =
            self.text.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS));
        let text = unguarded.unwrap_or(self.text);
        if self.is_quoted { text.replace("\"\"", "\"") } else { text.to_owned() }
    }
}

#[derive(Debug, Clone, Default)]
pub(in crate::io) struct Record<'a> {
    pub span: Range<usize>,
    pub cells: Vec<Cell<'a>>,
}

impl Record<'_> {
    /// The number of cells, not counting blank ones at the end.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_comment(&self, text: &str) -> bool {
        starts_comment(&text[self.span.clone()])
    }
}

fn starts_comment(text: &str) -> bool {
    let line = text.trim_start_matches(' ');
    match line.as_bytes() {
        [b'#', ..] => !ERROR_CODES.iter().any(|code| line.starts_with(code)),
        [b'%', b' ' | b'%' | b'\n' | b'\r', ..] | [b'!', ..] => true,
        [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}

/// The rows that start within a span, without blank rows and comments.
pub(in crate::io) struct Records<'a> {
    text: &'a str,
    /// Where the next row starts.
    pub at: usize,
    end: usize,
    /// `None` for runs of spaces and tabs.
    separator: Option<u8>,
    skips_comments: bool,
    /// The number of comment lines passed.
    pub comments: usize,
}

impl<'a> Records<'a> {
    pub fn new(
        text: &'a str,
        span: Range<usize>,
        delimiter: Delimiter,
        skips_comments: bool,
    ) -> Self {
        let separator = match delimiter {
            Delimiter::Comma => Some(b','),
            Delimiter::Tab => Some(b'\t'),
            Delimiter::Semicolon => Some(b';'),
            Delimiter::Pipe => Some(b'|'),
            Delimiter::Space => None,
        };
        Self { text, at: span.start, end: span.end, separator, skips_comments, comments: 0 }
    }

    /// Reads the next row into `record`, reusing its storage. False at the end.
    pub fn read(&mut self, record: &mut Record<'a>) -> bool {
        while self.at < self.end {
            let start = self.at;
            record.cells.clear();
            if self.skips_comments && starts_comment(&self.text[start..]) {
                self.comments += 1;
                self.at = line_end(self.text, start);
            } else {
                while self.cell(&mut record.cells) {}
            }
            record.span = start..self.at;
            self.at = (self.at + 1).min(self.text.len());
            if record.filled() > 0 {
                return true;
            }
        }
        false
    }

    /// Reads the next row in one pass if it is `values.len()` bare numbers or `NA`, as most rows of
    /// a large file are, and returns its cell in the column `wanted`. Any other row is left unread.
    pub fn read_plain(
        &mut self,
        values: &mut [f64],
        wanted: usize,
        allows_points: bool,
    ) -> Option<Cell<'a>> {
        let (bytes, separator) = (self.text.as_bytes(), self.separator?);
        let mut at = (self.at..self.end).find(|&at| !matches!(bytes[at], b'\n' | b'\r'))?;
        let (mut text, last) = ("", values.len().checked_sub(1)?);
        for (column, value) in values.iter_mut().enumerate() {
            let rest = &bytes[at..];
            let length;
            (*value, length) = match rest {
                [b'N', b'A', ..] => (f64::NAN, 2),
                _ => fast_float2::parse_partial(rest)
                    .ok()
                    .filter(|(value, _): &(f64, _)| value.is_finite())?,
            };
            let is_whole = match rest.get(length) {
                None | Some(b'\n' | b'\r') => column == last,
                Some(&next) => next == separator && column < last,
            };
            if !is_whole || (!allows_points && rest[..length].contains(&b'.')) {
                return None;
            }
            if column == wanted {
                text = &self.text[at..at + length];
            }
            at += length + 1;
        }
        self.at = at.min(bytes.len());
        Some(Cell { text, is_quoted: false })
    }

    /// Reads one cell, and tells whether more follow in this row.
    #[inline]
    fn cell(&mut self, cells: &mut Vec<Cell<'a>>) -> bool {
        let bytes = self.text.as_bytes();
        let start = self.after_spaces(self.at);
        let (text, end, is_quoted) = match self.quoted(start) {
            Some((text, end)) => (text, end, true),
            None => {
                let rest = &bytes[start..];
                let length = match self.separator {
                    Some(separator) => memchr3(separator, b'\n', b'\r', rest),
                    None => self.text[start..].find([' ', '\t', NO_BREAK_SPACE, '\n', '\r']),
                };
                let end = start + length.unwrap_or(rest.len());
                (&self.text[start..end], end, false)
            }
        };
        if self.separator.is_some() || end > start {
            cells.push(Cell { text: trim(text), is_quoted });
        }
        let has_more = !matches!(bytes.get(end), None | Some(b'\n' | b'\r'));
        self.at = end + usize::from(has_more && self.separator.is_some());
        has_more
    }

    #[inline]
    fn after_spaces(&self, from: usize) -> usize {
        if self.text.as_bytes().get(from).is_some_and(u8::is_ascii_graphic) {
            return from;
        }
        let is_space =
            |c| matches!(c, ' ' | NO_BREAK_SPACE) || (c == '\t' && self.separator != Some(b'\t'));
        self.text.len() - self.text[from..].trim_start_matches(is_space).len()
    }

    /// The content and the end of a quoted cell. A quote that does not enclose a cell is a letter.
    #[inline]
    fn quoted(&self, start: usize) -> Option<(&'a str, usize)> {
        let bytes = self.text.as_bytes();
        if bytes.get(start) != Some(&b'"') {
            return None;
        }
        let mut close = start + 1;
        loop {
            close += memchr(b'"', &bytes[close..])?;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let end = self.after_spaces(close + 1);
        let is_whole = match bytes.get(end) {
            None | Some(b'\n' | b'\r') => true,
            Some(&next) => self.separator.map_or(end > close + 1, |separator| next == separator),
        };
        is_whole.then(|| (&self.text[start + 1..close], end))
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let mut record = Record::default();
        self.read(&mut record).then_some(record)
    }
}

/// Removes spaces, and the invisible padding that exports and concatenated files leave.
#[inline]
fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}' | '\u{200b}')
        }),
    }
}

/// The position of the first line end at or after `from`, or the end of the text.
pub(super) fn line_end(text: &str, from: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[from..]).map_or(text.len(), |length| from + length)
}

/// The start of every line but the first.
fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    memchr2_iter(b'\n', b'\r', bytes).filter(|&k| !bytes[k..].starts_with(b"\r\n")).map(|k| k + 1)
}

pub(super) fn after_lines(text: &str, lines: usize) -> usize {
    lines.checked_sub(1).map_or(0, |last| line_starts(text).nth(last).unwrap_or(text.len()))
}

/// The line, from 1, that holds the byte at `offset`.
pub(in crate::io) fn line_number(text: &str, offset: usize) -> usize {
    1 + line_starts(text).take_while(|&start| start <= offset).count()
}
