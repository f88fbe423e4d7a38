//! The formats of programs, and how a name or a text gives its format away.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::fault::{Fault, Parsed};
use super::{lp, number};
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
    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        extension(path)?.parse().ok()
    }

    /// The format that a text's first lines show.
    pub(super) fn from_content(text: &str) -> Parsed<Self> {
        for line in text.lines().map(str::trim_ascii) {
            let mut words = line.split_ascii_whitespace();
            let Some(first) = words.next() else { continue };
            let is = |word: &str| first.eq_ignore_ascii_case(word);
            let is_number = |word| number::parse(word).is_some();
            return Ok(match first.as_bytes()[0] {
                b'*' if line.contains("#variable=") => Self::Opb,
                b'*' => continue,
                b'\\' => Self::Lp,
                b'%' if is("%%MatrixMarket") => {
                    return Err(Fault::at(
                        line,
                        "this is a matrix, not a program: `perron lcp` takes it",
                    ));
                }
                _ if is("c") || is("p") => Self::Cnf,
                _ if ["NAME", "ROWS", "OBJSENSE", "OBJNAME"].into_iter().any(is) => Self::Mps,
                _ if line.ends_with(';') || first.starts_with("min:") => Self::Opb,
                _ if lp::opens_objective(first) => Self::Lp,
                _ if is_number(first) && words.all(is_number) => Self::Knapsack,
                _ => break,
            });
        }
        Err(Fault::whole(
            "the format is not one of MPS, LP, CNF, OPB and knapsack, or must be named",
        ))
    }

    /// Adds to a fault what seems to be behind it: another format, or a copy from a terminal.
    pub(super) fn with_hint(self, mut fault: Fault, text: &str) -> Fault {
        if text.contains("\x1b[") {
            fault.cause += " (the file holds a terminal's colour codes)";
        } else if let Some(other) = Self::from_content(text)
            .ok()
            .filter(|&other| other != self && other != Self::Opb)
        {
            fault.cause += &format!(" (read as {self}, but it looks like {other})");
        }
        fault
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Mps => "MPS",
            Self::Lp => "LP",
            Self::Cnf => "CNF",
            Self::Opb => "OPB",
            Self::Knapsack => "knapsack",
        })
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

/// A file's extension, looking past `.gz`.
pub(super) fn extension(path: &Path) -> Option<&str> {
    let path = if is_gzip_name(path) {
        Path::new(path.file_stem()?)
    } else {
        path
    };
    path.extension()?.to_str()
}
