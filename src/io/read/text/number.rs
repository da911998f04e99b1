//! What one cell says: a number in some spelling, a missing value, or a word.

use crate::io::read::options::Decimal;

const MISSING: [&str; 14] = [
    "", "na", "n/a", "n.a.", "nan", "-nan", "+nan", "null", "none", "<na>", "#n/a", ".", "?", "\\n",
];
/// As programs write them, and spreadsheets in English, German, French, Spanish and Italian.
const TRUE: [&str; 5] = ["true", "wahr", "vrai", "verdadero", "vero"];
const FALSE: [&str; 4] = ["false", "falsch", "faux", "falso"];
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Number {
    pub value: f64,
    pub mark: Mark,
    /// Whether it has more than digits, a sign, a decimal mark and an exponent.
    pub is_decorated: bool,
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
pub(in crate::io::read) fn is_number(text: &str) -> bool {
    matches!(classify(text, None), Value::Number(_))
}

/// A finite number as programs write it, Fortran's `1.5D+03` included.
pub(in crate::io::read) fn parse_number(text: &str) -> Option<f64> {
    let fortran =
        || text.contains('.').then(|| finite(text.replace(['D', 'd'], "e").as_bytes()))?;
    finite(text.as_bytes()).or_else(fortran)
}

#[inline]
fn finite(bytes: &[u8]) -> Option<f64> {
    fast_float2::parse(bytes).ok().filter(|value: &f64| value.is_finite())
}

#[inline]
fn plain(text: &str, decimal: Option<Decimal>) -> Option<Number> {
    let bytes = text.as_bytes();
    let Some(at) = bytes.iter().position(|&b| b == b'.' || b == b',') else {
        return Some(Number { value: finite(bytes)?, mark: Mark::Nothing, is_decorated: false });
    };
    let found = if bytes[at] == b'.' { Decimal::Point } else { Decimal::Comma };
    if decimal.is_some_and(|decimal| decimal != found) {
        return None;
    }
    let value = if found == Decimal::Point {
        finite(bytes)?
    } else {
        bytes.get(at + 1).filter(|next| next.is_ascii_digit())?;
        let mut buffer = [0; 64];
        let copy = buffer.get_mut(..bytes.len())?;
        copy.copy_from_slice(bytes);
        copy[at] = b'.';
        finite(copy)?
    };
    let mark = if is_unsure(bytes, at) { Mark::Unsure(found) } else { Mark::Sure(found) };
    Some(Number { value, mark, is_decorated: false })
}

/// Whether the number's only mark, at `at`, could separate thousands.
#[inline]
pub(super) fn is_unsure(number: &[u8], at: usize) -> bool {
    let sign = usize::from(matches!(number[0], b'-' | b'+'));
    number.len() == at + 4 && is_first_group(&number[sign..at]) && is_digits(&number[at + 1..])
}

/// Numbers as spreadsheets and typesetters show them: `−1`, `(1.5)`, `1.5-`, `$1,200`, `12%`, `TRUE`.
#[cold]
fn decorated(text: &str, decimal: Option<Decimal>) -> Option<Number> {
    if text.chars().next()?.is_alphabetic() {
        return boolean(text).map(|value| Number {
            value,
            mark: Mark::Nothing,
            is_decorated: true,
        });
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

pub(super) fn boolean(text: &str) -> Option<f64> {
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(&TRUE) { Some(1.0) } else { is_among(&FALSE).then_some(0.0) }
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
