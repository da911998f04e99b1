//! Text as HTML and as JSON. Both are ASCII, so a page survives being saved in any encoding.

use std::fmt::Write;

pub(super) fn html(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            _ if is_plain(letter) => escaped.push(letter),
            _ if letter.is_control() => escaped.push(' '),
            _ => write!(escaped, "&#{};", u32::from(letter)).expect("a string has room"),
        }
    }
    escaped
}

/// Without `<`, so that nothing in it can end the script element around it. Only strings hold such letters.
pub(super) fn json(value: &serde_json::Value) -> String {
    let mut escaped = String::new();
    for unit in value.to_string().encode_utf16() {
        match char::from_u32(unit.into()).filter(|&letter| is_plain(letter) || letter == '"') {
            Some(letter) => escaped.push(letter),
            None => write!(escaped, "\\u{unit:04x}").expect("a string has room"),
        }
    }
    escaped
}

fn is_plain(letter: char) -> bool {
    matches!(letter, ' '..='~') && !matches!(letter, '<' | '>' | '&' | '"')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_quotes_become_text() {
        assert_eq!(html("<b>\u{e9}&\0"), "&#60;b&#62;&#233;&#38; ");
        let name = "</script><!--\"\\\n\u{1f600}";
        let text = json(&name.into());
        assert!(text.is_ascii() && !text.contains('<'));
        assert_eq!(serde_json::from_str::<String>(&text).unwrap(), name);
    }
}
