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

#[derive(Debug, Clone)]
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
    /// Whether a row has been begun, and has cells left.
    in_row: bool,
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
        Self {
            text,
            at: span.start,
            end: span.end,
            in_row: false,
            separator,
            skips_comments,
            comments: 0,
        }
    }

    /// Passes any comments, and tells where the next row starts. Its cells must then all be taken.
    pub fn begin_row(&mut self) -> Option<usize> {
        while self.at < self.end {
            if !(self.skips_comments && starts_comment(&self.text[self.at..])) {
                self.in_row = true;
                return Some(self.at);
            }
            self.comments += 1;
            self.leave(line_end(self.text, self.at));
        }
        None
    }

    /// The row's next cell, if `scan` reads the whole of it. That saves looking for its end first.
    #[inline(always)]
    pub fn scanned_cell<T>(
        &mut self,
        scan: impl FnOnce(&[u8]) -> Option<(T, usize)>,
    ) -> Option<(Cell<'a>, T)> {
        if !self.in_row {
            return None;
        }
        let (bytes, start) = (self.text.as_bytes(), self.after_spaces(self.at));
        let (found, length) = scan(&bytes[start..])?;
        let end = start + length;
        match (*bytes.get(end)?, self.separator) {
            (next, Some(separator)) if next == separator => self.at = end + 1,
            (b' ' | b'\t', None) => self.at = end + 1,
            (b'\n' | b'\r', _) => self.leave(end),
            _ => return None,
        }
        Some((Cell { text: &self.text[start..end], is_quoted: false }, found))
    }

    /// The row's next cell.
    pub fn cell(&mut self) -> Option<Cell<'a>> {
        while self.in_row {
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
            match bytes.get(end) {
                None | Some(b'\n' | b'\r') => self.leave(end),
                Some(_) => self.at = end + usize::from(self.separator.is_some()),
            }
            if self.separator.is_some() || end > start {
                return Some(Cell { text: trim(text), is_quoted });
            }
        }
        None
    }

    fn leave(&mut self, line_end: usize) {
        (self.at, self.in_row) = ((line_end + 1).min(self.text.len()), false);
    }

    #[inline(always)]
    fn after_spaces(&self, mut from: usize) -> usize {
        loop {
            match self.text.as_bytes().get(from) {
                Some(b'!'..=b'~') => return from,
                Some(b' ') => from += 1,
                _ => return self.after_any_spaces(from),
            }
        }
    }

    fn after_any_spaces(&self, from: usize) -> usize {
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
        loop {
            let start = self.begin_row()?;
            let cells = std::iter::from_fn(|| self.cell()).collect();
            let has_line_end = self.text[..self.at].ends_with(['\n', '\r']);
            let record = Record { span: start..self.at - usize::from(has_line_end), cells };
            if record.filled() > 0 {
                return Some(record);
            }
        }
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

/// The number of lines that are not empty.
pub(super) fn count_lines(text: &str) -> usize {
    let mut start = 0;
    let ends = memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]);
    ends.filter(|&end| std::mem::replace(&mut start, end + 1) < end).count()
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
