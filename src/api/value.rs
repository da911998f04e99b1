//! A setting's value as Python and the command line give it, and how each type is read from that.

use super::choices::{Correlation, Count, Method, Missing, Ridge, Tails};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    Unset,
    Switch(bool),
    Count(usize),
    Number(f64),
    Word(String),
}

/// A type that a setting can have.
pub(crate) trait Spelled: Copy + PartialEq + 'static {
    /// The values that have a word.
    const WORDS: &[(&str, Self)] = &[];
    /// What else is allowed, as a phrase.
    const OTHERS: Option<&str> = None;

    fn read_other(_: &Value) -> Option<Self> {
        None
    }

    fn show_other(self) -> Value {
        Value::Unset
    }

    fn read(value: &Value) -> Option<Self> {
        match value {
            Value::Word(given) => {
                Self::WORDS.iter().find(|word| word.0 == given).map(|word| word.1)
            }
            _ => Self::read_other(value),
        }
    }

    fn show(self) -> Value {
        let word = Self::WORDS.iter().find(|word| word.1 == self);
        word.map_or_else(|| self.show_other(), |word| Value::Word(word.0.into()))
    }
}

impl Spelled for bool {
    const OTHERS: Option<&str> = Some("True or False");

    fn read_other(value: &Value) -> Option<Self> {
        if let Value::Switch(is_on) = value { Some(*is_on) } else { None }
    }

    fn show_other(self) -> Value {
        Value::Switch(self)
    }
}

impl Spelled for usize {
    const OTHERS: Option<&str> = Some("a positive integer");

    fn read_other(value: &Value) -> Option<Self> {
        if let Value::Count(count) = value {
            Some(*count)
        } else {
            bool::read(value).map(Self::from)
        }
    }

    fn show_other(self) -> Value {
        Value::Count(self)
    }
}

impl Spelled for f64 {
    const OTHERS: Option<&str> = Some("a number");

    fn read_other(value: &Value) -> Option<Self> {
        if let Value::Number(x) = value { Some(*x) } else { usize::read(value).map(|n| n as Self) }
    }

    fn show_other(self) -> Value {
        Value::Number(self)
    }
}

impl<T: Spelled> Spelled for Option<T> {
    const OTHERS: Option<&str> = T::OTHERS;

    fn read_other(value: &Value) -> Option<Self> {
        if *value == Value::Unset { Some(None) } else { T::read(value).map(Some) }
    }

    fn show_other(self) -> Value {
        self.map_or(Value::Unset, T::show)
    }
}

impl Spelled for Ridge {
    const WORDS: &[(&str, Self)] = &[("auto", Self::Auto)];
    const OTHERS: Option<&str> = f64::OTHERS;

    fn read_other(value: &Value) -> Option<Self> {
        f64::read(value).map(Self::Fixed)
    }
}

impl Spelled for Count {
    const WORDS: &[(&str, Self)] = &[("auto", Self::Auto)];
    const OTHERS: Option<&str> = Some("an integer that is not negative");

    fn read_other(value: &Value) -> Option<Self> {
        if let Value::Count(count) = value { Some(Self::Fixed(*count)) } else { None }
    }

    fn show_other(self) -> Value {
        if let Self::Fixed(count) = self { Value::Count(count) } else { Value::Unset }
    }
}

impl Spelled for Tails {
    const WORDS: &[(&str, Self)] =
        &[("gaussian", Self::Gaussian), ("student", Self::Student), ("auto", Self::Auto)];
}

impl Spelled for Method {
    const WORDS: &[(&str, Self)] = &[("search", Self::Search), ("paper", Self::Paper)];
}

impl Spelled for Correlation {
    const WORDS: &[(&str, Self)] = &[
        ("pearson", Self::Pearson),
        ("spearman", Self::Spearman),
        ("kendall", Self::Kendall),
        ("nonparanormal", Self::Nonparanormal),
        ("polychoric", Self::Polychoric),
        ("auto", Self::Auto),
    ];
}

impl Spelled for Missing {
    const WORDS: &[(&str, Self)] = &[
        ("pairwise", Self::Pairwise),
        ("drop", Self::Drop),
        ("error", Self::Error),
        ("em", Self::Em),
        ("auto", Self::Auto),
    ];
}
