//! `--solution`: checked before the solve, saved during it, and saved at its end.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use perron::{Error, Program, Result, formats};

use crate::solving::Session;

/// Saving during a solve takes at most one part in this many of its time, beyond
/// [`FREE_SAVING`]. A solution that comes sooner waits for the next.
const SAVING_ONE_IN: u32 = 10;
const FREE_SAVING: Duration = Duration::from_millis(20);

/// Refuses an output that cannot be written, or that would replace an input.
pub fn check_target(path: &Path, inputs: &[&Path]) -> Result<()> {
    let target = fs::canonicalize(path)
        .ok()
        .filter(|target| target.is_file());
    if target.is_some()
        && inputs
            .iter()
            .any(|input| fs::canonicalize(input).ok() == target)
    {
        return Err(Error::Invalid(format!(
            "{} is an input, and the solution would replace it",
            path.display()
        )));
    }
    formats::check_writable(path)
}

/// Saves the answer's values, if both they and a path are there.
pub fn save_final(
    path: Option<&Path>,
    values: Option<&[f64]>,
    session: &Session,
    write: impl FnOnce(&[f64], &Path) -> Result<()>,
) -> Result<()> {
    match (path, values) {
        (Some(path), Some(values)) => return write(values, path),
        (Some(path), None) => session.note(format_args!(
            "there is no solution, so {} was not written",
            path.display()
        )),
        (None, _) => {}
    }
    Ok(())
}

/// Keeps a good solution on disk while a solve runs, in case it is killed.
pub struct Checkpoint {
    path: PathBuf,
    start: Instant,
    spent: Duration,
}

impl Checkpoint {
    /// `None` for a pipe or a device, which gets only the last solution.
    pub fn new(path: &Path) -> Option<Self> {
        let is_stream = fs::metadata(path).is_ok_and(|found| !found.is_file());
        (!is_stream).then(|| Self {
            path: path.into(),
            start: Instant::now(),
            spent: Duration::ZERO,
        })
    }

    pub fn save(&mut self, program: &Program, values: &[f64], objective: f64) {
        let before = self.start.elapsed();
        if self.spent <= FREE_SAVING + before / SAVING_ONE_IN {
            // A failure leaves the last good file; the final save reports it if it lasts.
            let _ = formats::write_solution(program, values, objective, &self.path);
            self.spent += self.start.elapsed() - before;
        }
    }
}
