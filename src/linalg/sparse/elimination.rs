//! The order of elimination and the pattern that it fills.

use std::ops::Range;

use crate::Error;
use crate::linalg::require_memory;

/// What a refusal for lack of memory calls it.
pub(crate) const FACTOR: &str = "the Cholesky factor of this graph";

/// The structure of a factor. Nodes are numbered by their *position* in the order of elimination.
/// Each has a run of *slots*: its diagonal entry, then its entries with later nodes.
#[derive(Debug)]
pub(crate) struct Elimination {
    /// The node at each position.
    pub(super) order: Vec<usize>,
    /// The position of each node.
    pub(super) position: Vec<usize>,
    /// The first position of the core.
    pub(super) n_sparse: usize,
    starts: Vec<usize>,
    /// The later position that each slot belongs to.
    pub(super) rows: Vec<usize>,
    /// The slot of each of the matrix's values.
    pub(super) value_slots: Vec<usize>,
    /// For each eliminated node, the slots of the pairs `a <= b` of its later neighbours.
    pair_slots: Vec<u32>,
    pair_starts: Vec<usize>,
}

impl Elimination {
    /// Analyses the pattern of distinct `pairs` `(i, j)` with `i < j`, which must be sorted.
    pub fn new(size: usize, pairs: &[(usize, usize)]) -> Result<Self, Error> {
        let mut graph = ShrinkingGraph::new(size, pairs);
        let (order, n_sparse) = graph.eliminate();
        let core = (size - n_sparse) as f64;
        // The inverse keeps a column for each of these, in the graph that is left and the one that is tried.
        let n_junctions =
            order[..n_sparse].iter().filter(|&&node| graph.neighbours[node].len() > 2).count();
        require_memory(
            FACTOR,
            core * (8.0 * core + 2.0 * n_junctions as f64),
            "use fewer variables or a larger penalty",
        )?;
        let mut position = vec![0; size];
        order.iter().enumerate().for_each(|(k, &node)| position[node] = k);
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for (k, &node) in order.iter().enumerate() {
            rows.push(k);
            let neighbours = graph.neighbours[node].iter().map(|&other| position[other as usize]);
            rows.extend(neighbours.filter(|&row| row > k));
            rows[starts[k]..].sort_unstable();
            starts.push(rows.len());
        }
        let [value_slots, pair_starts] = Default::default();
        let mut this = Self {
            order,
            position,
            n_sparse,
            starts,
            rows,
            value_slots,
            pair_slots: Vec::new(),
            pair_starts,
        };
        let diagonal = (0..size).map(|i| (i, i));
        this.value_slots =
            diagonal.chain(pairs.iter().copied()).map(|(i, j)| this.slot(i, j)).collect();
        this.index_pairs();
        Ok(this)
    }

    pub fn size(&self) -> usize {
        self.order.len()
    }

    /// The number of nodes that are treated as dense.
    pub fn core_size(&self) -> usize {
        self.size() - self.n_sparse
    }

    /// The number of entries in the lower triangle of the filled pattern.
    pub fn n_slots(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub(super) fn diagonal_slot(&self, k: usize) -> usize {
        self.starts[k]
    }

    #[inline(always)]
    pub(super) fn later_slots(&self, k: usize) -> Range<usize> {
        self.starts[k] + 1..self.starts[k + 1]
    }

    /// For each later neighbour of `k` in turn, the slots that join it to itself and to the rest.
    #[inline(always)]
    pub(super) fn pair_rows(&self, k: usize) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.pair_slots[self.pair_starts[k]..];
        (1..self.later_slots(k).len() + 1).rev().map(move |length| {
            let row;
            (row, rest) = rest.split_at(length);
            row
        })
    }

    /// The slots of the core, each with its row and column there.
    pub(super) fn core_slots(&self) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        let first = self.n_sparse;
        (first..self.size()).flat_map(move |k| {
            (self.starts[k]..self.starts[k + 1])
                .map(move |slot| (slot, self.rows[slot] - first, k - first))
        })
    }

    fn slot(&self, i: usize, j: usize) -> usize {
        let (a, b) = (self.position[i], self.position[j]);
        let start = self.starts[a.min(b)];
        start + self.rows[start..self.starts[a.min(b) + 1]].partition_point(|&row| row < a.max(b))
    }

    fn index_pairs(&mut self) {
        for k in 0..self.n_sparse {
            self.pair_starts.push(self.pair_slots.len());
            let later = &self.rows[self.later_slots(k)];
            for (at, &a) in later.iter().enumerate() {
                let mut slot = self.starts[a];
                for &b in &later[at..] {
                    while self.rows[slot] < b {
                        slot += 1;
                    }
                    self.pair_slots.push(slot as u32);
                }
            }
        }
    }
}

/// The graph as elimination changes it. Lists may still hold eliminated nodes, so that a hub's list
/// is not rewritten for each of its leaves.
struct ShrinkingGraph {
    neighbours: Vec<Vec<u32>>,
    degree: Vec<usize>,
    gone: Vec<bool>,
    /// `marks[b] == a` only if `b` is known to be a neighbour of `a`.
    marks: Vec<u32>,
}

impl ShrinkingGraph {
    fn new(size: usize, pairs: &[(usize, usize)]) -> Self {
        let mut degree = vec![0; size];
        pairs.iter().flat_map(|&(i, j)| [i, j]).for_each(|node| degree[node] += 1);
        let mut neighbours: Vec<Vec<u32>> =
            degree.iter().map(|&d| Vec::with_capacity(2 * d)).collect();
        for &(i, j) in pairs {
            neighbours[i].push(j as u32);
            neighbours[j].push(i as u32);
        }
        Self { neighbours, degree, gone: vec![false; size], marks: vec![u32::MAX; size] }
    }

    /// Minimum degree in rounds. No two nodes of a round are neighbours, which halves a chain each
    /// time and keeps the elimination tree shallow. Returns the order and where the core starts.
    fn eliminate(&mut self) -> (Vec<usize>, usize) {
        let size = self.degree.len();
        let (mut order, mut remaining): (Vec<usize>, Vec<usize>) =
            (Vec::new(), (0..size).collect());
        let mut touched_in = vec![usize::MAX; size];
        for round in 0.. {
            // Beyond this degree a node costs less in the dense core.
            let most = (6 + remaining.len() / 28).min(20 + remaining.len() / 128);
            let least = remaining.iter().map(|&node| self.degree[node]).min();
            let Some(least) = least.filter(|&least| least <= most) else { break };
            remaining.retain(|&node| {
                let stays =
                    self.degree[node] > (least + least / 4).max(2) || touched_in[node] == round;
                if !stays {
                    self.remove(node);
                    self.neighbours[node]
                        .iter()
                        .for_each(|&other| touched_in[other as usize] = round);
                    order.push(node);
                }
                stays
            });
        }
        let n_sparse = order.len();
        order.append(&mut remaining);
        (order, n_sparse)
    }

    /// Removes a node and joins its neighbours to each other.
    fn remove(&mut self, node: usize) {
        self.gone[node] = true;
        let mut clique = std::mem::take(&mut self.neighbours[node]);
        clique.retain(|&other| !self.gone[other as usize]);
        // Each pair is looked up in the shorter of its two lists.
        clique.sort_unstable_by_key(|&other| (self.degree[other as usize], other));
        for (at, &a) in clique.iter().enumerate() {
            self.degree[a as usize] -= 1;
            if at + 1 == clique.len() {
                break;
            }
            let list = &mut self.neighbours[a as usize];
            if list.len() > 2 * self.degree[a as usize] + 8 {
                list.retain(|&other| !self.gone[other as usize]);
            }
            list.iter().for_each(|&other| self.marks[other as usize] = a);
            for &b in &clique[at + 1..] {
                if self.marks[b as usize] != a {
                    for (from, to) in [(a, b), (b, a)] {
                        self.neighbours[from as usize].push(to);
                        self.degree[from as usize] += 1;
                    }
                }
            }
        }
        self.neighbours[node] = clique;
    }
}
