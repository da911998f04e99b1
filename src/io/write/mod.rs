//! Writing results. Numbers are written so that they read back exactly.

mod csv;
mod dot;
mod graphml;
mod matrix_market;
mod npy;
mod printable;
mod rows;
mod staged;

use std::io::{self, Write};
use std::path::Path;

pub(super) use csv::FORMULA_STARTS;
pub(crate) use csv::pairs;
pub(super) use npy::NPY_MAGIC;
pub(crate) use printable::printable;
pub(super) use printable::unescape;
pub(crate) use staged::{Replaced, Staged};

use crate::{Fit, SparseSymmetric};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MatrixFormat {
    Text(char),
    Npy,
    MatrixMarket,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GraphFormat {
    Text(char),
    GraphMl,
    Dot,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl MatrixFormat {
    pub fn of(path: &Path) -> Result<Self, &'static str> {
        match extension(path).as_str() {
            "csv" => Ok(Self::Text(',')),
            "tsv" => Ok(Self::Text('\t')),
            "npy" => Ok(Self::Npy),
            "mtx" => Ok(Self::MatrixMarket),
            _ => Err("the extension picks the format: use .csv, .tsv, .npy or .mtx"),
        }
    }

    pub fn write(
        self,
        out: &mut dyn Write,
        matrix: &SparseSymmetric,
        names: &[&str],
    ) -> io::Result<()> {
        match self {
            Self::Text(separator) => csv::matrix(out, matrix, names, separator),
            Self::Npy => npy::matrix(out, matrix),
            Self::MatrixMarket => matrix_market::matrix(out, matrix, names),
        }
    }
}

impl GraphFormat {
    pub fn of(path: &Path) -> Result<Self, &'static str> {
        match extension(path).as_str() {
            "csv" => Ok(Self::Text(',')),
            "tsv" => Ok(Self::Text('\t')),
            "graphml" => Ok(Self::GraphMl),
            "dot" | "gv" => Ok(Self::Dot),
            _ => Err("the extension picks the format: use .csv, .tsv, .graphml or .dot"),
        }
    }

    pub fn write(
        self,
        out: &mut dyn Write,
        fit: &Fit,
        names: &[&str],
        groups: &[String],
    ) -> io::Result<()> {
        let edges = fit.edges();
        match self {
            Self::Text(separator) => csv::edges(out, &edges, names, separator),
            Self::GraphMl => graphml::graph(out, &edges, names, groups),
            Self::Dot => dot::graph(out, &edges, names),
        }
    }
}
