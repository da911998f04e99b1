//! Tables whose variables are in rows, as genes usually are.

use super::error::{Notes, Result};
use super::options::ReadOptions;
use super::select::{self, Directory};
use super::table::{Role, Table, with_columns};

/// Words in the name of a column that lists what was measured.
const FEATURES: [&str; 14] = [
    "gene",
    "genes",
    "geneid",
    "probe",
    "probeset",
    "ref",
    "symbol",
    "ensembl",
    "transcript",
    "protein",
    "otu",
    "asv",
    "taxon",
    "metabolite",
];
/// How the public archives' names of genes and probes start, and those of samples.
const FEATURE_STARTS: [&str; 6] = ["ensg0", "enst0", "ensmus", "ilmn_", "otu", "asv"];
const SAMPLE_STARTS: [&str; 7] = ["gsm", "srr", "tcga", "gtex", "sample", "patient", "subject"];

/// Notes if the names suggest that the rows are variables.
pub(super) fn hint(table: &Table, notes: &mut Notes) {
    let (Some(names), Some(rows)) = (&table.names, &table.row_names) else { return };
    let starts = |name: &str, starts: &[&str]| {
        let name = name.to_lowercase();
        starts.iter().any(|start| name.starts_with(start))
    };
    let is_feature = |row: &String| starts(row, &FEATURE_STARTS) || row.ends_with("_at");
    let label = table.roles.iter().position(Role::is_label).map(|j| names[j].to_lowercase());
    let is_listed =
        |label: String| label.split([' ', '_', '.', '-']).any(|w| FEATURES.contains(&w));
    let samples = names.iter().filter(|name| starts(name, &SAMPLE_STARTS)).count();
    if label.is_some_and(is_listed)
        || rows.iter().take(5).all(is_feature)
        || 2 * samples > names.len()
    {
        notes.push(
            "the names suggest that the rows are variables, such as genes, and the columns \
             samples; if so, use --transpose"
                .into(),
        );
    }
}

/// Turns rows into variables. Lists that name the file's columns act first, and leave `options`.
pub(super) fn transpose(
    mut table: Table,
    options: &mut ReadOptions,
    notes: &mut Notes,
) -> Result<Table> {
    let names = select::unique_names(&table, &mut Notes::new());
    let directory = Directory::new(&names);
    let (of_columns, of_rows) = (options.drop.iter().flat_map(|list| directory.items(list)))
        .map(str::to_owned)
        .partition(|item| table.names.is_some() && directory.find(item).is_some());
    options.drop = of_rows;
    let keep = std::mem::take(&mut options.keep);
    if keep.is_empty() {
        table.use_row_names();
    }
    let first = ReadOptions { drop: of_columns, keep, ..ReadOptions::default() };
    let columns = select::choose(&table, &names, Vec::new(), &first, notes)?;

    let values = with_columns(table.values, &columns)?.reversed_axes();
    let role = |column: ndarray::ArrayView1<f64>| {
        if column.iter().all(|x| x.is_nan()) { Role::Empty } else { Role::Variable }
    };
    Ok(Table {
        roles: values.columns().into_iter().map(role).collect(),
        values,
        names: table.row_names.take(),
        format: table.format + ", transposed",
        ..table
    })
}
