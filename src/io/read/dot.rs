//! Reading the edges of a graph in Graphviz's DOT language.

use super::error::{Result, refuse};

pub(super) fn is_graph(text: &str) -> bool {
    text.split_once('{').is_some_and(|(start, _)| {
        let mut words = start.split_whitespace().skip_while(|&word| word == "strict");
        matches!(words.next(), Some("graph" | "digraph")) && words.nth(1).is_none()
    })
}

pub(super) fn edges(text: &str) -> Result<Vec<[String; 2]>> {
    let (mut edges, mut rest) = (Vec::new(), text.trim());
    let (mut last, mut is_joined) = (None, false);
    while let Some(first) = rest.chars().next() {
        if let Some((name, after)) = identifier(rest) {
            edges.extend(last.take().filter(|_| is_joined).map(|last| [last, name.clone()]));
            (last, is_joined, rest) = (Some(name), false, after);
        } else if is_joined || (rest.starts_with("--") || rest.starts_with("->")) && last.is_none()
        {
            refuse!("an edge of this DOT file does not join two names; write each as a -- b");
        } else if rest.starts_with("--") || rest.starts_with("->") {
            (is_joined, rest) = (true, &rest[2..]);
        } else if rest.starts_with("//") || rest.starts_with("/*") || first == '#' {
            let end = if rest.starts_with("/*") { "*/" } else { "\n" };
            rest = rest.split_once(end).unwrap_or_default().1;
        } else {
            (last, rest) = (None, &rest[first.len_utf8()..]);
        }
        rest = rest.trim_start();
    }
    if !text.trim_end().ends_with('}') {
        refuse!("the DOT file is cut short; write it again");
    }
    Ok(edges)
}

/// The name that the text starts with, and what follows it.
fn identifier(text: &str) -> Option<(String, &str)> {
    let Some(quoted) = text.strip_prefix('"') else {
        let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || "_.:".contains(c));
        return (rest.len() < text.len()).then(|| (text[..text.len() - rest.len()].into(), rest));
    };
    let (mut name, mut letters) = (String::new(), quoted.chars());
    loop {
        match letters.next()? {
            '"' => return Some((name, letters.as_str())),
            '\\' if letters.as_str().starts_with(['"', '\\']) => name.extend(letters.next()),
            letter => name.push(letter),
        }
    }
}
