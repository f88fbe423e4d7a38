//! What a reader objects to, and where.
//!
//! A fault points at a piece of the text. Its line is counted only when it is
//! reported, so that the readers' loops count nothing.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub(super) use crate::model::quoted;
use crate::model::{Error, Program};

pub(super) type Parsed<T> = Result<T, Fault>;

#[derive(Clone, Debug)]
pub(super) struct Fault {
    /// The address of the offending text; `None` when the whole file is at fault.
    pub address: Option<usize>,
    pub cause: String,
}

impl Fault {
    /// `place` must be a slice of the text being read.
    #[cold]
    pub fn at(place: &str, cause: impl Display) -> Self {
        Self {
            address: Some(place.as_ptr().addr()),
            cause: cause.to_string(),
        }
    }

    /// A fault at the end of `text`, which lacks `missing`.
    #[cold]
    pub fn cut_short(text: &str, missing: impl Display) -> Self {
        Self::at(
            &text[text.len()..],
            format!("the file may be cut short: it ends without {missing}"),
        )
    }

    #[cold]
    pub fn whole(cause: impl Display) -> Self {
        Self {
            address: None,
            cause: cause.to_string(),
        }
    }

    #[cold]
    pub fn expected(what: &str, found: &str) -> Self {
        if found.is_empty() {
            Self::at(found, format!("expected {what}, found nothing more"))
        } else {
            Self::at(found, format!("expected {what}, found {}", quoted(found)))
        }
    }

    /// Refuses a lower limit of plus infinity, or an upper one of minus infinity.
    pub fn check_limits(place: &str, lower: f64, upper: f64) -> Parsed<()> {
        match lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            true => Err(Self::at(place, "no value can meet this infinite limit")),
            false => Ok(()),
        }
    }

    /// As [`Self::check_limits`], for the bounds of a column.
    pub fn check_bounds(place: &str, program: &Program, column: usize) -> Parsed<()> {
        let (lower, upper) = (program.column_lower[column], program.column_upper[column]);
        Self::check_limits(place, lower, upper)
    }

    /// Refuses a feature by name.
    #[cold]
    pub fn unsupported(place: &str, feature: impl Display) -> Self {
        Self::at(place, format!("{feature} are not supported"))
    }
}

/// What a reader found out besides the model.
#[derive(Debug, Default)]
pub(super) struct Findings {
    pub no_objective: bool,
    /// The first place, and the number of places, for each kind of warning.
    warnings: Vec<(Fault, usize)>,
}

impl Findings {
    #[cold]
    pub fn warn(&mut self, place: Option<&str>, cause: &'static str) {
        match self
            .warnings
            .iter_mut()
            .find(|(seen, _)| seen.cause == cause)
        {
            Some((_, count)) => *count += 1,
            None => {
                let fault = place.map_or_else(|| Fault::whole(cause), |at| Fault::at(at, cause));
                self.warnings.push((fault, 1));
            }
        }
    }

    /// Warns at the place of a fault that was got round.
    pub fn warn_of(&mut self, fault: Fault, cause: &str) {
        let cause = cause.into();
        self.warnings.push((Fault { cause, ..fault }, 1));
    }

    pub fn warnings(self, located: impl Fn(Fault) -> Error) -> Vec<String> {
        let describe = |(fault, count)| match count {
            1 => located(fault).to_string(),
            _ => format!("{} ({count} times)", located(fault)),
        };
        self.warnings.into_iter().map(describe).collect()
    }
}

/// An error in what a file says.
pub(crate) fn input_error(file: impl Display, line: Option<usize>, cause: String) -> Error {
    let file = file.to_string();
    Error::Input { file, line, cause }
}

/// An error in reading or writing a file.
pub(crate) fn io_error(path: &Path, source: io::Error) -> Error {
    let path = path.into();
    Error::Io { path, source }
}
