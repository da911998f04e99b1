//! The part of a large graph that its page shows first.

use std::collections::BTreeSet;

use crate::layout::Link;

/// Beyond this, too few of the names can be shown.
const MOST_NODES: usize = 500;
const NODES_OF_A_PART: usize = 200;
const NODES_AROUND_A_HUB: usize = 25;

/// All the nodes if they fit, else the linked ones, else what surrounds the strongest; and the number
/// of those hubs. The strongest edges would not do: they are mostly lone pairs of near duplicates.
pub(super) fn overview(size: usize, edges: &[Link]) -> (Vec<usize>, usize) {
    let mut neighbours = vec![Vec::new(); size];
    for &(i, j, partial) in edges {
        neighbours[i].push((partial.abs(), j));
        neighbours[j].push((partial.abs(), i));
    }
    let mut linked: Vec<usize> =
        (0..size).filter(|&j| size <= MOST_NODES || !neighbours[j].is_empty()).collect();
    if linked.len() <= MOST_NODES {
        return (linked, 0);
    }
    neighbours.iter_mut().for_each(|own| own.sort_by(|a, b| b.0.total_cmp(&a.0)));
    let strength = |j: usize| neighbours[j].iter().map(|link| link.0).sum::<f64>();
    // Positive numbers are ordered as their bits are.
    linked.sort_by_cached_key(|&j| (neighbours[j].len() == 1, !strength(j).to_bits()));
    let (mut nodes, mut n_hubs) = (BTreeSet::new(), 0);
    for hub in linked {
        let room = NODES_AROUND_A_HUB.min(NODES_OF_A_PART - nodes.len());
        if room > 1 && !nodes.contains(&hub) {
            let (mut near, mut at) = (vec![hub], 0);
            while let Some(&node) = near.get(at) {
                for &(_, other) in &neighbours[node] {
                    near.extend((near.len() < room && !near.contains(&other)).then_some(other));
                }
                at += 1;
            }
            nodes.extend(near);
            n_hubs += 1;
        }
    }
    (nodes.into_iter().collect(), n_hubs)
}
