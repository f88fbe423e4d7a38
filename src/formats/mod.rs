//! Reading and writing models and solutions, one module a format.
//!
//! Every reader takes `-` for standard input, gzip, byte-order marks, UTF-16 and
//! any line ends. Every writer replaces its file atomically.

mod cnf;
mod fault;
mod format;
mod input;
mod intake;
mod knapsack;
mod labels;
mod logic;
mod lp;
mod matrix_market;
mod mps;
mod number;
mod opb;
mod output;
mod oversized;
mod scanner;
mod solution;
mod stored;
mod triplets;

use std::io::{self, Write};
use std::path::Path;

use crate::model::{Error, Program, Result};
use fault::{Fault, Findings};
use input::Source;

#[cfg(feature = "ems")]
pub(crate) use fault::{input_error, io_error};
pub use format::Format;
#[cfg(feature = "ems")]
pub(crate) use input::decode;
#[cfg(feature = "ems")]
pub(crate) use intake::{most_unpacked, unpacked};
pub use matrix_market::read_lcp;
pub(crate) use output::write_atomically;
pub use output::{check_writable, is_stream};
pub use solution::{SolutionFile, read_solution, write_lcp_solution, write_solution};

/// A program, and what reading it found out about its file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProgramFile {
    /// The model.
    pub program: Program,
    /// The format that it was read in.
    pub format: Format,
    /// False for a formula, and for an OPB file that only asks for a solution.
    #[doc(hidden)]
    pub has_objective: bool,
    /// Places that other programs may read differently, each with file and line.
    pub warnings: Vec<String>,
}

/// Reads a program. Without a `format`, the extension decides, else the content.
///
/// # Errors
/// [`Error::Io`] when the file cannot be read, and [`Error::Input`] when it is
/// malformed, is cut short or uses something that Perron does not solve.
pub fn read_program(path: impl AsRef<Path>, format: Option<Format>) -> Result<Program> {
    Ok(read_program_file(path, format)?.program)
}

/// [`read_program`], with the format that was used and the reader's warnings.
///
/// # Errors
/// As for [`read_program`].
pub fn read_program_file(path: impl AsRef<Path>, format: Option<Format>) -> Result<ProgramFile> {
    let path = path.as_ref();
    let source = Source::read(path)?;
    let text = source.text.as_str();
    let parse = || {
        let named = format.or_else(|| Format::from_path(path));
        let format = named.map_or_else(|| Format::from_content(text), Ok)?;
        let read = match format {
            Format::Mps => mps::read,
            Format::Lp => lp::read,
            Format::Cnf => cnf::read,
            Format::Opb => opb::read,
            Format::Knapsack => knapsack::read,
        };
        let mut findings = Findings::default();
        let builder = read(text, &mut findings).map_err(|fault| format.with_hint(fault, text))?;
        let program = builder.build().map_err(Fault::whole)?;
        Ok(ProgramFile {
            program,
            format,
            has_objective: !findings.no_objective,
            warnings: findings.warnings(|fault| source.error(fault)),
        })
    };
    parse().map_err(|fault| source.error(fault))
}

/// Writes a program in the format that the extension of `path` names, gzipped if
/// it ends in `.gz`.
///
/// MPS and LP hold any program, and read back with the same numbers in the same
/// order. A name that the format cannot hold, or that is repeated, is changed. CNF,
/// OPB and knapsack files hold only programs of their kind, and no names.
///
/// # Errors
/// [`Error::Unsupported`] when the format is unknown or would change the program,
/// and [`Error::Io`] when the file cannot be written.
pub fn write_program(program: &Program, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    type Writer = fn(&Program, &mut dyn Write) -> io::Result<()>;
    let refuse =
        |cause: &str| Error::Unsupported(format!("cannot write {}: {cause}", path.display()));
    let format = Format::from_path(path)
        .ok_or_else(|| refuse("its name must end in .mps, .lp, .cnf, .opb or .kp"))?;
    if let Some(rounded) = &program.rounded_input {
        return Err(refuse(&format!(
            "{rounded}, and the copy would be another model"
        )));
    }
    let (obstacle, write): (_, Writer) = match format {
        Format::Mps => (None, mps::write),
        Format::Lp => (None, lp::write),
        Format::Cnf => (cnf::obstacle(program), cnf::write),
        Format::Opb => (opb::obstacle(program), opb::write),
        Format::Knapsack => (knapsack::obstacle(program), knapsack::write),
    };
    let logic = program
        .logic
        .first_kind()
        .filter(|_| !matches!(format, Format::Mps | Format::Lp));
    let logic = logic.map(|kind| format!("this format holds no {kind}"));
    match logic.as_deref().or(obstacle) {
        Some(cause) => Err(refuse(&format!("{cause}; .mps and .lp hold any program"))),
        None => write_atomically(path, |out| write(program, out)),
    }
}
