//! An output: checked before the solve, and saved at its end.

use std::fs;
use std::path::Path;
use std::time::Duration;

use perron::{Error, Result, formats};

use crate::solving::Session;

/// A pipe gets this long past a limit to take the solution.
const STREAM_GRACE: Duration = Duration::from_millis(300);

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
            "{} is an input, and the output would replace it",
            path.display()
        )));
    }
    formats::check_writable(path)
}

/// Whether `path` is a pipe or a device, which cannot be replaced.
pub fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file())
}

/// Saves the answer's values, if both they and a path are there. A file is always
/// finished, but a pipe that nobody reads gives way to a limit.
pub fn save_final(
    path: Option<&Path>,
    values: Option<&[f64]>,
    session: &Session,
    write: impl FnOnce(&[f64], &Path) -> Result<()> + Send + 'static,
) -> Result<()> {
    match (path, values) {
        (Some(path), Some(values)) if is_stream(path) => {
            let (values, target) = (values.to_vec(), path.to_owned());
            let written = session.until_limit(STREAM_GRACE, move || write(&values, &target))?;
            written.ok_or_else(|| {
                let cause = "the limit came before it took the solution";
                Error::Invalid(format!("{}: {cause}", path.display()))
            })
        }
        (Some(path), Some(values)) => write(values, path),
        (Some(path), None) => {
            session.note(format_args!(
                "there is no solution, so {} was not written",
                path.display()
            ));
            Ok(())
        }
        (None, _) => Ok(()),
    }
}
