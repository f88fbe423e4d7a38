//! Turns a file, however it was saved, into one UTF-8 text.
//!
//! Compression and encoding are found from the content, never from the name.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::fault::{Fault, Parsed};
use crate::model::{Error, Result};

/// Gzip may always expand to this many bytes, and past it by [`MAX_EXPANSION`].
const FREE_EXPANSION: usize = 64 << 20;
/// Real models shrink by a factor of 5 to 50; a file of one repeated byte, by 1,000.
const MAX_EXPANSION: usize = 250;

/// The expansion is checked after each this many bytes.
const INFLATE_STEP: u64 = 8 << 20;

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const OTHER_ARCHIVES: [(&[u8], &str); 4] = [
    (b"BZh91AY&SY", "bzip2"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
];

/// A file's text, and the name that messages call it by.
pub(super) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        let (name, bytes) = if path == Path::new("-") {
            let mut bytes = Vec::new();
            let read = io::stdin().lock().read_to_end(&mut bytes);
            ("<stdin>".to_owned(), read.map(|_| bytes))
        } else {
            (path.display().to_string(), std::fs::read(path))
        };
        let bytes = bytes.map_err(|source| Error::Io {
            path: path.into(),
            source,
        })?;
        Self::from_bytes(name, bytes)
    }

    fn from_bytes(name: String, bytes: Vec<u8>) -> Result<Self> {
        match unpack(bytes).and_then(decode) {
            Ok(text) => Ok(Self { name, text }),
            Err(fault) => Err(Error::Input {
                file: name,
                line: None,
                cause: fault.cause,
            }),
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
        Error::Input {
            file: self.name.clone(),
            line: offset.filter(|&offset| offset <= text.len()).map(line_of),
            cause: fault.cause,
        }
    }
}

fn unpack(bytes: Vec<u8>) -> Parsed<Vec<u8>> {
    if let Some((_, kind)) = OTHER_ARCHIVES
        .iter()
        .find(|(magic, _)| bytes.starts_with(magic))
    {
        return Err(Fault::whole(format!(
            "this is a {kind} file; only gzip is read directly, so unpack it first"
        )));
    }
    if bytes.starts_with(GZIP_MAGIC) {
        inflate(&bytes)
    } else {
        Ok(bytes)
    }
}

fn inflate(packed: &[u8]) -> Parsed<Vec<u8>> {
    let failure = |error: io::Error| match error.kind() {
        io::ErrorKind::OutOfMemory => Fault::whole("the unpacked file does not fit in memory"),
        _ => Fault::whole(format!("the gzip data is damaged or cut short: {error}")),
    };
    // The trailer states the size. It may lie, so it is only a bounded hint.
    let stated = packed
        .last_chunk()
        .map_or(0, |&size| u32::from_le_bytes(size) as usize);
    let mut unpacked = Vec::with_capacity(stated.min(FREE_EXPANSION) + 1);
    let mut decoder = flate2::bufread::MultiGzDecoder::new(packed);
    while (&mut decoder)
        .take(INFLATE_STEP)
        .read_to_end(&mut unpacked)
        .map_err(failure)?
        > 0
    {
        let consumed = packed.len() - decoder.get_ref().len();
        if unpacked.len() > consumed.saturating_mul(MAX_EXPANSION).max(FREE_EXPANSION) {
            return Err(Fault::whole(format!(
                "the gzip data expands more than {MAX_EXPANSION} times; if that is right, unpack it first"
            )));
        }
    }
    Ok(unpacked)
}

/// A no-break or zero-width space, as pasted from a page. Left in, it would make a
/// second name that looks like the first.
pub(super) fn is_odd_blank(character: char) -> bool {
    !character.is_ascii()
        && (character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}'))
}

fn decode(mut bytes: Vec<u8>) -> Parsed<String> {
    // Every format opens with ASCII, so UTF-16 shows even without its mark.
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    bytes.drain(..mark);
    let mut text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|error| {
            WINDOWS_1252
                .decode_without_bom_handling(error.as_bytes())
                .0
                .into_owned()
        })
    } else {
        encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| Fault::whole("the UTF-16 text is damaged or cut short"))?
            .into_owned()
    };
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Fault::whole("this is not a text file: it holds zero bytes"));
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
