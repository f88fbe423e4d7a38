//! `perron solve`: reads a program, solves it and prints the answer.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use perron::formats::{self, Format};
use perron::{BasisStatus, Program, Result, Solution, Status};

use crate::json::{Pairs, nonzeros};
use crate::solving::{Session, SolveFlags};
use crate::{answer, console};

#[derive(Debug, Args)]
pub struct SolveArgs {
    /// The model; it may be gzipped, or - for standard input
    file: PathBuf,
    /// Let every variable be continuous
    #[arg(long)]
    relax: bool,
    /// mps, lp, cnf, opb or kp [default: by extension, else by content]
    #[arg(long, value_name = "F")]
    format: Option<Format>,
    #[command(flatten)]
    flags: SolveFlags,
}

impl SolveArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = self.flags.start()?;
        let file = formats::read_program_file(&self.file, self.format)?;
        let program = if self.relax {
            file.program.into_relaxation()
        } else {
            file.program
        };
        let solution = perron::solve(&program, &session.options().build()?)?;
        session.finish();
        if session.flags.json {
            print_json(&program, &solution, &session)?;
        } else {
            console::print(&answer::text(&solution, &session))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn print_json(program: &Program, solution: &Solution, session: &Session) -> Result<()> {
    let columns = || program.columns().map(|column| column.name);
    let rows = || program.rows().map(|row| row.name);
    let mut object = answer::json(solution, session);
    object.field(
        "values",
        solution
            .values
            .as_ref()
            .map(|values| nonzeros(columns(), values)),
    );
    if let Some(duals) = &solution.duals {
        object.field("duals", nonzeros(rows(), &duals.rows));
        object.field("reduced_costs", nonzeros(columns(), &duals.reduced_costs));
        let columns = ("columns", statuses(columns(), &duals.basis.columns));
        object.field(
            "basis",
            Pairs(vec![columns, ("rows", statuses(rows(), &duals.basis.rows))]),
        );
    }
    match &solution.ray {
        Some(ray) if solution.status == Status::Infeasible => {
            object.field("ray", nonzeros(rows(), ray))
        }
        Some(ray) => object.field("ray", nonzeros(columns(), ray)),
        None => {}
    }
    object.print()
}

fn statuses<'a>(
    names: impl Iterator<Item = &'a str>,
    statuses: &[BasisStatus],
) -> Pairs<(&'a str, &'static str)> {
    let word = |status: &BasisStatus| match status {
        BasisStatus::Basic => "basic",
        BasisStatus::AtLower => "lower",
        BasisStatus::AtUpper => "upper",
        BasisStatus::Free => "free",
    };
    Pairs(names.zip(statuses.iter().map(word)).collect())
}
