//! The codes of `--na`, which stand for missing values.

use super::error::{Notes, excerpt, some_of};

/// Each list's items. One that `is_whole`, such as the decimal -99,9, is not cut at its commas.
pub(super) fn split(lists: &[String], is_whole: impl Fn(&str) -> bool) -> Vec<String> {
    let items = |list: &String| {
        let is_list = list.contains(',') && !is_whole(list);
        list.split(|c| is_list && c == ',').map(|item| item.trim().to_owned()).collect::<Vec<_>>()
    };
    lists.iter().flat_map(items).filter(|code| !code.is_empty()).collect()
}

/// Makes `code` missing however it was spelled or stored, and tells how often it occurred.
pub(super) fn blank_out<'a>(values: impl IntoIterator<Item = &'a mut f64>, code: &str) -> usize {
    let Ok(code) = code.replace(',', ".").parse::<f64>() else { return 0 };
    let matches = values.into_iter().filter(|x| **x == code || **x == f64::from(code as f32));
    matches.map(|x| *x = f64::NAN).count()
}

/// Notes the codes for which `apply` finds no cell.
pub(super) fn apply_all(codes: &[String], mut apply: impl FnMut(&str) -> bool, notes: &mut Notes) {
    let unused = some_of(codes.iter().filter(|code| !apply(code)).map(|code| excerpt(code)));
    if !unused.is_empty() {
        notes.push(format!("--na: no cell holds {unused}"));
    }
}
