//! `perron check`: tests a solution file against a model.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::{Result, formats, verify};
use clap::Args;

use crate::cli::console::{self, figure};
use crate::cli::json::{Number, Object};
use crate::cli::model_file::ModelFile;
use crate::cli::{EXIT_REJECTED, saving};

#[derive(Debug, Args)]
pub struct CheckArgs {
    #[command(flatten)]
    model: ModelFile,
    /// `=obj= VALUE`, then `name value` lines; a variable that is left out is 0
    solution: PathBuf,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long)]
    json: bool,
    /// Show no warnings
    #[arg(long)]
    quiet: bool,
}

impl CheckArgs {
    pub fn run(self) -> Result<ExitCode> {
        saving::check_inputs(&self.model.file, &self.solution)?;
        let program = self.model.read(self.quiet)?.program;
        let claimed = formats::read_solution(&program, &self.solution)?;
        let checked = verify::check(&program, &claimed.values);
        let objective = checked.as_ref().ok().copied();
        let stated = |found| {
            claimed
                .objective
                .map_or(Ok(()), |stated| verify::check_objective(found, stated))
        };
        let violation = checked.and_then(stated).err().map(|it| it.to_string());
        if self.json {
            let mut object = Object::new();
            object.field("valid", violation.is_none());
            object.field("objective", objective.map(Number));
            object.field("violation", &violation);
            object.print()?;
        } else if let Some(violation) = &violation {
            console::print(&format!("rejected: {}\n", console::printable(violation)))?;
        } else if let Some(objective) = objective {
            console::print(&format!("valid, with objective {}\n", figure(objective)))?;
        }
        Ok(violation.map_or(ExitCode::SUCCESS, |_| ExitCode::from(EXIT_REJECTED)))
    }
}
