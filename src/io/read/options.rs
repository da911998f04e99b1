//! The flags that settle how a file is read. Without them, everything is detected.

use clap::{Args, ValueEnum};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
pub(crate) enum Content {
    #[default]
    Auto,
    #[value(alias = "samples")]
    Data,
    #[value(alias = "correlation")]
    Covariance,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Delimiter {
    #[value(alias = ",")]
    Comma,
    #[value(alias = "\t", alias = "\\t")]
    Tab,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = "|")]
    Pipe,
    #[value(alias = " ")]
    Space,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Diagonal {
    Present,
    Absent,
}

#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Reading FILE")]
pub(crate) struct ReadOptions {
    /// Whether FILE holds samples, or a covariance or correlation matrix
    #[arg(long, value_enum, default_value_t, value_name = "KIND")]
    pub input: Content,
    /// The number of samples behind a matrix; for samples, the effective number of rows
    #[arg(short, long, value_name = "N")]
    pub n_samples: Option<f64>,
    /// Use only these variables: names, positions from 1, or ranges (age,3,5-9,first:last)
    #[arg(long, value_name = "LIST")]
    pub columns: Vec<String>,
    /// Leave these variables out
    #[arg(long, value_name = "LIST")]
    pub drop: Vec<String>,
    /// Use these columns although they look like IDs or dates
    #[arg(long, value_name = "LIST")]
    pub keep: Vec<String>,
    /// Regress these columns out of the variables; one of text or IDs counts as categories
    #[arg(long, value_name = "LIST")]
    pub covariates: Vec<String>,
    /// The column that labels the rows of one subject or run
    #[arg(long, value_name = "COLUMN")]
    pub groups: Option<String>,
    /// The column that holds each row's time, as numbers or as dates like 2024-01-31 08:30
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// The column that holds each row's weight
    #[arg(long, value_name = "COLUMN")]
    pub sample_weight: Option<String>,
    /// Variables are in rows and samples in columns, as in gene tables
    #[arg(long)]
    pub transpose: bool,
    /// The sheet of a workbook, or the array of a .npz or .mat file
    #[arg(long, visible_alias = "array", value_name = "NAME")]
    pub sheet: Option<String>,
    /// What separates cells
    #[arg(long, value_enum)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark
    #[arg(long, value_enum, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// The text's encoding, such as shift_jis or windows-1251
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The first row holds names, even if they are numbers
    #[arg(long, conflicts_with = "no_header")]
    pub header: bool,
    /// The first row holds data
    #[arg(long)]
    pub no_header: bool,
    /// Ignore this many lines at the top
    #[arg(long, default_value_t, hide_default_value = true, value_name = "LINES")]
    pub skip: usize,
    /// Lines that start with #, %, ! or // are data, not comments
    #[arg(long)]
    pub no_comments: bool,
    /// More spellings of a missing value, such as -999 or 7,8,9; may be repeated
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub na: Vec<String>,
    /// Whether a triangle includes its diagonal
    #[arg(long, value_enum)]
    pub diagonal: Option<Diagonal>,
}

impl ReadOptions {
    /// The lists that name columns about the rows: covariates, groups, times and weights.
    pub(super) fn design_lists(&self) -> Vec<String> {
        self.covariates
            .iter()
            .chain(&self.groups)
            .chain(&self.time)
            .chain(&self.sample_weight)
            .cloned()
            .collect()
    }
}
