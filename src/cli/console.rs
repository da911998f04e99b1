//! Standard output for results; standard error for everything else.

use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

use super::failure::Failure;
use crate::api::face::Face;
use crate::api::words;
use crate::io::write::printable;
use crate::{Finding, Monitor, Notice, Progress, Stage};

/// Writes to standard output. A reader that has gone away, as `head` does, is not a failure.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let (mut bytes, mut out) = (Vec::new(), io::stdout().lock());
    // Names come from files, and even a pipe may end on a terminal.
    let text = write(&mut bytes).map(|()| printable(&String::from_utf8_lossy(&bytes)));
    match text.and_then(|text| out.write_all(text.as_bytes())).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::input(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(object: &Value) -> Result<(), Failure> {
    print(|out| writeln!(out, "{object:#}"))
}

pub(super) fn error(message: &str) {
    say(&format!("error: {message}"));
}

fn report(finding: &Finding) {
    say(&format!("warning: {}", finding.worded(Face::Command)));
}

pub(super) fn warn(notice: &Notice) {
    say(&format!("warning: {}", notice.worded(Face::Command)));
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn say(line: &str) {
    let printable = line.replace(char::is_control, " ");
    let _ = writeln!(io::stderr(), "{printable}");
}

/// The messages that `--quiet` turns off.
#[derive(Clone, Copy)]
pub(super) struct Console {
    pub quiet: bool,
}

impl Console {
    pub fn tell(self, line: &str) {
        if !self.quiet {
            say(line);
        }
    }

    /// Runs `work` with a progress bar, which shows only on a terminal.
    pub fn with_progress<T>(self, work: impl FnOnce(Monitor) -> T) -> T {
        let bar = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
        if self.quiet || bar.is_hidden() {
            return work(Monitor::default().on_finding(report));
        }
        let shown = Mutex::new((bar.clone(), None));
        let (under, monitor) = (
            bar.clone(),
            Monitor::new(move |progress| {
                // A thread that finds another one drawing has nothing to add.
                if let Ok(mut shown) = shown.try_lock() {
                    let (bar, stage) = &mut *shown;
                    draw(bar, stage, progress);
                }
                ControlFlow::Continue(())
            }),
        );
        let result = work(monitor.on_finding(move |finding| under.suspend(|| report(finding))));
        bar.finish_and_clear();
        result
    }
}

/// `shown` is the stage on display, and whether it has a total.
fn draw(bar: &ProgressBar, shown: &mut Option<(Stage, bool)>, progress: &Progress) {
    // The bar of a whole path or fit says more than those of its steps.
    let is_inner_step = match *shown {
        Some((Stage::Path, _)) => progress.stage != Stage::Path,
        Some((Stage::Iteration, true)) => progress.stage == Stage::Scan,
        _ => false,
    };
    if is_inner_step || progress.stage == Stage::Working {
        return bar.tick();
    }
    let (label, state) = (words::stage(progress.stage), (progress.stage, progress.total.is_some()));
    if shown.replace(state) != Some(state) {
        let count = match state {
            (_, false) => "{pos}",
            (Stage::Iteration, true) => "[{bar:24}] {pos} of about {len}",
            (_, true) => "[{bar:24}] {pos}/{len}",
        };
        let template = format!("{{spinner}} {{elapsed}} {label} {count} {{wide_msg}}");
        if let Ok(style) = ProgressStyle::with_template(&template) {
            bar.set_style(style.progress_chars("=> "));
        }
    }
    if let (Some(objective), Some(edges)) = (progress.objective, progress.n_edges) {
        bar.set_message(format!("({edges} edges, objective {objective:.4})"));
    }
    bar.update(|state| {
        state.set_len(progress.total.unwrap_or(0).max(progress.done) as u64);
        state.set_pos(progress.done as u64);
    });
}
