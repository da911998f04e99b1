//! Running a solve from Python, with Ctrl-C heard and progress and findings shown.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use super::run::raise;
use super::settings::Options;
use crate::api::words;
use crate::linalg::{pool, release_memory};
use crate::{Error, Finding, Monitor, Progress, Settings, Stage};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);
/// Such a run may have freed much memory, and loses little by asking for it again.
const LONG_RUN: Duration = Duration::from_millis(500);
const BETWEEN_MINOR_REPORTS: Duration = Duration::from_secs(1);

/// A finding's kind, its message, and the input columns that it names.
pub(super) type Found = (&'static str, String, Vec<usize>);

pub(super) fn found(finding: &Finding) -> Found {
    let columns = finding.variables.iter().map(|variable| variable.index);
    (finding.kind.as_str(), finding.message.clone(), columns.collect())
}

enum Event {
    Progress(Progress),
    Finding(Found),
    Done,
}

/// Runs a solve in the pool and waits beside it, since only the calling thread can see Python's signals.
pub(super) fn run_watched<T: Send>(
    py: Python<'_>,
    options: Options,
    work: impl FnOnce(&Settings) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (sender, events) = channel();
    let cancelled = Arc::new(AtomicBool::new(false));
    let monitor = monitor(options.verbose.then(|| sender.clone()), Arc::clone(&cancelled));
    let (findings, announce) = (sender.clone(), options.announce);
    let monitor =
        monitor.on_finding(move |finding| drop(findings.send(Event::Finding(found(finding)))));
    let settings = Settings { monitor, ..options.settings };
    py.detach(move || {
        let (mut outcome, start) = (None, Instant::now());
        let waited = raise(Ok(pool(settings.n_threads)))?.in_place_scope(|scope| {
            scope.spawn(|_| {
                outcome = Some(catch_unwind(AssertUnwindSafe(|| work(&settings))));
                let _ = sender.send(Event::Done);
            });
            let waited = wait(&events, announce.as_ref());
            cancelled.store(true, Ordering::Relaxed);
            waited
        });
        if start.elapsed() > LONG_RUN {
            release_memory();
        }
        waited.and_then(|()| raise(outcome.expect("the scope waits for its work")))
    })
}

fn monitor(reports: Option<Sender<Event>>, cancelled: Arc<AtomicBool>) -> Monitor {
    Monitor::new(move |progress| {
        if let Some(reports) = reports.as_ref().filter(|_| progress.stage != Stage::Working) {
            let _ = reports.send(Event::Progress(*progress));
        }
        if cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })
}

/// Returns when the work is done, or with the exception that a signal handler raised.
fn wait(events: &Receiver<Event>, announce: Option<&Py<PyAny>>) -> PyResult<()> {
    let start = Instant::now();
    let mut last_shown = start;
    loop {
        let line = match events.recv_timeout(BETWEEN_SIGNAL_CHECKS) {
            Ok(Event::Done) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Ok(Event::Progress(progress)) => {
                let is_major = matches!(progress.stage, Stage::Iteration | Stage::Path);
                (is_major || last_shown.elapsed() > BETWEEN_MINOR_REPORTS).then(|| {
                    last_shown = Instant::now();
                    format!("[{:7.2} s] {}\n", start.elapsed().as_secs_f64(), describe(&progress))
                })
            }
            Ok(Event::Finding(found)) => {
                let tell = |announce: &Py<PyAny>| {
                    Python::try_attach(|py| announce.call1(py, (found,)).map(drop))
                };
                announce.and_then(tell).transpose()?;
                None
            }
            Err(RecvTimeoutError::Timeout) => None,
        };
        // There is nothing to attach to while the interpreter shuts down under a daemon thread.
        Python::try_attach(|py| {
            py.check_signals()?;
            line.map_or(Ok(()), |line| show(py, &line))
        })
        .unwrap_or(Ok(()))?;
    }
}

/// Writes through `sys.stderr`, which is what a notebook shows.
fn show(py: Python<'_>, line: &str) -> PyResult<()> {
    let stderr = py.import("sys")?.getattr("stderr")?;
    if !stderr.is_none() {
        stderr.call_method1("write", (line,))?;
    }
    Ok(())
}

fn describe(progress: &Progress) -> String {
    let stage = words::stage(progress.stage);
    let total = progress.total.map(|total| format!(" of {total}")).unwrap_or_default();
    let state = progress.objective.zip(progress.n_edges);
    let state =
        state.map(|(objective, edges)| format!(": objective {objective:.6}, {edges} edges"));
    format!("{stage} {}{total}{}", progress.done, state.unwrap_or_default())
}
