//! Lines, which may end in LF, CR or both.

use memchr::{memchr2, memchr2_iter};

/// The position of the first line end at or after `from`, or the end of the text.
pub(super) fn line_end(text: &str, from: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[from..]).map_or(text.len(), |length| from + length)
}

/// The number of lines that are not empty.
pub(super) fn count_lines(text: &str) -> usize {
    let (bytes, is_end) = (text.as_bytes(), |byte: u8| (byte == b'\n') | (byte == b'\r'));
    // Sums that fit in a byte let the compiler use vector instructions.
    let starts = |(before, at): (&[u8], &[u8])| {
        before
            .iter()
            .zip(at)
            .map(|(&before, &at)| u8::from(is_end(before) & !is_end(at)))
            .sum::<u8>()
    };
    let Some((&first, later)) = bytes.split_first() else { return 0 };
    let blocks = bytes.chunks(256).zip(later.chunks(256));
    usize::from(!is_end(first)) + blocks.map(starts).map(usize::from).sum::<usize>()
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
pub(in crate::io::read) fn line_number(text: &str, offset: usize) -> usize {
    1 + line_starts(text).take_while(|&start| start <= offset).count()
}

/// The line on which `part`, a slice of `text`, starts.
pub(in crate::io::read) fn line_of(text: &str, part: &str) -> usize {
    line_number(text, part.as_ptr().addr() - text.as_ptr().addr())
}
