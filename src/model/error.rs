//! The one error type. Each message names the file, line and cause where it has them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

/// A result whose error is Perron's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file, a model or an option was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// A file's content is wrong, or uses something that Perron does not solve.
    #[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file's name.
        file: String,
        /// The line, counted from 1, where one line is at fault.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// A model or an option makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The chosen method or format cannot take this model.
    #[error("{0}")]
    Unsupported(String),
    /// The engine failed. This is a bug in Perron, not in the input.
    #[error("internal error: {0}")]
    Internal(String),
}

/// A piece of input, made short and safe to show on a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_QUOTED: usize = 60;
    let printable = |c: char| {
        if c.is_control() {
            char::REPLACEMENT_CHARACTER
        } else {
            c
        }
    };
    let mut characters = text.chars();
    let shown: String = characters
        .by_ref()
        .take(MAX_QUOTED)
        .map(printable)
        .collect();
    let more = if characters.next().is_some() {
        "..."
    } else {
        ""
    };
    format!("`{shown}{more}`")
}

/// Runs `work`, and turns a panic in it, or in a worker under it, into an error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(text.unwrap_or("a panic").into()))
    })
}
