//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::lines::line_number;
use crate::io::read::error::{Notes, Result, refuse};
use crate::io::read::memory::require_bytes;

/// How much of the file shows whether it is text.
const SAMPLE: usize = 4096;
/// One byte of another encoding takes up to this many in UTF-8.
const MOST_GROWTH: f64 = 3.0;

pub(in crate::io::read) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
    notes: &mut Notes,
) -> Result<Cow<'a, str>> {
    let given = match label.map(|label| (label, by_label(label))) {
        Some((label, None)) => refuse!(
            "--encoding {label} is not known; try utf-8, utf-16, windows-1252, macintosh, gbk or \
             shift_jis"
        ),
        given => given.and_then(|(_, encoding)| encoding),
    };
    let (marked, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (None, bytes),
    };
    let text = match marked.or(given).or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) if encoding != UTF_8 => {
            require_bytes(MOST_GROWTH * bytes.len() as f64)?;
            let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
            if has_errors {
                let line = line_number(&text, text.find('\u{fffd}').unwrap_or(0));
                refuse!("line {line} is not valid {}; name the right --encoding", encoding.name());
            }
            text
        }
        _ => mostly_utf8(bytes, notes)?,
    };
    let is_binary = |c: &char| c.is_control() && !c.is_whitespace();
    if text.chars().take(SAMPLE).filter(is_binary).count() * 16 > text.len().min(SAMPLE) {
        refuse!(
            "this is not text, .npy, .npz, .mat, .mtx, .xlsx or Parquet; save it as one of those"
        );
    }
    Ok(text)
}

/// Takes Python's spellings, such as `latin-1` and `utf_8`, as well as the web's.
fn by_label(label: &str) -> Option<&'static Encoding> {
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['_', '-'], "")];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// In UTF-16, every other byte of digits and separators is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let is_high = |k: usize| {
        2 * pairs.iter().filter(|pair| pair[k] == 0 && pair[1 - k] != 0).count() > pairs.len()
    };
    if is_high(1) { Some(UTF_16LE) } else { is_high(0).then_some(UTF_16BE) }
}

/// UTF-8, with Windows-1252 for the bytes that are not. The guess can only affect names.
fn mostly_utf8<'a>(bytes: &'a [u8], notes: &mut Notes) -> Result<Cow<'a, str>> {
    let valid = match str::from_utf8(bytes) {
        Ok(text) => return Ok(text.into()),
        Err(error) => error.valid_up_to(),
    };
    require_bytes(MOST_GROWTH * bytes.len() as f64)?;
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    notes.push(format!(
        "line {} is not UTF-8; assumed the encoding Windows-1252. If names look wrong, set \
         --encoding",
        line_number(&text, valid)
    ));
    Ok(text.into())
}
