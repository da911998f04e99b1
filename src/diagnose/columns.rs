//! Which columns have which flaw.

use rayon::prelude::*;

use super::scope::Scope;
use super::shape::Shape;
use super::survey::Survey;
use crate::moments::Table;

/// A column is skewed beyond this quantile skewness, which `exp(0.3 z)` has, and beyond chance:
/// this many times `1 / sqrt(n)`.
const SKEWED: f64 = 0.19;
const SKEW_BY_CHANCE: f64 = 3.3;
/// A column is autocorrelated beyond this, and beyond chance.
const AUTOCORRELATED: f64 = 0.3;
const LAG_BY_CHANCE: f64 = 4.5;
/// Beyond this autocorrelation it wanders, as a price does.
const WANDERS: f64 = 0.96;
/// The share of one value from which an ordinal column, or any other, counts as mostly that.
const RARE_ITEM: f64 = 0.9;
const RARE_AMOUNT: f64 = 0.5;
/// A column was filled in if this share of its values look so, and more than chance gives.
const FILLED: f64 = 0.15;
const FILLED_BY_CHANCE: f64 = 3.0;
/// A flaw is the table's if this share of the columns has it.
const MANY_SKEWED: f64 = 0.05;

#[derive(Debug, Clone)]
pub(crate) struct Columns(Vec<Shape>);

impl Columns {
    pub fn of(table: &Table, scope: Scope) -> Self {
        let columns = (0..table.shape().1).into_par_iter().with_min_len(8);
        let (shapes, bias) = (
            columns.map(|j| Shape::of(table.column(j), table.extent(j), scope)),
            table.rows.centring_bias(1),
        );
        Self(shapes.map(|shape| Shape { lag: (shape.lag - bias).min(1.0), ..shape }).collect())
    }

    pub fn select(&self, kept: &[usize]) -> Self {
        Self(kept.iter().map(|&j| self.0[j].clone()).collect())
    }

    /// The columns with a positive score, the highest first.
    fn ranked(&self, score: impl Fn(&Shape) -> f64) -> Vec<usize> {
        let mut found: Vec<usize> =
            (0..self.0.len()).filter(|&j| score(&self.0[j]) > 0.0).collect();
        found.sort_by(|&a, &b| score(&self.0[b]).total_cmp(&score(&self.0[a])));
        found
    }

    /// The continuous columns that are skewed, unless they are too few to matter.
    fn skewed(&self) -> Vec<usize> {
        let excess = |shape: &Shape| {
            shape.skew.abs() - SKEWED.max(SKEW_BY_CHANCE / shape.independent_count().sqrt())
        };
        let skewed = self.ranked(|shape| if shape.is_ordinal { 0.0 } else { excess(shape) });
        if skewed.len() as f64 >= MANY_SKEWED * self.0.len() as f64 { skewed } else { Vec::new() }
    }

    pub fn autocorrelated(&self) -> Vec<usize> {
        self.ranked(|shape| {
            shape.lag.abs() - AUTOCORRELATED.max(LAG_BY_CHANCE / shape.count.sqrt())
        })
    }

    /// The columns in the order of their autocorrelation.
    pub fn by_autocorrelation(&self) -> Vec<usize> {
        self.ranked(|shape| shape.lag.abs())
    }

    pub fn lag(&self, j: usize) -> f64 {
        self.0[j].lag
    }

    pub fn wanders(&self, j: usize) -> bool {
        self.0[j].lag > WANDERS
    }

    /// The columns that look carried forward or interpolated.
    pub fn filled(&self) -> Vec<usize> {
        self.ranked(|shape| shape.filled - FILLED.max(FILLED_BY_CHANCE / shape.count.sqrt()))
    }

    /// The skewed columns or else the continuous ones with heavy tails of their own, unless they are few.
    pub fn far_from_normal(&self, survey: &Survey) -> Vec<usize> {
        let skewed = self.skewed();
        if skewed.is_empty() { survey.own_tails(|j| !self.0[j].is_ordinal) } else { skewed }
    }

    /// The columns that mostly hold one value.
    pub fn rare(&self) -> Vec<usize> {
        let least = |shape: &Shape| if shape.is_ordinal { RARE_ITEM } else { RARE_AMOUNT };
        self.ranked(|shape| if shape.mode.1 >= least(shape) { shape.mode.1 } else { 0.0 })
    }

    pub fn mode(&self, j: usize) -> f64 {
        self.0[j].mode.0
    }

    /// The gross value that is seen most, the columns that hold it, and how often it is seen: twice
    /// for a column in which it repeats.
    pub fn gross(&self) -> Option<(f64, Vec<usize>, usize)> {
        let mut found: Vec<(f64, bool, usize)> = (self.0.iter().zip(0..))
            .filter_map(|(shape, j)| shape.gross.map(|(x, repeats)| (x, repeats, j)))
            .collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let weight = |same: &&[(f64, bool, usize)]| {
            same.iter().map(|entry| 1 + usize::from(entry.1)).sum::<usize>()
        };
        let same = found.chunk_by(|a, b| a.0 == b.0).max_by_key(weight)?;
        let is_code = weight(&same) > 1;
        let named = if is_code {
            same.iter().collect()
        } else {
            same.iter().chain(found.iter().filter(|entry| entry.2 != same[0].2)).collect::<Vec<_>>()
        };
        Some((same[0].0, named.iter().map(|entry| entry.2).collect(), weight(&same)))
    }
}
