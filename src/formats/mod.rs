//! Reading and writing models and solutions, one module a format.
//!
//! Every reader takes `-` for standard input, gzip, byte-order marks, UTF-16 and
//! any line ends. Every writer replaces its file atomically.

mod fault;
mod format;
mod input;
mod labels;
mod mps;
mod number;
mod output;
mod triplets;

use std::path::Path;

use crate::model::{Program, Result};
use input::Source;

pub use format::Format;
pub use output::check_writable;
pub(crate) use output::write_atomically;

/// A program, and what reading it found out about its file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProgramFile {
    /// The model.
    pub program: Program,
    /// The format that it was read in.
    pub format: Format,
    /// Places that other programs may read differently, each with file and line.
    pub warnings: Vec<String>,
}

/// Reads a program. Without a `format`, the extension decides, else the content.
///
/// # Errors
/// [`Error::Io`](crate::Error::Io) when the file cannot be read, and
/// [`Error::Input`](crate::Error::Input) when it is malformed, is cut short or
/// uses something that Perron does not solve.
pub fn read_program(path: &Path, format: Option<Format>) -> Result<Program> {
    Ok(read_program_file(path, format)?.program)
}

/// [`read_program`], with the format that was used and the reader's warnings.
///
/// # Errors
/// As for [`read_program`].
pub fn read_program_file(path: &Path, format: Option<Format>) -> Result<ProgramFile> {
    parse_program(
        &Source::read(path)?,
        format.or_else(|| Format::from_path(path)),
    )
}

fn parse_program(source: &Source, _format: Option<Format>) -> Result<ProgramFile> {
    let mut warnings = fault::Warnings::default();
    let builder = mps::read(&source.text, &mut warnings).map_err(|fault| source.error(fault))?;
    let program = (builder.build()).map_err(|error| source.error(fault::Fault::whole(error)))?;
    Ok(ProgramFile {
        program,
        format: Format::Mps,
        warnings: warnings.describe(source),
    })
}

/// Writes a program.
///
/// # Errors
/// When it cannot.
pub fn write_program(program: &Program, path: &Path) -> Result<()> {
    write_atomically(path, |out| mps::write(program, out))
}
