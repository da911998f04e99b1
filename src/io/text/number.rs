//! What one cell says: a number in some spelling, a missing value, or a word.

use super::digits::Digits;
use crate::io::options::Decimal;

const MISSING: [&str; 14] = [
    "", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "null", "none", "<na>", "#n/a", ".", "?", "\\n",
];
const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
/// Besides the mark that is not the decimal one, these may stand between thousands.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// What a number's spelling shows about the file's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Nothing,
    Sure(Decimal),
    /// As in 1.234 or 1,234, where the mark could also separate thousands.
    Unsure(Decimal),
}

impl Mark {
    /// For a number that has the mark `found` at `at`.
    #[inline(always)]
    fn of(number: &[u8], at: usize, found: Decimal) -> Self {
        let sign = usize::from(matches!(number[0], b'-' | b'+'));
        let is_unsure = number.len() == at + 4
            && is_first_group(&number[sign..at])
            && is_digits(&number[at + 1..]);
        if is_unsure { Self::Unsure(found) } else { Self::Sure(found) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Number {
    pub value: f64,
    pub mark: Mark,
    /// Whether it has more than digits, a sign, a decimal mark and an exponent.
    pub is_decorated: bool,
}

impl Number {
    fn bare(value: f64, mark: Mark) -> Self {
        Self { value, mark, is_decorated: false }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Value {
    Number(Number),
    Missing,
    Word,
}

#[inline]
pub(super) fn classify(text: &str, decimal: Option<Decimal>) -> Value {
    match plain(text, decimal).or_else(|| decorated(text, decimal)) {
        Some(number) => Value::Number(number),
        None if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) => Value::Missing,
        None => Value::Word,
    }
}

/// Whether the text is a number under either decimal mark.
pub(in crate::io) fn is_number(text: &str) -> bool {
    matches!(classify(text, None), Value::Number(_))
}

/// A finite number as programs write it, Fortran's `1.5D+03` included.
pub(in crate::io) fn parse_number(text: &str) -> Option<f64> {
    let fortran =
        || text.contains('.').then(|| finite(text.replace(['D', 'd'], "e").as_bytes()))?;
    finite(text.as_bytes()).or_else(fortran)
}

#[inline]
fn finite(bytes: &[u8]) -> Option<f64> {
    fast_float2::parse(bytes).ok().filter(|value: &f64| value.is_finite())
}

/// The number that the bytes start with, and its length, if it is spelled as most are. Its decimal
/// mark must be among `allowed`, which is indexed by [`Decimal`].
#[inline(always)]
pub(super) fn leading(bytes: &[u8], allowed: [bool; 2]) -> Option<(Number, usize)> {
    let is_negative = *bytes.first()? == b'-';
    let whole = Digits::at(bytes, usize::from(is_negative))?;
    let at = usize::from(is_negative) + whole.length;
    let Some(found) = decimal_mark(bytes[at]).filter(|&found| allowed[found as usize]) else {
        return Some((
            Number::bare(whole.with_fraction(Digits::NONE, is_negative), Mark::Nothing),
            at,
        ));
    };
    let (value, length) = match Digits::at(bytes, at + 1) {
        Some(fraction) if !matches!(bytes[at + 1 + fraction.length], b'e' | b'E') => {
            (whole.with_fraction(fraction, is_negative), at + 1 + fraction.length)
        }
        _ => leading_with_mark(bytes, at)?,
    };
    Some((Number::bare(value, Mark::of(&bytes[..length], at, found)), length))
}

fn plain(text: &str, decimal: Option<Decimal>) -> Option<Number> {
    let bytes = text.as_bytes();
    let mark = bytes.iter().enumerate().find_map(|(at, &byte)| Some((at, decimal_mark(byte)?)));
    let Some((at, found)) = mark else { return Some(Number::bare(finite(bytes)?, Mark::Nothing)) };
    if decimal.is_some_and(|decimal| decimal != found) {
        return None;
    }
    let (value, length) = leading_with_mark(bytes, at)?;
    (length == bytes.len()).then(|| Number::bare(value, Mark::of(bytes, at, found)))
}

#[inline(always)]
fn decimal_mark(byte: u8) -> Option<Decimal> {
    match byte {
        b'.' => Some(Decimal::Point),
        b',' => Some(Decimal::Comma),
        _ => None,
    }
}

/// The finite number that the bytes start with, and its length, given where its decimal mark is.
fn leading_with_mark(bytes: &[u8], at: usize) -> Option<(f64, usize)> {
    let parsed = if bytes[at] == b'.' {
        fast_float2::parse_partial(bytes)
    } else {
        bytes.get(at + 1).filter(|next| next.is_ascii_digit())?;
        let mut buffer = [0; 64];
        let copy = &mut buffer[..bytes.len().min(64)];
        copy.copy_from_slice(&bytes[..copy.len()]);
        *copy.get_mut(at)? = b'.';
        fast_float2::parse_partial(copy)
    };
    parsed.ok().filter(|(value, _): &(f64, _)| value.is_finite())
}

/// Numbers as spreadsheets and typesetters show them: `−1`, `(1.5)`, `1.5-`, `$1,200`, `12%`.
#[cold]
fn decorated(text: &str, decimal: Option<Decimal>) -> Option<Number> {
    if text.chars().next()?.is_alphabetic() {
        return None;
    }
    let ascii = |c: char| match c {
        '−' | '–' => '-',
        '！'..='～' => char::from((c as u32 - 0xfee0) as u8),
        _ => c,
    };
    let text: String = text.chars().map(ascii).collect();
    let is_unit = |c: char| CURRENCIES.contains(&c) || c.is_whitespace();
    let text = text.trim_matches(is_unit);
    let negated = (text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')))
        .or_else(|| text.strip_prefix('-'))
        .or_else(|| text.strip_suffix('-'));
    let text = negated.unwrap_or(text);
    let percent = text.strip_suffix('%');
    let text = percent.unwrap_or(text).trim_matches(is_unit);
    if negated.is_some() && text.starts_with(['-', '+']) {
        return None;
    }
    let conventions = [Decimal::Point, Decimal::Comma].into_iter();
    let mut conventions = conventions.filter(|&mark| decimal.is_none_or(|given| given == mark));
    let (value, mark) = (plain(text, decimal).map(|number| (number.value, number.mark)))
        .or_else(|| conventions.find_map(|mark| grouped(text, mark)))
        .or_else(|| {
            text.contains(['D', 'd']).then(|| parse_number(text))?.zip(Some(Mark::Nothing))
        })?;
    let value = if percent.is_some() { value / 100.0 } else { value };
    Some(Number { value: if negated.is_some() { -value } else { value }, mark, is_decorated: true })
}

/// A number with separators between its thousands.
fn grouped(text: &str, decimal: Decimal) -> Option<(f64, Mark)> {
    let (point, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
    let separator = whole.chars().find(|c| *c == other || GAPS.contains(c))?;
    let mut groups = whole.split(separator).map(str::as_bytes);
    let is_regular = groups.next().is_some_and(is_first_group)
        && groups.all(|group| group.len() == 3 && is_digits(group))
        && is_digits(fraction.as_bytes());
    let value = finite(format!("{}.{fraction}", whole.replace(separator, "")).as_bytes());
    let mark = if text.contains(['.', ',']) { Mark::Sure(decimal) } else { Mark::Nothing };
    value.filter(|_| is_regular).zip(Some(mark))
}

#[inline]
fn is_first_group(text: &[u8]) -> bool {
    (1..=3).contains(&text.len()) && is_digits(text) && text[0] != b'0'
}

#[inline]
fn is_digits(text: &[u8]) -> bool {
    text.iter().all(u8::is_ascii_digit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leading_number_is_the_one_that_its_own_cell_would_give() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut read = 0;
        for _ in 0..20_000 {
            let mut digits =
                |most| -> String { (0..rng.usize(..most)).map(|_| rng.digit(10)).collect() };
            let (whole, fraction) = (digits(10), digits(20));
            let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
            let (sign, mark) = (pick(&["", "-"]), pick(&[".", ",", ""]));
            let end = pick(&[";", "\n", "e-7;", "E12;", "e;", "e999;", "é", ":", "/", ".5"]);
            let text = format!("{sign}{whole}{mark}{fraction}{end}12345678");
            let Some((number, length)) = leading(text.as_bytes(), [true; 2]) else { continue };
            let exact: f64 = text[..length].replace(',', ".").parse().unwrap();
            assert_eq!(number.value.to_bits(), exact.to_bits(), "{text}");
            assert_eq!(classify(&text[..length], None), Value::Number(number), "{text}");
            assert!(!text[length..].starts_with(|c: char| c.is_ascii_digit()), "{text}");
            read += 1;
        }
        assert!(read > 8000, "{read}");
    }
}
