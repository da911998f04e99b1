//! How a message spells a setting, which depends on who reads it.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Face {
    /// Python and Rust.
    Library,
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Command,
}

impl Face {
    /// A setting's name. Anything that is no plain keyword, such as "an edge", is left alone.
    pub fn name(self, setting: &str) -> String {
        match (self, setting) {
            (Self::Library, _) => setting.into(),
            _ if setting.contains(' ') => setting.into(),
            (_, "lam") => "--lambda".into(),
            (_, "lams") => "--lambdas".into(),
            (_, "n_lams") => "--n-lambdas".into(),
            (_, "n_samples") => "-n".into(),
            (_, "n_threads") => "--threads".into(),
            _ => format!("--{}", setting.replace('_', "-")),
        }
    }

    /// A setting as a user would type it: `name`, or `name=word` where `word` is a string or `True`.
    pub fn typed(self, setting: &str) -> String {
        match (self, setting.split_once('=')) {
            (_, None) | (Self::Command, Some((_, "True"))) => {
                self.name(setting.trim_end_matches("=True"))
            }
            (Self::Command, Some((name, value))) => format!("{} {value}", self.name(name)),
            (_, Some((name, word))) if word.starts_with(char::is_lowercase) => {
                format!("{name}=\"{word}\"")
            }
            _ => setting.into(),
        }
    }

    /// One phrase or the other.
    pub fn either<'a>(self, library: &'a str, command: &'a str) -> &'a str {
        if self == Self::Library { library } else { command }
    }
}
