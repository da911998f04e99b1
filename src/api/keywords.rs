//! The one table of the settings that are plain values. Python's keywords and the command's flags
//! are both read through it, and take their defaults from [`Settings::default`].

use super::settings::Settings;
use super::value::{Spelled, Value};

pub(crate) struct Keyword {
    pub name: &'static str,
    /// For `--help`: the heading, the name of the value, and the text.
    pub help: [&'static str; 3],
    pub get: fn(&Settings) -> Value,
    /// `None` if the value is not allowed.
    pub set: fn(&mut Settings, &Value) -> Option<()>,
    /// The words that are allowed, and what else is.
    pub allowed: fn() -> (Vec<&'static str>, Option<&'static str>),
}

macro_rules! keywords {
    ($($heading:literal: $($field:ident $placeholder:literal $text:literal,)+)+) => {
        pub(crate) const KEYWORDS: &[Keyword] = &[$($(Keyword {
            name: stringify!($field),
            help: [$heading, $placeholder, $text],
            get: |settings| settings.$field.show(),
            set: |settings, value| Spelled::read(value).map(|value| settings.$field = value),
            allowed: || allowed(Settings::default().$field),
        },)+)+ DROP_CONSTANT];
    };
}

keywords! {
    "Options":
        gamma "G" "The extended BIC's gamma; more gives fewer edges",
        ridge "R" "Replace S by S + R diag(S); auto adds a ridge only where there is no minimum without",
        fdr "Q" "Set the penalty so that about this share of the edges is chance",
    "Real data":
        n_factors "K" "The number of hidden factors to take out, or auto",
        tails "KIND" "With student, a row counts less the farther out it lies",
        ar_order "K" "Fit the innovations of each column's autoregression of this order, or auto",
        correlation "KIND" "Pearson's correlation, one based on ranks for skewed data, or polychoric for ordinal items",
        missing "HOW" "Use the samples that have both variables, drop incomplete samples, refuse them, or use EM",
        compositional "" "Rows are counts or shares of a whole; for several wholes, repeat it with the columns of each",
        checks "" "Do not look for broken assumptions",
    "Samples":
        assume_centered "" "Take every mean as zero",
    "Solver":
        method "METHOD" "A search over graphs, or the published coordinate descent",
        tol "TOL" "The stopping tolerance",
        max_iter "N" "The most rounds of the search, or sweeps of the paper's method",
        n_threads "T" "The number of threads; the result does not depend on it [default: one for each core]",
}

/// One keyword for two fields.
const DROP_CONSTANT: Keyword = Keyword {
    name: "drop_constant",
    help: ["Samples", "isolate", "Leave constant columns out, or keep them in place with no edges"],
    get: |settings| settings.drop_constant.show(),
    set: |settings, value| {
        settings.isolate_constant = matches!(value, Value::Word(word) if word == "isolate");
        settings.drop_constant = !settings.isolate_constant && bool::read(value)?;
        Some(())
    },
    allowed: || (vec!["isolate"], bool::OTHERS),
};

fn allowed<T: Spelled>(_: T) -> (Vec<&'static str>, Option<&'static str>) {
    (T::WORDS.iter().map(|word| word.0).collect(), T::OTHERS)
}

impl Keyword {
    /// What is allowed, as a phrase.
    pub fn requirement(&self) -> String {
        let (words, others) = (self.allowed)();
        let words: Vec<String> = words.iter().map(|word| format!("'{word}'")).collect();
        match others {
            None => format!("one of {}", words.join(", ")),
            Some(others) => [vec![others.to_owned()], words].concat().join(" or "),
        }
    }
}
