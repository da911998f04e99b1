//! Connected components, while edges are added.

/// A forest in which each component is one tree.
#[derive(Clone)]
pub(crate) struct Components {
    parents: Vec<usize>,
}

impl Components {
    pub fn new(size: usize, edges: &[(usize, usize)]) -> Self {
        let mut this = Self { parents: (0..size).collect() };
        for &edge in edges {
            this.join(edge);
        }
        this
    }

    /// The node that stands for this one's component.
    pub fn root(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    /// Adds an edge, and returns whether its ends were in different components.
    pub fn join(&mut self, (i, j): (usize, usize)) -> bool {
        let (first, second) = (self.root(i), self.root(j));
        self.parents[first] = second;
        first != second
    }
}
