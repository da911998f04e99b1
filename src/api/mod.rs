//! The public types, and the checks of what users put into them.

pub(crate) mod certificate;
pub(crate) mod error;
pub(crate) mod fit;
pub(crate) mod grid;
pub(crate) mod input;
pub(crate) mod matrix;
pub(crate) mod notice;
pub(crate) mod progress;
pub(crate) mod settings;
pub(crate) mod sparse;
pub(crate) mod variable;
pub(crate) mod weights;
#[cfg(feature = "cli")]
pub(crate) mod words;
