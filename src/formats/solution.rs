//! MIPLIB solution files: `=obj= VALUE`, then `name value` for what is not zero.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::fault::{Fault, Parsed, quoted};
use super::format::extension;
use super::input::Source;
use super::labels::{self, Labels};
use super::number::{self, Shortest};
use super::{matrix_market, write_atomically};
use crate::model::{Error, Program, Result};

const OBJECTIVE: &str = "=obj=";

/// What a solution file claims. Nothing in it has been checked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile {
    /// One value a variable; zero where the file has none.
    pub values: Vec<f64>,
    /// The objective that the file states, if it states one.
    pub objective: Option<f64>,
}

/// Reads a solution of `program`, as Perron, MIPLIB, SCIP or Gurobi write them.
///
/// # Errors
/// [`Error::Io`] when the file cannot be read, and [`Error::Input`] when a line is
/// malformed, or names a variable twice or one that the program lacks.
pub fn read_solution(program: &Program, path: impl AsRef<Path>) -> Result<SolutionFile> {
    let source = Source::read(path.as_ref())?;
    parse(program, &source.text).map_err(|fault| source.error(fault))
}

/// Writes `values`, one a variable of `program`, with their `objective`.
///
/// # Errors
/// [`Error::Invalid`] when the counts differ, and [`Error::Io`] when the file cannot
/// be written.
pub fn write_solution(
    program: &Program,
    values: &[f64],
    objective: f64,
    path: impl AsRef<Path>,
) -> Result<()> {
    let path = path.as_ref();
    if values.len() != program.cost.len() {
        return Err(Error::Invalid(format!(
            "there are {} values for {} variables",
            values.len(),
            program.cost.len()
        )));
    }
    let labels = column_labels(program);
    write_atomically(path, |out| {
        write(values, objective, |j| labels.get(j).into(), out)
    })
}

/// Writes the solution `u` of an LCP: as a Matrix Market column if `path` ends in
/// `.mtx`, else as a solution file with the names `u1`, `u2` and so on.
///
/// # Errors
/// [`Error::Io`] when the file cannot be written.
#[doc(hidden)]
pub fn write_lcp_solution(u: &[f64], path: &Path) -> Result<()> {
    write_atomically(path, |out| match extension(path) {
        Some(extension) if extension.eq_ignore_ascii_case("mtx") => {
            matrix_market::write_column(u, out)
        }
        _ => write(u, 0.0, |i| format!("u{}", i + 1).into(), out),
    })
}

fn write<'a>(
    values: &[f64],
    objective: f64,
    name: impl Fn(usize) -> Cow<'a, str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{OBJECTIVE} {}", Shortest(objective))?;
    let mut nonzeros = values
        .iter()
        .enumerate()
        .filter(|&(_, &value)| value != 0.0);
    nonzeros.try_for_each(|(j, &value)| writeln!(out, "{} {}", name(j), Shortest(value)))
}

/// A name may have spaces inside, since the value is the last word of its line.
fn column_labels(program: &Program) -> Labels<'_> {
    Labels::new(program.columns().map(|column| column.name), 'x', |name| {
        let name = labels::replacing(name, |c| !c.is_control());
        if name == OBJECTIVE || name.trim_ascii() != name {
            format!("_{name}_").into()
        } else {
            name
        }
    })
}

fn parse(program: &Program, text: &str) -> Parsed<SolutionFile> {
    let labels = column_labels(program);
    let columns: FxHashMap<_, _> = (0..program.cost.len())
        .map(|j| (labels.get(j), j))
        .collect();
    let (mut values, mut objective) = (vec![None; program.cost.len()], None);
    for line in text
        .lines()
        .map(str::trim_ascii)
        .filter(|line| !line.is_empty())
    {
        // SCIP adds each variable's cost.
        let pair = line
            .rsplit_once("(obj:")
            .filter(|_| line.ends_with(')'))
            .map_or(line, |(pair, _)| pair.trim_ascii());
        let (name, value) = pair
            .rsplit_once([' ', '\t'])
            .unwrap_or((pair, &pair[pair.len()..]));
        let name = name.trim_ascii();
        let slot = match (columns.get(name), name) {
            (Some(&column), _) if !value.is_empty() => &mut values[column],
            (None, OBJECTIVE | "objective value:" | "# Objective value =") => &mut objective,
            _ if line.starts_with('#') || line.starts_with("solution status:") => continue,
            _ if line.starts_with("=infeas=") || line == "no solution available" => {
                return Err(Fault::at(
                    line,
                    "the file says that there is no solution, so there is none to check",
                ));
            }
            _ if number::parse(value).is_none() => {
                return Err(Fault::expected("a name and a value", line));
            }
            _ => {
                return Err(Fault::at(
                    line,
                    format!("the model has no variable {}", quoted(name)),
                ));
            }
        };
        if slot.replace(number::finite(value)?).is_some() {
            return Err(Fault::at(line, format!("{} is given twice", quoted(name))));
        }
    }
    let values = values.into_iter().map(Option::unwrap_or_default).collect();
    Ok(SolutionFile { values, objective })
}
