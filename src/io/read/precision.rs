//! Reading a precision matrix back. A sparse file stays sparse.

use super::dataset::Dataset;
use super::error::{Notes, Result, refuse};
use super::options::{Content, Diagonal, ReadOptions};
use super::parsed::{Entries, Parsed};
use super::select::Directory;
use super::{format, table};
use crate::SparseSymmetric;

/// The matrix, in the order of the variables of `data` where both have names.
pub(crate) fn read_precision(
    bytes: &[u8],
    data: &Dataset,
    notes: &mut Notes,
) -> Result<SparseSymmetric> {
    let options = ReadOptions {
        input: Content::Covariance,
        diagonal: Some(Diagonal::Present),
        ..ReadOptions::default()
    };
    match format::parse(bytes, &options, notes)? {
        Parsed::Sparse(mut entries) => {
            let names = entries.names.take();
            let matrix = from_entries(entries)?;
            let order = order(names.as_deref(), matrix.size(), data, notes)?;
            let mut place = vec![0; order.len()];
            order.iter().enumerate().for_each(|(to, &from)| place[from] = to);
            Ok(SparseSymmetric::new(
                order.iter().map(|&k| matrix.diagonal()[k]).collect(),
                matrix.upper().iter().map(|&(i, j, value)| (place[i], place[j], value)).collect(),
            ))
        }
        Parsed::Table(table) => {
            let matrix = Dataset::from_table(table, &options, notes)?;
            let names = matrix.has_names.then_some(&matrix.names[..]);
            let order = order(names, matrix.names.len(), data, notes)?;
            Ok(SparseSymmetric::from_dense(table::submatrix(matrix.values, &order, &order)?)?)
        }
    }
}

/// The matrix's rows, sorted as their variables are in `data`.
fn order(
    names: Option<&[String]>,
    size: usize,
    data: &Dataset,
    notes: &mut Notes,
) -> Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..size).collect();
    let Some(names) = names else { return Ok(order) };
    let directory = Directory::new(&data.names);
    let lowered: Vec<String> = data.names.iter().map(|name| name.to_lowercase()).collect();
    let in_any_case = Directory::new(&lowered);
    let place =
        |name: &String| directory.find(name).or_else(|| in_any_case.find(&name.to_lowercase()));
    let places: Vec<_> = names.iter().map(place).collect();
    match places.iter().position(Option::is_none) {
        None => order.sort_by_key(|&k| places[k]),
        Some(_) if !data.has_names => {}
        Some(_) if places.iter().all(Option::is_none) => {
            notes.push("its names are not those of the data; matched them by position".into());
        }
        Some(k) => refuse!("{}", directory.unknown(&names[k])),
    }
    Ok(order)
}

fn from_entries(file: Entries) -> Result<SparseSymmetric> {
    let (size, columns) = file.shape;
    if size != columns {
        refuse!("the matrix is {size} x {columns}, but a precision matrix is square");
    }
    let entries = &file.entries;
    if let Some((i, j, value)) = entries.iter().find(|entry| !entry.2.is_finite()) {
        refuse!("entry ({}, {}) is {value}, but it must be finite", i + 1, j + 1);
    }
    let diagonal: Vec<f64> = entries.iter().filter(|e| e.0 == e.1).map(|e| e.2).collect();
    if diagonal.len() != size {
        refuse!("only {} of the {size} diagonal entries are given; give all", diagonal.len());
    }
    if !file.is_symmetric {
        for &(i, j, value) in entries {
            let found = entries.binary_search_by_key(&(j, i), |e| (e.0, e.1));
            let mirror = found.map_or(0.0, |k| entries[k].2);
            if (value - mirror).abs() > 1e-8 * diagonal[i].abs().sqrt() * diagonal[j].abs().sqrt() {
                let (i, j) = (i + 1, j + 1);
                refuse!("not symmetric: entry ({i}, {j}) is {value}, but ({j}, {i}) is {mirror}");
            }
        }
    }
    let lower = file.entries.into_iter().filter(|&(i, j, value)| i > j && value != 0.0);
    Ok(SparseSymmetric::new(diagonal, lower.collect()))
}
