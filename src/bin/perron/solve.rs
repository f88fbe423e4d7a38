//! `perron solve`: reads a program, solves it and prints the answer.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use parking_lot::Mutex;
use perron::formats::{self, ProgramFile};
use perron::{BasisStatus, Program, Result, Solution, Status, verify};

use crate::json::{Pairs, nonzeros};
use crate::model_file::ModelFile;
use crate::saving::{self, Checkpoint};
use crate::signals::{self, Signal};
use crate::solving::{Session, SolveFlags};
use crate::{answer, competition, console};

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    model: ModelFile,
    /// Save the best solution, as it is found: `=obj= VALUE`, then `name value` lines
    #[arg(long, value_name = "OUT")]
    solution: Option<PathBuf>,
    /// Print the s, o and v lines and use the exit codes of the SAT and pseudo-Boolean contests
    #[arg(long, conflicts_with_all = ["json", "relax"])]
    competition: bool,
    #[command(flatten)]
    flags: SolveFlags,
}

impl SolveArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = self.flags.clone().start()?;
        if self.competition {
            signals::catch(Signal::Terminate);
        }
        if let Some(path) = &self.solution {
            saving::check_target(path, &[&self.model.file])?;
        }
        let (model, quiet) = (self.model.clone(), self.flags.quiet);
        let file = session
            .read(&[&self.model.file], move || model.read(quiet))?
            .map(Arc::new);
        let solution = match &file {
            Some(file) => self.solve(file, &session)?,
            None => Solution::default(),
        };
        session.finish();

        let unread = Program::default();
        let program = file.as_ref().map_or(&unread, |file| &file.program);
        let values = solution.values.as_deref();
        // The answer is printed even if it cannot be saved.
        let saved = saving::save_final(
            self.solution.as_deref(),
            values,
            &session,
            |values, path| {
                formats::write_solution(
                    program,
                    values,
                    solution.objective.unwrap_or_default(),
                    path,
                )
            },
        );
        let mut code = ExitCode::SUCCESS;
        if self.competition {
            code = competition::print(file.as_deref(), &solution, &session)?;
        } else if self.flags.json {
            print_json(program, &solution, &session)?;
        } else {
            let names = program.columns().map(|column| column.name);
            console::print(
                &(answer::text(&solution, &session)
                    + &answer::first_values(names, values.unwrap_or_default())),
            )?;
        }
        saved.map(|()| code)
    }

    fn solve(&self, file: &Arc<ProgramFile>, session: &Session) -> Result<Solution> {
        if self.competition {
            competition::check_program(&file.program)?;
        }
        let announces = self.competition && file.has_objective;
        let checkpoint = self
            .solution
            .as_deref()
            .and_then(Checkpoint::new)
            .map(Mutex::new);
        let announced = Arc::new(Mutex::new(None));
        let mut options = session.options();
        if announces || checkpoint.is_some() {
            let (file, announced) = (Arc::clone(file), Arc::clone(&announced));
            options = options.on_solution(move |values| {
                let Ok(objective) = verify::check(&file.program, values) else {
                    return;
                };
                if let Some(checkpoint) = &checkpoint {
                    checkpoint.lock().save(&file.program, values, objective);
                }
                if announces && competition::print_objective(objective).is_ok() {
                    *announced.lock() = Some(objective);
                }
            });
        }
        let solution = perron::solve(&file.program, &options.build()?)?;
        if let Some(objective) = solution
            .objective
            .filter(|&last| announces && *announced.lock() != Some(last))
        {
            competition::print_objective(objective)?;
        }
        Ok(solution)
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
