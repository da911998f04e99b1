//! Reading the group of each variable.

use clap::ValueEnum;

use super::error::{Notes, Result, count, excerpt, refuse};
use super::options::Delimiter;
use super::select::Directory;
use super::text::{Records, decode};

const UNLISTED: &str = "other";

/// From lines with a variable's name and then its group. Other lines are passed over, such as a header
/// or variables that were not fitted.
pub(crate) fn read_node_groups(
    bytes: &[u8],
    encoding: Option<&str>,
    names: &[String],
    notes: &mut Notes,
) -> Result<Vec<String>> {
    let (text, directory) = (decode(bytes, encoding, notes)?, Directory::new(names));
    // R and pandas may write row numbers first.
    let listed = |(delimiter, first): (Delimiter, usize)| -> Vec<(usize, String)> {
        let records = Records::new(&text, 0..text.len(), delimiter, false);
        let entry = |cells: &[super::text::Cell]| {
            let words = if delimiter == Delimiter::Space { cells.len() } else { 1 };
            let group: Vec<String> =
                cells.iter().skip(first + 1).take(words).map(|cell| cell.name()).collect();
            Some((directory.find(&cells.get(first)?.name())?, group.join(" ")))
                .filter(|own| !own.1.is_empty())
        };
        records.filter_map(|record| entry(&record.cells)).collect()
    };
    // Of equals, the last wins.
    let ways = [1, 0]
        .into_iter()
        .flat_map(|first| Delimiter::value_variants().iter().rev().map(move |&own| (own, first)));
    let (mut groups, best) = (vec![None; names.len()], ways.map(listed).max_by_key(Vec::len));
    for (j, group) in best.unwrap_or_default() {
        if groups[j].replace(group.clone()).is_some_and(|earlier| earlier != group) {
            refuse!("{} is in two groups; keep one of its lines", excerpt(&names[j]));
        }
    }
    match groups.iter().filter(|group| group.is_none()).count() {
        0 => {}
        all if all == names.len() => refuse!(
            "no line has a variable's name, such as {}, and then its group; write two such columns",
            excerpt(&names[0])
        ),
        some => notes.push(format!(
            "it gives no group for {}, so that is '{UNLISTED}'",
            count(some, "variable")
        )),
    }
    Ok(groups.into_iter().map(|group| group.unwrap_or_else(|| UNLISTED.into())).collect())
}
