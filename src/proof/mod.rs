//! Proofs of infeasibility and optimality that VeriPB's checker accepts.
//!
//! The ordinary solve finds the answer. A second search, in exact integers, then
//! shows that nothing is better, and logs each step. See `docs/proofs.md`.

mod inequality;
mod log;
mod statement;

mod cliques;
mod engine;
mod simplify;

mod relaxation;
mod rounding;

mod branching;
mod cuts;

mod diver;
mod refute;

use std::io;
use std::path::{Path, PathBuf};

use crate::formats::{check_writable, write_atomically};
use crate::model::{Control, Error, Options, Program, Result, Solution, Status, guarded};
use crate::verify;
use log::Log;
use statement::Statement;

/// An answer, and whether its proof was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProvenSolution {
    /// The answer. Its time includes the proof's.
    pub solution: Solution,
    /// False when a limit came first. No file was then touched.
    pub is_proven: bool,
}

/// Where [`solve`] writes the program that the proof at `path` is about: `path`
/// with `.opb` added.
pub fn formula_path(path: impl AsRef<Path>) -> PathBuf {
    path.as_ref().with_added_extension("opb")
}

/// Solves a 0-1 program to a gap of zero, and writes a proof of the answer to `path`.
/// The time limit covers both; a node limit hands over from the one to the other.
///
/// # Errors
/// Before any solving, [`Error::Unsupported`] when a variable is not 0-1 or a number
/// has too many digits. [`Error::Io`] when a file cannot be written.
pub fn solve(
    program: &Program,
    options: &Options,
    path: impl AsRef<Path>,
) -> Result<ProvenSolution> {
    let path = path.as_ref();
    let control = Control::new(&Options {
        node_limit: None,
        iteration_limit: None,
        ..options.clone()
    });
    program.check_plain("a proof")?;
    if options.lazy_constraints.is_some() || options.user_cuts.is_some() {
        let cause = "a proof takes no lazy constraints or user cuts";
        return Err(Error::Unsupported(cause.into()));
    }
    let statement = Statement::new(program)?;
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        let cause = format!("{}: a proof must go to a regular file", path.display());
        return Err(Error::Invalid(cause));
    }
    check_writable(path)?;
    check_writable(&formula_path(path))?;

    let mut options = options.clone();
    (options.gap, options.absolute_gap) = (0.0, 0.0);
    options.time_limit = (options.time_limit).map(|limit| limit.saturating_sub(control.elapsed()));
    let mut solution = crate::solve(program, &options)?;
    control.report(solution.objective, solution.bound);
    let start = solution.values.as_deref().map(truths);
    let proven = guarded(|| write(&statement, start, path, &control))?;
    let is_proven = proven.is_some();
    if let Some(best) = proven {
        adopt(best, program, &mut solution)?;
    }
    let seconds = control.elapsed().as_secs_f64();
    solution
        .stats
        .seconds
        .push(("proof", seconds - solution.seconds));
    solution.seconds = seconds;
    Ok(ProvenSolution {
        solution,
        is_proven,
    })
}

/// The best solution, if there is one.
type Best = Option<Vec<bool>>;

/// Gives what was proven, or `None` if a limit came first.
fn write(
    statement: &Statement,
    start: Best,
    path: &Path,
    control: &Control,
) -> Result<Option<Best>> {
    let (mut proven, mut is_stopped) = (None, false);
    let written = write_atomically(path, |out| {
        let mut log = Log::new(out, &statement.names, statement.inequalities.len());
        proven = refute::prove(statement, start, &mut log, control);
        log.finish()?;
        is_stopped = proven.is_none();
        // Only an error keeps the unfinished file from taking its name.
        (!is_stopped)
            .then_some(())
            .ok_or(io::ErrorKind::TimedOut.into())
    });
    if !is_stopped {
        written?;
        write_atomically(&formula_path(path), |out| statement.write(out))?;
    }
    Ok(proven)
}

fn truths(values: &[f64]) -> Vec<bool> {
    values.iter().map(|&value| value > 0.5).collect()
}

/// Where the two searches differ, the one with a proof is right.
fn adopt(best: Best, program: &Program, solution: &mut Solution) -> Result<()> {
    let values: Option<Vec<_>> = best.map(|best| best.into_iter().map(f64::from).collect());
    let checked = values.as_ref().map(|values| verify::check(program, values));
    let objective = checked.transpose().map_err(|violation| {
        Error::Internal(format!("the proof's solution fails the check: {violation}"))
    })?;
    solution.status = objective.map_or(Status::Infeasible, |_| Status::Optimal);
    (solution.objective, solution.bound) = (objective, objective);
    (solution.values, solution.reason) = (values, None);
    Ok(())
}
