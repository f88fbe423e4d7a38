//! An output: checked before the solve, and saved at its end.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Error, Result, formats};
use same_file::Handle;

use crate::cli::solving::Session;

/// A pipe gets this long past a limit to take the solution.
const STREAM_GRACE: Duration = Duration::from_millis(300);

/// Refuses, before any work, an output that cannot be written or that would replace
/// an input or another output.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let inputs: Vec<_> = inputs.into_iter().collect();
    let stdin = inputs
        .contains(&Path::new("-"))
        .then(Handle::stdin)
        .and_then(std::result::Result::ok);
    let inputs: Vec<_> = inputs.into_iter().filter_map(identity).collect();
    let mut taken = Vec::new();
    for output in outputs {
        let output = output.as_ref();
        formats::check_writable(output)?;
        let Some(file) = identity(output) else {
            continue;
        };
        let is_stdin = stdin.is_some() && Handle::from_path(&file).ok() == stdin;
        let cause = if inputs.contains(&file) || is_stdin {
            "it is an input, and the output would replace it"
        } else if taken.contains(&file) {
            "two outputs would write one file"
        } else {
            taken.push(file);
            continue;
        };
        return Err(Error::Invalid(format!("{}: {cause}", output.display())));
    }
    Ok(())
}

/// The one name of a regular file, which need not exist yet.
fn identity(path: &Path) -> Option<PathBuf> {
    let to_be = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    (path.canonicalize().ok().or_else(to_be)).filter(|_| !formats::is_stream(path))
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
        (Some(path), Some(values)) if formats::is_stream(path) => {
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

/// Refuses to read standard input twice.
pub fn check_inputs(first: &Path, second: &Path) -> Result<()> {
    if first == Path::new("-") && second == first {
        let cause = "only one of the two files can be standard input";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(())
}
