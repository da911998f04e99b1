//! Names that stay text where a control character would act or be refused.

/// A character as JSON would escape it, such as `\u001b`.
pub(super) fn escape(c: char) -> String {
    format!("\\u{:04x}", u32::from(c))
}

/// The text with control characters escaped, but for tabs and line ends. JSON keeps its meaning.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        if c.is_control() && !matches!(c, '\t' | '\n') && !text[at..].starts_with("\r\n") {
            shown += &escape(c);
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Undoes [`escape`].
pub(in crate::io) fn unescape(text: &str) -> String {
    let mut parts = text.split("\\u");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        match part.get(..4).and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?)) {
            Some(c) => format!("{text}{c}{}", &part[4..]),
            None => format!("{text}\\u{part}"),
        }
    })
}
