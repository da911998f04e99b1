//! Why an input was refused. How a solve ended is a [`Status`](crate::Status), not an error.

use super::face::Face;
use super::variable::{Variable, list};

const GIB: f64 = (1u64 << 30) as f64;

/// Why no result could be given. Each message names the cause and the cure.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is outside its range.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    InvalidSetting {
        /// The setting.
        name: &'static str,
        /// What was given.
        value: String,
        /// What is allowed.
        requirement: String,
    },
    /// The default penalty needs the number of samples.
    #[error("{}", self.worded(Face::Library))]
    PenaltyUnknown,
    /// A matrix has no rows or no columns.
    #[error("{what} is empty ({rows} x {columns}); give at least one variable")]
    #[non_exhaustive]
    Empty {
        /// Which matrix.
        what: &'static str,
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
    },
    /// A matrix that must be square is not.
    #[error(
        "{what} is not square ({rows} x {columns}); give one row and one column for each variable"
    )]
    #[non_exhaustive]
    NotSquare {
        /// Which matrix.
        what: &'static str,
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
    },
    /// Two inputs disagree on the number of variables.
    #[error("{what} has size {found}, but there are {expected} variables; make them agree")]
    #[non_exhaustive]
    SizeMismatch {
        /// Which input.
        what: &'static str,
        /// Its size.
        found: usize,
        /// The number of variables.
        expected: usize,
    },
    /// A matrix differs from its transpose by more than rounding.
    #[error(
        "{what} is not symmetric: entry ({}, {}) is {value:?} but its mirror image is {mirror:?}; \
         correct it, or average the matrix with its transpose", row.subscript(), column.subscript()
    )]
    #[non_exhaustive]
    NotSymmetric {
        /// Which matrix.
        what: &'static str,
        /// The entry's row.
        row: Variable,
        /// The entry's column.
        column: Variable,
        /// The entry.
        value: f64,
        /// The entry across the diagonal.
        mirror: f64,
    },
    /// An entry of a symmetric matrix is NaN, infinite or otherwise impossible.
    #[error(
        "entry ({}, {}) of {what} is {value:?}, but it must be {requirement}",
        row.subscript(), column.subscript()
    )]
    #[non_exhaustive]
    InvalidEntry {
        /// Which matrix.
        what: &'static str,
        /// The entry's row.
        row: Variable,
        /// The entry's column.
        column: Variable,
        /// The entry.
        value: f64,
        /// What is allowed.
        requirement: &'static str,
    },
    /// A covariance matrix has a diagonal entry that is zero or negative.
    #[error(
        "the variance of {variable} is {variance:?}, but it must be positive; \
         leave that variable out"
    )]
    #[non_exhaustive]
    NonPositiveVariance {
        /// The variable.
        variable: Variable,
        /// Its diagonal entry.
        variance: f64,
    },
    /// A variable's units are so extreme that its precision cannot be held in an `f64`.
    #[error(
        "the standard deviation of {variable} is {deviation:.1e}, outside 1e-150 to 1e150; \
         change its units"
    )]
    #[non_exhaustive]
    ExtremeScale {
        /// The variable.
        variable: Variable,
        /// Its standard deviation.
        deviation: f64,
    },
    /// There are fewer than two samples.
    #[error("found {n_samples} sample(s), but at least 2 are needed, one in each row")]
    #[non_exhaustive]
    TooFewSamples {
        /// The number of samples.
        n_samples: usize,
    },
    /// Leaving out the samples with missing values leaves fewer than two.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    TooFewComplete {
        /// The samples that have every variable.
        n_complete: usize,
        /// All samples.
        n_samples: usize,
    },
    /// A sample holds an infinite value.
    #[error(
        "{variable} is infinite in sample {sample} (counting from 0); \
         correct it, or mark it as missing with NaN"
    )]
    #[non_exhaustive]
    InfiniteSample {
        /// The row, from 0.
        sample: usize,
        /// The column.
        variable: Variable,
    },
    /// A sample holds NaN, and [`Missing::Error`](crate::Missing::Error) is set.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    MissingSample {
        /// The row, from 0.
        sample: usize,
        /// The column.
        variable: Variable,
    },
    /// Some columns of the samples do not vary.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    Constant {
        /// The columns with fewer than two distinct values.
        variables: Vec<Variable>,
    },
    /// No column of the samples varies.
    #[error("every column is constant or empty; give at least one that varies")]
    AllConstant,
    /// A matrix that must be positive definite is not.
    #[error(
        "{what} is not positive definite (the factorisation fails at {variable}); \
         give a matrix whose eigenvalues are all positive"
    )]
    #[non_exhaustive]
    NotPositiveDefinite {
        /// Which matrix.
        what: &'static str,
        /// The pivot that failed.
        variable: Variable,
    },
    /// Some variables are linear functions of each other, and the ridge is fixed too low.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    Collinear {
        /// The collinear set.
        variables: Vec<Variable>,
        /// The ridge that was in use.
        ridge: f64,
    },
    /// The matrix has a negative eigenvalue, and the ridge is fixed too low.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    Indefinite {
        /// The variables that weigh most in the offending eigenvector.
        variables: Vec<Variable>,
        /// The smallest eigenvalue of the correlation matrix.
        eigenvalue: f64,
    },
    /// The work does not fit in this machine's memory.
    #[error(
        "{what} needs {:.1} GiB of memory, but {:.1} GiB is available; {cure}",
        *needed as f64 / GIB, *available as f64 / GIB
    )]
    #[non_exhaustive]
    TooLarge {
        /// What would have been stored.
        what: String,
        /// Bytes needed.
        needed: u64,
        /// Bytes available.
        available: u64,
        /// What to do instead.
        cure: &'static str,
    },
    /// Two settings make no sense together.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    Conflict {
        /// Each as `name` or `name=value`.
        settings: [&'static str; 2],
        /// Why, and what to do.
        cure: &'static str,
    },
    /// A setting works on rows, and the input is a covariance matrix.
    #[error("{}", self.worded(Face::Library))]
    #[non_exhaustive]
    NeedsSamples {
        /// The setting.
        setting: &'static str,
    },
    /// Nothing is left of some columns once the covariates, the groups or their past are taken out.
    #[error(
        "nothing is left of {} once {by} taken out; leave such columns out of the variables",
        list(variables)
    )]
    #[non_exhaustive]
    Explained {
        /// The columns.
        variables: Vec<Variable>,
        /// What explains them.
        by: &'static str,
    },
    /// The operating system refused to start threads.
    #[error("{}", self.worded(Face::Library))]
    Threads(String),
    /// The [`Monitor`](crate::Monitor) asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
}

impl Variable {
    /// The variable as one half of an entry's position.
    fn subscript(&self) -> String {
        if self.name.is_some() { self.to_string() } else { self.index.to_string() }
    }
}

impl Error {
    /// The message, with settings spelled as this face spells them.
    pub(crate) fn worded(&self, face: Face) -> String {
        let [missing, lam] = ["missing", "lam"].map(|setting| face.name(setting));
        let the_ridge = face.either("the ridge", "--ridge");
        match self {
            Self::InvalidSetting { name, value, requirement } => {
                format!("{} is {value}, but it must be {requirement}", face.name(name))
            }
            Self::PenaltyUnknown => format!(
                "the penalty is chosen from the number of samples: give {}, or give {lam}",
                face.either("n_samples", "it with -n (--n-samples)")
            ),
            Self::TooFewComplete { n_complete, n_samples } => format!(
                "only {n_complete} of {n_samples} samples have no missing value, but at least 2 are \
                 needed; set {missing} to \"pairwise\", or leave out the emptiest variables"
            ),
            Self::MissingSample { sample, variable } => format!(
                "{variable} is missing (NaN) in sample {sample} (counting from 0); \
                 fill it in, or set {missing} to \"pairwise\" or \"drop\""
            ),
            Self::Constant { variables } => format!(
                "no variance in {}: a constant or empty column has no correlations; leave it out{}",
                list(variables),
                face.either(
                    ", or set drop_constant to \"isolate\"",
                    " with --drop, or use --drop-constant"
                )
            ),
            Self::Collinear { variables, ridge } => format!(
                "{} are collinear, so the likelihood has no maximum with ridge {ridge}; \
                 drop one of them, raise {the_ridge} or set it to \"auto\"",
                list(variables)
            ),
            Self::Indefinite { variables, eigenvalue } => format!(
                "the correlation matrix is indefinite (eigenvalue {eigenvalue:.3e}, mostly along \
                 {}); set {the_ridge} above {:.3e} or to \"auto\"",
                list(variables),
                -eigenvalue
            ),
            Self::Conflict { settings: [first, second], cure } => {
                format!("{} does not go with {}: {cure}", face.typed(first), face.typed(second))
            }
            Self::NeedsSamples { setting } => format!(
                "{} works on the samples, but this is a covariance matrix; give the samples, or \
                 leave it out",
                face.typed(setting)
            ),
            Self::Threads(cause) => format!(
                "could not start the worker threads ({cause}); ask for fewer{}",
                face.either("", " with --threads")
            ),
            _ => self.to_string(),
        }
    }

    pub(crate) fn conflict(first: &'static str, second: &'static str, cure: &'static str) -> Self {
        Self::Conflict { settings: [first, second], cure }
    }

    pub(crate) fn setting(
        name: &'static str,
        value: impl ToString,
        requirement: impl Into<String>,
    ) -> Self {
        Self::InvalidSetting { name, value: value.to_string(), requirement: requirement.into() }
    }
}
