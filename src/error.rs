//! Why an input was refused. How a solve ended is a [`Status`](crate::Status), not an error.

use crate::labels::{Variable, list};

const GIB: f64 = (1u64 << 30) as f64;

/// Why no result could be given. Each message names the cause and the cure.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is outside its range.
    #[error("{name} is {value}, but it must be {requirement}")]
    InvalidSetting {
        /// The setting.
        name: &'static str,
        /// What was given.
        value: String,
        /// What is allowed.
        requirement: String,
    },
    /// The default penalty needs the number of samples.
    #[error("the penalty is chosen from the number of samples: give n_samples, or give lam")]
    PenaltyUnknown,
    /// A matrix that must be positive definite is not.
    #[error(
        "{what} is not positive definite (the factorisation fails at {variable}); \
         give a matrix whose eigenvalues are all positive"
    )]
    NotPositiveDefinite {
        /// Which matrix.
        what: &'static str,
        /// The pivot that failed.
        variable: Variable,
    },
    /// Some variables are linear functions of each other, and the ridge is fixed too low.
    #[error(
        "{} are collinear, so the likelihood has no maximum with ridge {ridge}; \
         drop one of them, raise the ridge or set it to \"auto\"",
        list(variables)
    )]
    Collinear {
        /// The collinear set.
        variables: Vec<Variable>,
        /// The ridge that was in use.
        ridge: f64,
    },
    /// The matrix has a negative eigenvalue, and the ridge is fixed too low.
    #[error(
        "the correlation matrix is indefinite (eigenvalue {eigenvalue:.3e}, mostly along {}); \
         set the ridge above {:.3e} or to \"auto\"", list(variables), -eigenvalue
    )]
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
    /// The operating system refused to start threads.
    #[error("could not start the worker threads ({0}); ask for fewer")]
    Threads(String),
    /// The [`Monitor`](crate::Monitor) asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn setting(
        name: &'static str,
        value: impl ToString,
        requirement: impl Into<String>,
    ) -> Self {
        Self::InvalidSetting { name, value: value.to_string(), requirement: requirement.into() }
    }
}
