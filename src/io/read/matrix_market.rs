//! Reading the MatrixMarket exchange format.

use super::error::{Result, excerpt, refuse};
use super::memory::{require_bytes, zeros};
use super::parsed::{Entries, Parsed};
use super::table::Table;
use super::text::{line_of, parse_number};

pub(super) fn has_banner(text: &str) -> bool {
    let start = text.trim_start().strip_prefix('%').map(|rest| rest.trim_start_matches('%'));
    start.and_then(|s| s.get(..12)).is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
}

pub(super) fn read(text: &str) -> Result<Parsed> {
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let banner = lines.next().unwrap_or_default().to_lowercase();
    let words: Vec<&str> = banner.split_whitespace().skip(1).collect();
    let [
        "matrix",
        layout @ ("coordinate" | "array"),
        "real" | "double" | "integer" | "unsigned-integer",
        symmetry @ ("general" | "symmetric"),
    ] = words[..]
    else {
        refuse!(
            "MatrixMarket files of kind {} are not supported; write a real matrix, general or \
             symmetric, with scipy.io.mmwrite",
            excerpt(&words.join(" "))
        );
    };
    let is_symmetric = symmetry == "symmetric";
    let mut lines = lines.filter(|line| !line.starts_with('%'));
    let size_line = lines.next().unwrap_or_default();
    let sizes: Option<Vec<usize>> = size_line.split_whitespace().map(|n| n.parse().ok()).collect();
    let (shape, claimed) = match (layout, sizes.as_deref()) {
        ("coordinate", Some(&[rows, columns, entries])) => ((rows, columns), entries as u128),
        ("array", Some(&[rows, columns])) => {
            let (r, c) = (rows as u128, columns as u128);
            ((rows, columns), if is_symmetric { r * (r + 1) / 2 } else { r * c })
        }
        _ => refuse!("{} is not the size of a MatrixMarket {layout} file", excerpt(size_line)),
    };
    if shape.0 == 0 || shape.1 == 0 || (is_symmetric && shape.0 != shape.1) {
        refuse!("a {symmetry} matrix cannot be {} x {}; correct the size line", shape.0, shape.1);
    }
    let reader = Reader { text, shape, is_symmetric, claimed };
    if layout == "array" { reader.array(lines) } else { reader.coordinates(lines) }
}

struct Reader<'a> {
    text: &'a str,
    shape: (usize, usize),
    is_symmetric: bool,
    claimed: u128,
}

impl<'a> Reader<'a> {
    fn value(&self, word: &str) -> Result<f64> {
        match parse_number(word).or_else(|| word.parse().ok()) {
            Some(value) => Ok(value),
            None => refuse!(
                "line {}: {} is not a number; correct it, or see if the file was cut short",
                line_of(self.text, word),
                excerpt(word)
            ),
        }
    }

    /// Parses as many items as the header claims.
    fn collect<T>(
        &self,
        items: impl Iterator<Item = &'a str> + Clone,
        parse: impl Fn(&str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let found = items.clone().count();
        if found as u128 != self.claimed {
            refuse!(
                "the header claims {} entries, but the file holds {found}; it is damaged or cut \
                 short, so save it again",
                self.claimed
            );
        }
        require_bytes((found * size_of::<T>()) as f64)?;
        let mut parsed = Vec::with_capacity(found);
        for item in items {
            parsed.push(parse(item)?);
        }
        Ok(parsed)
    }

    fn array(&self, lines: impl Iterator<Item = &'a str> + Clone) -> Result<Parsed> {
        let words = lines.flat_map(str::split_whitespace);
        let values = self.collect(words, |word| self.value(word))?;
        let (rows, columns) = self.shape;
        let mut matrix = zeros(rows, columns)?;
        let first_row = |j| if self.is_symmetric { j } else { 0 };
        let places = (0..columns).flat_map(|j| (first_row(j)..rows).map(move |i| (i, j)));
        for ((i, j), value) in places.zip(values) {
            matrix[(i, j)] = value;
            if self.is_symmetric {
                matrix[(j, i)] = value;
            }
        }
        Ok(Parsed::Table(Table::of_numbers(matrix, "MatrixMarket")))
    }

    fn coordinates(&self, lines: impl Iterator<Item = &'a str> + Clone) -> Result<Parsed> {
        let mut entries = self.collect(lines, |line| self.entry(line))?;
        entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
        // Some programs add repeated entries and others keep the last.
        if let Some(pair) = entries.windows(2).find(|e| (e[0].0, e[0].1) == (e[1].0, e[1].1)) {
            refuse!("entry ({}, {}) is given twice; keep one", pair[0].0 + 1, pair[0].1 + 1);
        }
        let Self { shape, is_symmetric, .. } = *self;
        Ok(Parsed::Sparse(Entries { shape, is_symmetric, entries, names: self.names() }))
    }

    /// The names in comments such as `% 1 "age"`, if every column has one.
    fn names(&self) -> Option<Vec<String>> {
        let lines = self.text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        let mut names = Vec::new();
        for comment in lines.map_while(|line| line.strip_prefix('%')) {
            let name = comment.strip_prefix(&format!(" {} ", names.len() + 1));
            names.extend(name.and_then(|name| serde_json::from_str::<String>(name).ok()));
        }
        (names.len() == self.shape.1).then_some(names)
    }

    fn entry(&self, line: &str) -> Result<(usize, usize, f64)> {
        let mut words = line.split_whitespace();
        let mut index =
            |size| words.next()?.parse::<usize>().ok()?.checked_sub(1).filter(|&k| k < size);
        let (rows, columns) = self.shape;
        let (Some(i), Some(j), Some(value), None) =
            (index(rows), index(columns), words.next(), words.next())
        else {
            refuse!(
                "line {}: expected a row from 1 to {rows}, a column from 1 to {columns} and a \
                 value, but found {}",
                line_of(self.text, line),
                excerpt(line)
            );
        };
        let (i, j) = if self.is_symmetric { (i.max(j), i.min(j)) } else { (i, j) };
        Ok((i, j, self.value(value)?))
    }
}
