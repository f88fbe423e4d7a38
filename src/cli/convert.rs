//! `perron convert`: writes a model in another format.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Result, formats};
use clap::Args;

use crate::cli::model_file::ModelFile;
use crate::cli::saving;

#[derive(Debug, Args)]
pub struct ConvertArgs {
    #[command(flatten)]
    model: ModelFile,
    /// Ends in .mps or .lp, or in .cnf, .opb or .kp if the model is of that kind; add .gz to compress
    out: PathBuf,
    /// Show no warnings
    #[arg(long)]
    quiet: bool,
}

impl ConvertArgs {
    pub fn run(self) -> Result<ExitCode> {
        saving::check_outputs([&self.out], [&*self.model.file])?;
        formats::write_program(&self.model.read(self.quiet)?.program, &self.out)?;
        Ok(ExitCode::SUCCESS)
    }
}
