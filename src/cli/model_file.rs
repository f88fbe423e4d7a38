//! The arguments by which `solve`, `check` and `convert` name a model.

use std::path::PathBuf;

use crate::Result;
use crate::formats::{self, Format, ProgramFile};
use clap::Args;

use crate::cli::console;

#[derive(Clone, Debug, Args)]
pub struct ModelFile {
    /// The model; it may be gzipped, or - for standard input
    pub file: PathBuf,
    /// mps, lp, cnf, opb or kp [default: by extension, else by content]
    #[arg(long, value_name = "F")]
    format: Option<Format>,
    /// Let every variable be continuous
    #[arg(long)]
    relax: bool,
}

impl ModelFile {
    /// Reads the model and, unless `quiet`, shows the reader's warnings.
    pub fn read(&self, quiet: bool) -> Result<ProgramFile> {
        let mut file = formats::read_program_file(&self.file, self.format)?;
        for warning in file.warnings.iter().filter(|_| !quiet) {
            console::note(format_args!("warning: {warning}"));
        }
        if self.relax {
            file.program = file.program.into_relaxation();
        }
        Ok(file)
    }
}
