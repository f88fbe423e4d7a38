//! Standard output and standard error, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, Write};

use crate::{Error, Result};

/// Writes `text` to standard output as it is. A reader that has left, as `head`
/// does, is no error; a full disk is.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::Invalid(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

/// Writes one message to standard error.
pub fn note(message: impl Display) {
    let line = printable(&message.to_string()) + "\n";
    // There is nowhere left to report a failure to.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Replaces the characters by which a name from a file could steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// A number for people: at most 12 significant digits, but every digit of a whole one.
pub fn figure(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e16 {
        return (value as i64).to_string();
    }
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    if (1e-5..1e16).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A gap for people. One that is not zero never shows as zero.
pub fn percent(gap: f64) -> String {
    match 100.0 * gap {
        0.0 => "0%".into(),
        ..0.01 => "<0.01%".into(),
        percent @ ..1e4 => format!("{percent:.2}%"),
        _ => ">9999%".into(),
    }
}
