//! The few items with the highest positive scores.

/// Equal scores are ranked by item, so the result does not depend on the order of the offers.
#[derive(Debug, Clone)]
pub(super) struct Best<T> {
    most: usize,
    /// Highest score first.
    items: Vec<(f64, T)>,
}

impl<T: Copy + PartialOrd> Best<T> {
    pub fn new(most: usize) -> Self {
        Self { most, items: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    /// The score below which offers are refused.
    pub fn floor(&self) -> f64 {
        self.items.get(self.most - 1).map_or(0.0, |last| last.0)
    }

    pub fn offer(&mut self, score: f64, item: T) {
        let at =
            self.items.partition_point(|held| held.0 > score || (held.0 == score && held.1 < item));
        if at < self.most && score > 0.0 {
            self.items.truncate(self.most - 1);
            self.items.insert(at, (score, item));
        }
    }

    pub fn scored(&self) -> impl Iterator<Item = (f64, T)> {
        self.items.iter().copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.items.iter().map(|held| held.1)
    }
}
