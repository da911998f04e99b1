//! The default method: a local search over graphs.

mod batch;
mod best;
mod block;
mod descent;
mod graph;
mod local;
mod nearest;
mod precondition;
mod propose;
mod refit;
mod regression;
mod scan;
mod start;
mod view;

use self::descent::Descent;
use self::nearest::Nearest;
use self::refit::{Accuracy, largest, refit};
use crate::fit::{Halt, Solution};
use crate::moments::Correlations;
use crate::penalty::Penalty;
use crate::{Settings, SparseSymmetric, Status};

/// One minimisation, on the correlation scale.
#[derive(Clone, Copy)]
struct Task<'a> {
    correlations: &'a Correlations,
    penalty: Penalty<'a>,
    n_samples: Option<usize>,
    settings: &'a Settings,
    /// Present when `W` is not stored.
    nearest: Option<&'a Nearest>,
}

impl Task<'_> {
    fn size(&self) -> usize {
        self.correlations.size()
    }
}

pub(crate) fn search(
    correlations: &Correlations,
    penalty: Penalty,
    n_samples: Option<usize>,
    init: Option<&SparseSymmetric>,
    settings: &Settings,
) -> Result<Solution, Halt> {
    let t0 = std::time::Instant::now();
    let task = Task { correlations, penalty, n_samples, settings, nearest: None };
    let lazy = task.size() > knob("DENSE", 4500.0) as usize;
    let nearest = lazy.then(|| Nearest::new(&task)).transpose()?;
    tick("NEAREST", t0);
    let task = Task { nearest: nearest.as_ref(), ..task };
    let t = std::time::Instant::now();
    let mut edges = match init {
        Some(init) => init.pairs(),
        None => {
            let neighbourhoods = start::neighbourhoods(&task)?;
            let dense = start::look_dense(&neighbourhoods)
                .then(|| start::partial_correlations(&task, 1.0))
                .flatten();
            dense.unwrap_or_else(|| start::agreed(&neighbourhoods, knob("VOTES", 1.0) as usize))
        }
    };
    edges.extend(penalty.free_pairs(task.size()));
    let model = start::model(&task, edges, init)?;
    tick("START", t);
    let r = Descent::new(&task, model, init.is_some()).run(&task);
    tick("TOTAL", t0);
    if knob("STATS", 0.0) > 0.0 {
        eprintln!(
            "{}",
            STATS
                .lock()
                .unwrap()
                .iter()
                .map(|(k, v)| format!("{k}={v:.1}"))
                .collect::<Vec<_>>()
                .join(" ")
        );
    }
    STATS.lock().unwrap().clear();
    r
}

pub(crate) fn fit_graph(
    correlations: &Correlations,
    edges: Vec<(usize, usize)>,
    init: Option<&SparseSymmetric>,
    settings: &Settings,
) -> Result<Solution, Halt> {
    let penalty = Penalty { lam: settings.lam.unwrap_or(0.0), weights: None };
    let task = Task { correlations, penalty, n_samples: None, settings, nearest: None };
    let mut model = start::model(&task, edges, init)?;
    let first = model.objective(&task);
    let status = if refit(&task, &mut model, Accuracy::Converged)? {
        Status::Converged
    } else {
        Status::Stalled
    };
    let objectives = vec![first, first.min(model.objective(&task))];
    Ok(Solution {
        precision: model.precision(),
        objectives,
        loss: model.loss,
        status,
        residual: largest(&model.mismatch()),
    })
}

// TUNING
static STATS: std::sync::Mutex<std::collections::BTreeMap<String, f64>> =
    std::sync::Mutex::new(std::collections::BTreeMap::new());
fn count(name: &str, n: usize) {
    if name != "exact" && name != "lsteps" || knob("STATS", 0.0) > 1.0 {
        *STATS.lock().unwrap().entry(format!("n_{name}")).or_default() += n as f64;
    }
}
fn tick(name: &str, t: std::time::Instant) {
    *STATS.lock().unwrap().entry(name.to_string()).or_default() += t.elapsed().as_secs_f64() * 1e3;
}
fn knob(name: &str, default: f64) -> f64 {
    static K: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    K.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?)))
            .collect()
    })
    .iter()
    .find(|k| k.0 == name)
    .map_or(default, |k| k.1)
}
