//! The subcommands and their flags. Comments here are the text of `--help`.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;

use super::flags::Flags;
use crate::io::ReadOptions;
use crate::io::write::{GraphFormat, MatrixFormat};
use crate::{Grid, Sampling};

const EXAMPLES: &str = "\
Examples:
  l0precision fit wine_red.csv                     the edges, strongest first
  l0precision fit returns.csv --auto               with factors, tails and autocorrelation modelled
  l0precision fit cor.csv -n 200 -o precision.mtx  from a correlation matrix
  l0precision posterior survey.csv --auto          a probability for every pair
  l0precision path wine_red.csv                    from sparse to dense, with the EBIC
  l0precision certify cor.csv precision.mtx -n 200

Exit status: 0 done, 1 bad input, 2 bad usage, 3 not converged or not a fixed point.";

const FIT_EXAMPLES: &str = "\
Examples:
  l0precision fit wine_red.csv --edges wine.graphml -o precision.csv
  l0precision fit cor.csv -n 200 --json
  l0precision fit genes.tsv.gz --transpose -o precision.mtx
  l0precision fit survey.xlsx --drop age --na -99 --correlation spearman
  l0precision fit data.csv --require known.csv --forbid impossible.csv";

const POSTERIOR_EXAMPLES: &str = "\
-o writes the mean precision matrix. --edges and --report write one graph of the probable edges, at
the false discovery rate --fdr [default: 0.05].

Examples:
  l0precision posterior wine_red.csv --auto
  l0precision posterior cor.csv -n 5000 --at-least 0.1 --edges strong.graphml";

const PATH_EXAMPLES: &str = "\
Examples:
  l0precision path wine_red.csv
  l0precision path cor.csv -n 200 --max-edges 50 --edges best.graphml
  l0precision path data.csv --lambdas 0.1,0.03,0.01 --json";

const CERTIFY_EXAMPLES: &str = "\
Give the flags that were given to fit:
  l0precision fit data.csv --gamma 1 -o precision.csv
  l0precision certify data.csv precision.csv --gamma 1";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(l0precision completions bash)
  l0precision completions fish > ~/.config/fish/completions/l0precision.fish";

/// Finds which variables depend on each other directly: a sparse inverse covariance matrix, by
/// l0-penalised maximum likelihood.
#[derive(Parser)]
#[command(name = "l0precision", bin_name = "l0precision", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Estimate the graph, and print its edges as CSV
    #[command(after_help = FIT_EXAMPLES, allow_negative_numbers = true)]
    Fit(FitArguments),
    /// Average over graphs, and print every pair's probability of being an edge
    #[command(after_help = POSTERIOR_EXAMPLES, allow_negative_numbers = true)]
    Posterior(PosteriorArguments),
    /// Fit at falling penalties, and print each fit's size and extended BIC
    #[command(after_help = PATH_EXAMPLES, allow_negative_numbers = true)]
    Path(PathArguments),
    /// Check that a precision matrix is a fixed point of the paper's map: a local minimum
    #[command(after_help = CERTIFY_EXAMPLES, allow_negative_numbers = true)]
    Certify(CertifyArguments),
    /// Print a script that completes this command in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: Shell },
}

#[derive(Args)]
pub(super) struct FitArguments {
    #[command(flatten)]
    pub penalty: PenaltyArgument,
    /// Start from this precision matrix
    #[arg(long, value_name = "PRECISION_FILE")]
    pub init: Option<PathBuf>,
    #[command(flatten)]
    pub outputs: OutputArguments,
    #[command(flatten)]
    pub job: JobArguments,
}

#[derive(Args)]
pub(super) struct PosteriorArguments {
    /// The graphs that each chain draws [default: suits the size]
    #[arg(long, value_name = "N")]
    pub n_draws: Option<usize>,
    /// Chains from different starts, which should agree
    #[arg(long, default_value_t = Sampling::default().n_chains, value_name = "C")]
    pub n_chains: usize,
    /// The seed
    #[arg(long, default_value_t = Sampling::default().random_state, value_name = "SEED")]
    pub random_state: u64,
    /// Select only edges whose partial correlation is probably this large
    #[arg(long, default_value_t = 0.0, value_name = "R")]
    pub at_least: f64,
    #[command(flatten)]
    pub fit: FitArguments,
}

#[derive(Args)]
pub(super) struct PathArguments {
    /// The penalties [default: taken from the data]
    #[arg(long, alias = "lambda", value_delimiter = ',', value_name = "L,L,...")]
    pub lambdas: Option<Vec<f64>>,
    /// The most penalties to take from the data
    #[arg(long, default_value_t = Grid::default().n_lams, conflicts_with = "lambdas", value_name = "K")]
    pub n_lambdas: usize,
    /// Stop before the first fit with more edges than this
    #[arg(long, value_name = "E")]
    pub max_edges: Option<usize>,
    #[command(flatten)]
    pub outputs: OutputArguments,
    #[command(flatten)]
    pub job: JobArguments,
}

#[derive(Args)]
pub(super) struct CertifyArguments {
    #[command(flatten)]
    pub penalty: PenaltyArgument,
    #[command(flatten)]
    pub job: JobArguments,
    /// The precision matrix, as written by fit -o
    #[arg(help_heading = None)]
    pub precision_file: PathBuf,
}

#[derive(Args)]
pub(super) struct PenaltyArgument {
    /// The penalty for a non-zero entry [default: the one that minimises the extended BIC]
    #[arg(long, alias = "lam", conflicts_with = "gamma", value_name = "L")]
    pub lambda: Option<f64>,
}

#[derive(Args)]
pub(super) struct OutputArguments {
    /// Write the precision matrix (on a path, the best by EBIC): .csv, .tsv, .npy or sparse .mtx
    #[arg(short, long, value_name = "PRECISION_FILE", value_parser = with_format(MatrixFormat::of))]
    pub output: Option<(PathBuf, MatrixFormat)>,
    /// Write the graph: .csv, .tsv, .graphml or .dot
    #[arg(long, value_name = "GRAPH_FILE", value_parser = with_format(GraphFormat::of))]
    pub edges: Option<(PathBuf, GraphFormat)>,
    /// Write a web page with the graph, its edges, the warnings and the method
    #[arg(long, value_name = "FILE.html", value_parser = html_file)]
    pub report: Option<PathBuf>,
    /// Each variable's name and group, in two columns: colours in the report, an attribute in GraphML
    #[arg(long, value_name = "FILE")]
    pub node_groups: Option<PathBuf>,
}

/// What every subcommand takes, so that one set of flags serves them all.
#[derive(Args)]
pub(super) struct JobArguments {
    /// Samples or a covariance matrix: text, .gz, .xlsx, .parquet, .npy, .npz, .mat or .mtx; - for standard input
    pub file: PathBuf,
    /// A list of pairs of names whose edges cost nothing
    #[arg(long, alias = "required", value_name = "EDGE_FILE")]
    pub require: Option<PathBuf>,
    /// A list of pairs of names that may not be edges
    #[arg(long, alias = "forbidden", value_name = "EDGE_FILE")]
    pub forbid: Option<PathBuf>,
    /// Print one JSON object instead
    #[arg(long)]
    pub json: bool,
    /// Say nothing on standard error but warnings and errors
    #[arg(short, long)]
    pub quiet: bool,

    #[command(flatten)]
    pub flags: Flags,
    /// The ordinal columns, or "" for none [default: those with at most 7 distinct values]
    #[arg(long, help_heading = "Real data", value_name = "LIST")]
    pub ordinal: Option<Vec<String>>,
    #[command(flatten)]
    pub read: ReadOptions,
}

/// A slip of the hand must not turn a table into a page.
fn html_file(text: &str) -> Result<PathBuf, &'static str> {
    let is_html = [".html", ".htm"].iter().any(|end| text.to_lowercase().ends_with(end));
    is_html.then(|| text.into()).ok_or("the report is a web page, so its name must end in .html")
}

fn with_format<F: Clone + Send + Sync + 'static>(
    format: fn(&std::path::Path) -> Result<F, &'static str>,
) -> impl TypedValueParser<Value = (PathBuf, F)> {
    PathBufValueParser::new().try_map(move |path| format(&path).map(|format| (path, format)))
}
