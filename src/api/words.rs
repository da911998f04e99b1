//! The words that the command line and Python share.

use crate::Stage;

pub(crate) fn stage(stage: Stage) -> &'static str {
    match stage {
        Stage::Moments => "correlations",
        Stage::Start => "first graph",
        Stage::Scan => "scan of all pairs",
        Stage::Iteration => "iteration",
        Stage::Path => "penalty",
        Stage::Working => "step",
    }
}

/// What to say in place of a panic.
pub(crate) fn internal_error(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("internal error in l0precision ({text}); please report it, with the input")
}
