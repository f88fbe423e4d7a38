//! `perron solve`: reads a program, solves it and prints the answer.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use crate::explain::{self, Conflict};
use crate::formats::{self, ProgramFile};
use crate::{Error, Program, Result, Solution, Status, proof, verify};
use clap::Args;
use parking_lot::Mutex;

use crate::cli::checkpoint::Checkpoint;
use crate::cli::conflict::Named;
use crate::cli::json::Pairs;
use crate::cli::model_file::ModelFile;
use crate::cli::signals;
use crate::cli::solving::{Session, SolveFlags};
use crate::cli::study::StudyFlags;
use crate::cli::{answer, competition, console, saving};

#[derive(Debug, Args)]
pub struct SolveArgs {
    #[command(flatten)]
    model: ModelFile,
    /// Save the best solution, as it is found: `=obj= VALUE`, then `name value` lines
    #[arg(long, value_name = "OUT")]
    solution: Option<PathBuf>,
    /// Start from this solution, such as one that --solution saved; one that is slightly wrong is repaired
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Write a VeriPB proof of the answer to a 0-1 program, and the program as OUT.opb
    #[arg(long, value_name = "OUT", conflicts_with_all = ["relax", "gap", "page"])]
    proof: Option<PathBuf>,
    /// If the program is infeasible, name rows and bounds that conflict
    #[arg(long)]
    explain: bool,
    /// Print the s, o and v lines and use the exit codes of the SAT and pseudo-Boolean contests
    #[arg(long, conflicts_with_all = ["json", "relax", "explain"])]
    competition: bool,
    #[command(flatten)]
    flags: SolveFlags,
    #[command(flatten)]
    study: StudyFlags,
}

/// What a run found. All is empty when a limit came before the end of the file.
#[derive(Default)]
struct Outcome {
    file: Option<Arc<ProgramFile>>,
    solution: Solution,
    is_proven: bool,
    conflict: Option<Conflict>,
}

impl SolveArgs {
    pub fn run(self) -> Result<ExitCode> {
        let session = self.flags.clone().start()?;
        if self.competition {
            signals::catch(signal_hook::consts::SIGTERM);
        }
        self.check_files()?;
        let mut outcome = match self.read(&session)? {
            Some((file, start)) => self.solve(Arc::new(file), start, &session)?,
            None => Outcome::default(),
        };
        let (file, objective) = (outcome.file.clone(), outcome.solution.objective);
        // The answer is printed even if it cannot be saved or explained.
        let saved = saving::save_final(
            self.solution.as_deref(),
            outcome.solution.values.as_deref(),
            &session,
            move |values, path| match file.zip(objective) {
                Some((file, value)) => formats::write_solution(&file.program, values, value, path),
                None => Ok(()),
            },
        );
        let drawn = self.study.draw(&outcome.solution, &self.model.file);
        let explained = self.find_conflict(&mut outcome, &session);
        session.finish();
        if let Some(path) = self.proof.as_ref().filter(|_| !outcome.is_proven) {
            let path = path.display();
            session.note(format_args!(
                "a limit came first, so {path} was not written"
            ));
        }
        let code = self.print(&outcome, &session)?;
        saved.and(drawn).and(explained).map(|()| code)
    }

    fn check_files(&self) -> Result<()> {
        let model = self.model.file.as_path();
        if self.start.is_some() && self.flags.is_paper() {
            return Err(Error::Invalid("--method paper takes no --start".into()));
        }
        (self.start.iter()).try_for_each(|start| saving::check_inputs(model, start))?;
        let proofs = (self.proof.iter()).flat_map(|it| [it.clone(), proof::formula_path(it)]);
        let others: Vec<_> = proofs.chain(self.study.page.clone()).collect();
        // Only the solution may replace the start.
        saving::check_outputs(&others, self.start.as_deref())?;
        saving::check_outputs(self.solution.iter().chain(&others), [model])
    }

    /// The model, and the values of `--start`.
    fn read(&self, session: &Session) -> Result<Option<(ProgramFile, Option<Vec<f64>>)>> {
        let (model, start, quiet) = (self.model.clone(), self.start.clone(), self.flags.quiet);
        let files = self.start.iter().chain([&self.model.file]);
        session.read(
            &files.map(PathBuf::as_path).collect::<Vec<_>>(),
            move || {
                let file = model.read(quiet)?;
                let Some(path) = start else {
                    return Ok((file, None));
                };
                let values = formats::read_solution(&file.program, &path)?.values;
                if let (Err(violation), false) = (verify::check(&file.program, &values), quiet) {
                    let path = path.display();
                    console::note(format_args!(
                        "warning: {path} is no solution, so it needs repair: {violation}"
                    ));
                }
                Ok((file, Some(values)))
            },
        )
    }

    fn solve(
        &self,
        file: Arc<ProgramFile>,
        start: Option<Vec<f64>>,
        session: &Session,
    ) -> Result<Outcome> {
        if self.competition {
            competition::check_program(&file.program)?;
        }
        let announces = self.competition && file.has_objective;
        let path = self
            .solution
            .as_deref()
            .filter(|it| !formats::is_stream(it));
        let checkpoint = path.map(|path| Checkpoint::start(path, &file, self.flags.quiet));
        let announced = Arc::new(Mutex::new(None));
        let mut options = self.study.applied(session.options());
        if let Some(values) = start {
            options = options.start(values);
        }
        if announces || checkpoint.is_some() {
            let (file, announced) = (Arc::clone(&file), Arc::clone(&announced));
            let inbox = checkpoint.as_ref().map(Checkpoint::inbox);
            options = options.on_solution(move |values| {
                if let Some(inbox) = &inbox {
                    inbox.offer(values);
                }
                if announces
                    && let Some(line) = competition::objective_line(&file.program, values)
                    && console::print(&line).is_ok()
                {
                    *announced.lock() = Some(line);
                }
            });
        }
        let options = options.build()?;
        let (solution, is_proven) = match &self.proof {
            Some(path) => session
                .logged(|| proof::solve(&file.program, &options, path))
                .map(|proven| (proven.solution, proven.is_proven))?,
            None => (
                session.logged(|| crate::solve(&file.program, &options))?,
                false,
            ),
        };
        if announces
            && let Some(values) = &solution.values
            && let Some(line) = competition::objective_line(&file.program, values)
            && announced.lock().as_ref() != Some(&line)
        {
            console::print(&line)?;
        }
        Ok(Outcome {
            file: Some(file),
            solution,
            is_proven,
            conflict: None,
        })
    }

    fn find_conflict(&self, outcome: &mut Outcome, session: &Session) -> Result<()> {
        let is_due = self.explain && outcome.solution.status == Status::Infeasible;
        if let Some(file) = outcome.file.as_ref().filter(|_| is_due) {
            let options = session.options().build()?;
            let conflict = session.timed("conflict", || {
                explain::conflict(&file.program, &outcome.solution, &options)
            })?;
            outcome.conflict = Some(conflict);
        }
        Ok(())
    }

    fn print(&self, outcome: &Outcome, session: &Session) -> Result<ExitCode> {
        let (file, solution) = (outcome.file.as_deref(), &outcome.solution);
        if self.competition {
            return competition::print(file, solution, session);
        }
        let unread = Program::default();
        let program = file.map_or(&unread, |file| &file.program);
        let conflict = outcome.conflict.as_ref().map(|it| Named::new(it, program));
        let written = self.proof.as_ref().filter(|_| outcome.is_proven);
        let files = written
            .map(|path| [path, &proof::formula_path(path)].map(|path| path.display().to_string()));
        if self.flags.json {
            let mut object = answer::program_json(program, solution, session);
            if self.proof.is_some() {
                let pairs = |[proof, formula]: [_; 2]| vec![("file", proof), ("formula", formula)];
                object.field("proof", files.map(pairs).map(Pairs));
            }
            if self.explain {
                object.field("conflict", conflict);
            }
            object.print()?;
        } else {
            let mut text = answer::text(solution, session);
            text.extend(files.map(|[proof, formula]| {
                console::printable(&format!(
                    "proof       check it with: veripb {formula} {proof}\n"
                ))
            }));
            text.extend(conflict.as_ref().map(Named::text));
            let names = program.columns().map(|column| column.name);
            text += &answer::first_values(names, solution.values.as_deref().unwrap_or_default());
            console::print(&text)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
