//! Turns a file, however it was saved, into one UTF-8 text.
//!
//! The encoding is found from the content, never from the name.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::fault::{Fault, Parsed, input_error, io_error};
use super::intake::{self, Limits, Refusal};
use crate::model::{Error, Result};

/// A file's text, and the name that messages call it by.
pub(super) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let (name, bytes) = if path == Path::new("-") {
            let bytes = intake::read(io::stdin().lock(), 0, Limits::USUAL);
            ("<stdin>".to_owned(), bytes)
        } else {
            let from_file = || {
                let file = File::open(path)?;
                intake::read(&file, file.metadata()?.len(), Limits::USUAL)
            };
            (path.display().to_string(), from_file())
        };
        let decoded = |bytes| tidy(bytes).map_err(|fault| Refusal::Content(None, fault.cause));
        match bytes.and_then(decoded) {
            Ok(text) => Ok(Self { name, text }),
            Err(Refusal::Io(source)) => Err(io_error(path, source)),
            Err(Refusal::Content(line, cause)) => Err(input_error(name, line, cause)),
        }
    }

    /// Frees the text, and keeps the name for faults of the whole file.
    pub fn without_text(self) -> Self {
        Self {
            text: String::new(),
            ..self
        }
    }

    /// Gives a fault its file and line.
    pub fn error(&self, fault: Fault) -> Error {
        let text = self.text.as_bytes();
        let last = text.trim_ascii_end().len();
        let offset = fault
            .address
            .and_then(|address| address.checked_sub(text.as_ptr().addr()));
        let line_of =
            |offset: usize| 1 + memchr::memchr_iter(b'\n', &text[..offset.min(last)]).count();
        let line = offset.filter(|&offset| offset <= text.len()).map(line_of);
        input_error(&self.name, line, fault.cause)
    }
}

/// A no-break or zero-width space, as pasted from a page. Left in, it would make a
/// second name that looks like the first.
pub(super) fn is_odd_blank(character: char) -> bool {
    !character.is_ascii()
        && (character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}'))
}

/// The one place where bytes become text. A byte-order mark decides; without one, the encodings
/// are those that stored models and tables may be in.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    unmarked.decode(bytes).0
}

fn tidy(bytes: Vec<u8>) -> Parsed<String> {
    // Plain text, which may be gigabytes of it, is not copied.
    let mut text = match decode(&bytes) {
        Cow::Borrowed(text) if text.len() == bytes.len() => {
            String::from_utf8(bytes).unwrap_or_default()
        }
        text => text.into_owned(),
    };
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Fault::whole(intake::NOT_TEXT));
    }
    if !text.is_ascii() {
        text = text.replace(is_odd_blank, " ");
    }
    if text.trim_ascii().is_empty() {
        return Err(Fault::whole("the file is empty"));
    }
    if memchr::memchr(b'\n', text.trim_ascii_end().as_bytes()).is_none() {
        text = text.replace('\r', "\n");
    }
    Ok(text)
}
