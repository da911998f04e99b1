//! A flag for each of the library's keywords.

use clap::builder::{PossibleValuesParser, StringValueParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::Settings;
use crate::api::face::Face;
use crate::api::keywords::{KEYWORDS, Keyword};
use crate::api::value::Value;

/// The one keyword whose switch may instead list columns, once for each whole.
const WHOLES: &str = "compositional";

/// The settings that the flags ask for, and the list for each whole.
pub(super) struct Flags(pub Settings, pub Vec<String>);

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        let auto =
            Arg::new("auto").long("auto").action(ArgAction::SetTrue).help_heading("Real data");
        let auto = auto.help("For real data: choose the factors, tails, autoregression, correlation and missing values, where no flag sets them");
        command.arg(auto).args(KEYWORDS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(
            if matches.get_flag("auto") { Settings::auto() } else { Settings::default() },
            Vec::new(),
        );
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for Keyword { name, set, .. } in KEYWORDS {
            if *name == WHOLES {
                self.0.compositional = matches.contains_id(WHOLES);
                self.1 = matches.get_many(WHOLES).into_iter().flatten().cloned().collect();
            } else if matches.value_source(name) == Some(ValueSource::CommandLine) {
                // The parser has tried the value already.
                matches.get_one(name).and_then(|value| set(&mut self.0, value));
            }
        }
        Ok(())
    }
}

fn flag(keyword: &'static Keyword) -> Arg {
    let [heading, placeholder, text] = keyword.help;
    let long = Face::Command.name(keyword.name).split_off(2);
    let heading = Some(heading).filter(|&heading| heading != "Options");
    let flag = Arg::new(keyword.name).long(&long).help_heading(heading).help(text);
    if keyword.name == WHOLES {
        return flag
            .value_name("LIST")
            .num_args(0..=1)
            .require_equals(true)
            .action(ArgAction::Append);
    }
    let checked = move |text: String| {
        let value = parse(text);
        let is_allowed = (keyword.set)(&mut Settings::default(), &value).is_some();
        if is_allowed { Ok(value) } else { Err(format!("give {}", keyword.requirement())) }
    };
    let flag = match (keyword.allowed)() {
        (words, None) => flag.value_parser(PossibleValuesParser::new(words).try_map(checked)),
        _ => flag.value_parser(StringValueParser::new().try_map(checked)),
    };
    let default = match (keyword.get)(&Settings::default()) {
        Value::Switch(true) => return flag.long(format!("no-{long}")).action(ArgAction::SetFalse),
        Value::Switch(false) if placeholder.is_empty() => return flag.action(ArgAction::SetTrue),
        // The word needs an equals sign, or a file name after the switch would be taken for it.
        Value::Switch(false) => {
            return flag
                .value_name(placeholder)
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("true");
        }
        Value::Unset => return flag.value_name(placeholder),
        Value::Count(count) => count.to_string(),
        Value::Number(number) => format!("{number:?}"),
        Value::Word(word) => word,
    };
    flag.value_name(placeholder).default_value(default)
}

fn parse(text: String) -> Value {
    let switch = text.parse().map(Value::Switch).ok();
    let count = text.parse().map(Value::Count).ok();
    switch.or(count).or(text.parse().map(Value::Number).ok()).unwrap_or(Value::Word(text))
}
