//! Words that several messages share.

#[cfg(feature = "cli")]
use crate::Stage;

/// A share of a variance. Nothing explains all of it.
pub(crate) fn percent(share: f64) -> String {
    if share < 0.99 { format!("{:.0}%", 100.0 * share) } else { "over 99%".into() }
}

#[cfg(feature = "cli")]
pub(crate) fn stage(stage: Stage) -> &'static str {
    match stage {
        Stage::Moments => "correlations",
        Stage::Start => "first graph",
        Stage::Scan => "scan of all pairs",
        Stage::Iteration => "iteration",
        Stage::Path => "penalty",
        Stage::Sampling => "sweep",
        Stage::Working => "step",
    }
}

/// What to say in place of a panic.
#[cfg(feature = "cli")]
pub(crate) fn internal_error(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("internal error in l0precision ({text}); please report it, with the input")
}
