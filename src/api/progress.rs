//! One callback for progress and cancelling.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::{Error, Finding};

/// What the solver is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Turning samples into correlations.
    Moments,
    /// Choosing the first graph.
    Start,
    /// Passing over all pairs of variables.
    Scan,
    /// An iteration has ended.
    Iteration,
    /// A fit of a path has ended.
    Path,
    /// Nothing new to show: this report is only a chance to cancel.
    Working,
    /// A sweep of a posterior's chains has ended.
    Sampling,
}

/// A report to a [`Monitor`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the solver is doing.
    pub stage: Stage,
    /// Steps of this stage that are done.
    pub done: usize,
    /// Steps of this stage in all, where that is known. For iterations it is an estimate.
    pub total: Option<usize>,
    /// The objective on the correlation scale, after an iteration.
    pub objective: Option<f64>,
    /// The number of edges, after an iteration.
    pub n_edges: Option<usize>,
}

type Callback = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;
type Listener = dyn Fn(&Finding) + Send + Sync;

/// Watches a solve, and may cancel it. The default does nothing.
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Callback>>, Option<Arc<Listener>>);

impl Monitor {
    /// Calls `callback` many times a second, from any thread. `Break` ends the solve with
    /// [`Error::Cancelled`].
    pub fn new(callback: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)), None)
    }

    /// Also calls `listener` with each finding as soon as it is made, which is mostly before the solve.
    #[must_use]
    pub fn on_finding(self, listener: impl Fn(&Finding) + Send + Sync + 'static) -> Self {
        Self(self.0, Some(Arc::new(listener)))
    }

    pub(crate) fn announce(&self, finding: &Finding) {
        self.1.iter().for_each(|listener| listener(finding));
    }

    /// Cancels when `loud` does, but shows it no progress.
    pub(crate) fn silent(loud: &Self) -> Self {
        let loud = loud.clone();
        Self::new(move |_| loud.check().map_or(ControlFlow::Break(()), ControlFlow::Continue))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.step(Stage::Working, 0, 0)
    }

    pub(crate) fn step(&self, stage: Stage, done: usize, total: usize) -> Result<(), Error> {
        let total = (total > 0).then_some(total);
        self.report(&Progress { stage, done, total, objective: None, n_edges: None })
    }

    pub(crate) fn iteration(
        &self,
        done: usize,
        total: Option<usize>,
        objective: f64,
        n_edges: usize,
    ) -> Result<(), Error> {
        self.report(&Progress {
            stage: Stage::Iteration,
            done,
            total,
            objective: Some(objective),
            n_edges: Some(n_edges),
        })
    }

    fn report(&self, progress: &Progress) -> Result<(), Error> {
        match &self.0 {
            Some(callback) if callback(progress).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Monitor").field(&self.0.is_some()).finish()
    }
}
