//! The public types, and the checks of what users put into them.

pub(crate) mod certificate;
pub(crate) mod choices;
pub(crate) mod error;
pub(crate) mod face;
pub(crate) mod finding;
pub(crate) mod fit;
pub(crate) mod grid;
pub(crate) mod input;
#[cfg(feature = "cli")]
pub(crate) mod keywords;
pub(crate) mod matrix;
pub(crate) mod model;
pub(crate) mod notice;
pub(crate) mod posterior;
pub(crate) mod progress;
pub(crate) mod settings;
pub(crate) mod sparse;
#[cfg(feature = "cli")]
pub(crate) mod value;
pub(crate) mod variable;
pub(crate) mod weights;
pub(crate) mod words;
