//! The formats of programs, and how a name or a text gives its format away.

use std::path::Path;
use std::str::FromStr;

use crate::model::Error;

/// A file format for programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Free or fixed MPS: `.mps`.
    Mps,
    /// CPLEX LP: `.lp`.
    Lp,
    /// DIMACS CNF: `.cnf`.
    Cnf,
    /// Linear pseudo-Boolean: `.opb`.
    Opb,
    /// A 0-1 knapsack in Pisinger's or Jooken's layout: `.kp`, `.in`.
    Knapsack,
}

impl Format {
    /// The format that a file's extension names, looking past `.gz`.
    pub fn from_path(path: &Path) -> Option<Self> {
        let path = if is_gzip_name(path) {
            Path::new(path.file_stem()?)
        } else {
            path
        };
        path.extension()?.to_str()?.parse().ok()
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Takes an extension without its dot, in either case, or `knapsack`.
    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_ascii_lowercase().as_str() {
            "mps" => Ok(Self::Mps),
            "lp" => Ok(Self::Lp),
            "cnf" => Ok(Self::Cnf),
            "opb" => Ok(Self::Opb),
            "kp" | "in" | "knapsack" => Ok(Self::Knapsack),
            _ => Err(Error::Invalid(format!(
                "unknown format `{name}`: use mps, lp, cnf, opb or kp"
            ))),
        }
    }
}

pub(super) fn is_gzip_name(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}
