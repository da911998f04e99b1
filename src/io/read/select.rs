//! Choosing variables: by the user's lists, and by what each column holds.

use std::collections::{HashMap, HashSet};

use super::error::{Notes, Result, excerpt, refuse, some_of};
use super::options::ReadOptions;
use super::table::{Role, Table};
use crate::io::write::unescape;

/// Finds variables by name.
pub(crate) struct Directory<'a> {
    names: &'a [String],
    positions: HashMap<&'a str, usize>,
}

impl<'a> Directory<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let positions = names.iter().enumerate().map(|(j, name)| (name.as_str(), j)).collect();
        Self { names, positions }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.positions.get(name).or_else(|| self.positions.get(unescape(name).as_str())).copied()
    }

    /// Says that `name` is unknown, and what may have been meant.
    pub fn unknown(&self, name: &str) -> String {
        let hint = match self.names.iter().find(|known| known.eq_ignore_ascii_case(name)) {
            Some(close) => format!("did you mean {}?", excerpt(close)),
            None => format!("the names are {}", some_of(self.names.iter().map(|n| excerpt(n)))),
        };
        format!("no variable is called {}; {hint}", excerpt(name))
    }

    /// The positions that a flag's lists stand for, in the order given.
    pub fn resolve(&self, flag: &str, lists: &[String]) -> Result<Vec<usize>> {
        let mut chosen = Vec::new();
        for item in lists.iter().flat_map(|list| self.items(list)) {
            match self.span(item) {
                Some((first, last)) => chosen.extend(first..=last),
                None => refuse!("{flag}: {}", self.unknown(item)),
            }
        }
        let mut seen = HashSet::new();
        chosen.retain(|&j| seen.insert(j));
        Ok(chosen)
    }

    /// The items of a list. A name may itself hold a comma.
    pub fn items<'l>(&self, list: &'l str) -> Vec<&'l str> {
        if self.find(list).is_some() {
            return vec![list];
        }
        list.split(',').map(str::trim).filter(|item| !item.is_empty()).collect()
    }

    fn span(&self, item: &str) -> Option<(usize, usize)> {
        let position = |text: &str| {
            text.parse::<usize>().ok()?.checked_sub(1).filter(|&j| j < self.names.len())
        };
        let one = |text: &str| self.find(text).or_else(|| position(text));
        if let Some(j) = one(item) {
            return Some((j, j));
        }
        let (first, last) = match item.split_once(':') {
            Some((first, last)) => (one(first)?, one(last)?),
            None => item.split_once('-').and_then(|(a, b)| position(a).zip(position(b)))?,
        };
        (first <= last).then_some((first, last))
    }
}

/// The columns' names, with V1, V2, ... by position for those that have none, and a suffix on each
/// repeat so that every edge names one pair. The file's own names come first.
pub(super) fn unique_names(table: &Table, notes: &mut Notes) -> Vec<String> {
    let mut names = table.names.clone().unwrap_or_default();
    names.resize(table.values.ncols(), String::new());
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let mut repeats: HashMap<String, usize> = HashMap::new();
    let mut renamed = Vec::new();
    for (position, name) in (1..).zip(&mut names) {
        let is_invented = name.is_empty();
        if is_invented {
            *name = format!("V{position}");
        }
        let is_free =
            if is_invented { taken.insert(name.clone()) } else { !repeats.contains_key(name) };
        if is_free {
            repeats.insert(name.clone(), 0);
            continue;
        }
        let mut suffix = repeats.get(name).copied().unwrap_or(0) + 1;
        while !taken.insert(format!("{name}.{suffix}")) {
            suffix += 1;
        }
        repeats.entry(name.clone()).and_modify(|last| *last = suffix);
        *name = format!("{name}.{suffix}");
        renamed.extend((!is_invented).then(|| excerpt(name)));
    }
    if !renamed.is_empty() {
        notes.push(format!("some names are repeated; the repeats are now {}", some_of(renamed)));
    }
    names
}

/// The columns to use, after `--columns`, `--drop` and `--keep`, and without those `taken`.
pub(super) fn choose(
    table: &Table,
    names: &[String],
    taken: Vec<usize>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Vec<usize>> {
    let directory = Directory::new(names);
    let picked = directory.resolve("--columns", &options.columns)?;
    let dropped = directory.resolve("--drop", &options.drop)?;
    let dropped: HashSet<usize> = dropped.into_iter().chain(taken).collect();
    let mut kept: HashSet<usize> = picked.iter().copied().collect();
    kept.extend(directory.resolve("--keep", &options.keep)?);
    let candidates = if options.columns.is_empty() { (0..names.len()).collect() } else { picked };

    let (mut chosen, mut left_out, mut cure) = (Vec::new(), Vec::new(), "");
    for j in candidates.into_iter().filter(|j| !dropped.contains(j)) {
        let is_named = table.names.as_ref().is_some_and(|names| !names[j].is_empty());
        let name = if is_named { excerpt(&names[j]) } else { format!("column {}", j + 1) };
        match (&table.roles[j], kept.contains(&j)) {
            (Role::Variable | Role::Faulty(_), _) | (Role::Identifier(_), true) => chosen.push(j),
            (Role::Text(_), true) => refuse!("{name} holds text; code it as numbers"),
            (Role::Empty, true) => refuse!("{name} has no values; leave it out"),
            (Role::Ignored, _) => {}
            (Role::Text(kind), false) => left_out.push(format!("{name} ({kind})")),
            (Role::Empty, false) => left_out.push(format!("{name} (no values)")),
            (Role::Identifier(kind), false) => {
                left_out.push(format!("{name} ({kind})"));
                cure = "; --keep NAME uses a column of numbers anyway";
            }
        }
    }
    if !left_out.is_empty() {
        notes.push(format!("left out {}{cure}", some_of(left_out)));
    }
    if chosen.is_empty() {
        refuse!("no column of numbers is left; check --delimiter, --columns and --drop");
    }
    table.require_numbers(&chosen)?;
    Ok(chosen)
}
