//! Cutting text into rows and cells. Cells borrow from the text, and any row can be a start.

use std::ops::Range;

use memchr::{memchr, memchr3};

use super::lines::line_end;
use crate::io::read::options::Delimiter;
use crate::io::write::FORMULA_STARTS;

/// Spreadsheet errors, which look like comments at the start of a line.
const ERROR_CODES: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

/// What text copied from a web page has for a space.
const NO_BREAK_SPACE: char = '\u{a0}';

/// A cell, without its quotes and the spaces around it.
#[derive(Debug, Clone, Copy)]
pub(in crate::io::read) struct Cell<'a> {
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
pub(in crate::io::read) struct Record<'a> {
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

#[inline]
fn starts_comment(text: &str) -> bool {
    if let [b'0'..=b'9' | b'-', ..] = text.as_bytes() {
        return false;
    }
    let line = text.trim_start_matches(' ');
    match line.as_bytes() {
        [b'#', ..] => !ERROR_CODES.iter().any(|code| line.starts_with(code)),
        [b'%', b' ' | b'%' | b'\n' | b'\r', ..] | [b'!', ..] => true,
        [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}

/// The rows that start within a span, without blank rows and comments.
pub(in crate::io::read) struct Records<'a> {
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
    #[inline]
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

    /// Fills `values` from the row's next cells, for as long as `scan` reads the whole of each from
    /// the text that is left. That saves looking for their ends. Returns how many were read.
    #[inline(always)]
    pub fn scan_cells(
        &mut self,
        values: &mut [f64],
        scan: impl Fn(&[u8]) -> Option<(f64, usize)>,
    ) -> usize {
        if !self.in_row {
            return 0;
        }
        let (mut rest, mut count) = (&self.text.as_bytes()[self.at..], 0);
        let separators = self.separator.map_or([b' ', b'\t'], |separator| [separator; 2]);
        for slot in values {
            while let [b' ', after @ ..] = rest {
                rest = after;
            }
            let Some((value, length)) = scan(rest) else { break };
            let [next, ref after @ ..] = rest[length..] else { break };
            let goes_on = next == separators[0] || next == separators[1];
            if !goes_on && !matches!(next, b'\n' | b'\r') {
                break;
            }
            (*slot, rest, count) = (value, after, count + 1);
            if !goes_on {
                self.in_row = false;
                break;
            }
        }
        self.at = self.text.len() - rest.len();
        count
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
