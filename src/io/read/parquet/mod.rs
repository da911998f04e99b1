//! Reading Parquet: one file, or a folder of parts.

mod arrow_schema;
mod folder;
mod part;

use std::collections::HashMap;
use std::path::Path;

use bytes::Bytes;
use ndarray::{ArrayViewMut1, s};

use self::arrow_schema::Order;
use self::part::Part;
use super::design::label_columns;
use super::error::{Result, excerpt, refuse};
use super::memory::{require_bytes, zeros};
use super::options::ReadOptions;
use super::roles::Column;
use super::table::{Role, Table};

pub(super) const MAGIC: &[u8] = b"PAR1\x15";

struct Piece {
    part: Part,
    name: String,
    /// What folders such as `site=north` say of all its rows.
    keys: Vec<(String, String)>,
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table> {
    require_bytes(bytes.len() as f64)?;
    let part = Part::new(Bytes::copy_from_slice(bytes))?;
    stack(&[Piece { part, name: "the file".into(), keys: Vec::new() }], options)
}

pub(super) fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Table> {
    let pieces = folder::pieces(folder)?;
    let names = pieces[0].names();
    if let Some(other) = pieces.iter().find(|piece| piece.names() != names) {
        let (first, other) = (&pieces[0].name, &other.name);
        refuse!(
            "{other} and {first} have different columns, or another order; keep each table in a folder of its own"
        );
    }
    Ok(Table { format: format!("Parquet, in {} parts", pieces.len()), ..stack(&pieces, options)? })
}

fn stack(pieces: &[Piece], options: &ReadOptions) -> Result<Table> {
    let (first, names) = (&pieces[0].part, pieces[0].names());
    let rows = pieces.iter().map(|piece| piece.part.rows).fold(0, usize::saturating_add);
    let mut table = Table::of_numbers(zeros(names.len(), rows)?.reversed_axes(), "Parquet");
    let (index, orders) = (first.pandas_index().unwrap_or_default(), first.orders());
    let labels = |j: usize| -> Result<Option<Vec<String>>> {
        let each = pieces.iter().map(|piece| piece.labels(j)).collect::<Result<Vec<_>>>()?;
        Ok(each.into_iter().collect::<Option<Vec<_>>>().map(|each| each.concat()))
    };
    for (j, name) in names.iter().enumerate() {
        let (mut role, mut start) = (None, 0);
        for piece in pieces {
            let end = start + piece.part.rows;
            role = role.or(piece.fill(j, table.values.slice_mut(s![start..end, j]))?);
            start = end;
        }
        let order = orders.iter().find(|own| own.0 == *name && matches!(role, Some(Role::Text(_))));
        if let Some((_, order)) = order.filter(|_| j < first.names.len())
            && let Some(words) = labels(j)?
        {
            encode(&words, &categories(pieces, j, order)?, name, table.values.column_mut(j))?;
            table.ordered.push(j);
            role = Some(Role::Variable);
        }
        let column = Column { name: Some(name), values: table.values.column(j), is_first: j == 0 };
        table.roles[j] = match role.unwrap_or_else(|| column.role()) {
            Role::Variable if index.contains(name) => Role::Identifier("row names"),
            Role::Variable if j >= first.names.len() => Role::Identifier("folders' names"),
            role => role,
        };
    }
    let label_column = names.iter().position(|name| index.first() == Some(name));
    let label_column = label_column.or_else(|| table.roles.iter().position(Role::is_label));
    table.names = Some(names);
    table.row_names = label_column.map(labels).transpose()?.flatten();
    for j in label_columns(&table, options) {
        table.labels.extend(labels(j)?.map(|labels| (j, labels)));
    }
    Ok(table)
}

/// In their order. Empty if the row groups do not agree on it.
fn categories(pieces: &[Piece], j: usize, order: &Order) -> Result<Vec<String>> {
    if let Order::Listed(all) = order {
        return Ok(all.clone());
    }
    let each = pieces.iter().map(|piece| piece.part.dictionaries(j));
    let mut all = each.collect::<Result<Vec<_>>>()?.concat();
    all.retain(|own| !own.is_empty());
    all.dedup();
    Ok(if all.len() == 1 { all.remove(0) } else { Vec::new() })
}

fn encode(
    words: &[String],
    levels: &[String],
    name: &str,
    mut out: ArrayViewMut1<f64>,
) -> Result<()> {
    let codes: HashMap<&String, u32> = levels.iter().zip(0..).collect();
    for (word, out) in words.iter().zip(&mut out).filter(|(word, _)| !word.is_empty()) {
        let Some(&code) = codes.get(word) else {
            refuse!(
                "{} is ordered, but its categories are not stored in one order; code them as numbers",
                excerpt(name)
            );
        };
        *out = code.into();
    }
    Ok(())
}

impl Piece {
    fn names(&self) -> Vec<String> {
        self.part.names.iter().chain(self.own_keys().map(|key| &key.0)).cloned().collect()
    }

    /// Some writers keep the keys in the files too.
    fn own_keys(&self) -> impl Iterator<Item = &(String, String)> {
        self.keys.iter().filter(|key| !self.part.names.contains(&key.0))
    }

    fn key(&self, j: usize) -> Option<&String> {
        Some(&self.own_keys().nth(j.checked_sub(self.part.names.len())?)?.1)
    }

    fn fill(&self, j: usize, mut out: ArrayViewMut1<f64>) -> Result<Option<Role>> {
        let Some(key) = self.key(j) else { return self.part.fill(j, out) };
        let number = key.parse().ok().filter(|number: &f64| number.is_finite());
        out.fill(number.unwrap_or(f64::NAN));
        let is_text = number.is_none() && !key.is_empty();
        Ok(is_text.then(|| Role::Text("folders' names".into())))
    }

    fn labels(&self, j: usize) -> Result<Option<Vec<String>>> {
        self.key(j)
            .map_or_else(|| self.part.labels(j), |key| Ok(Some(vec![key.clone(); self.part.rows])))
    }
}
