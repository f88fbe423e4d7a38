//! Bytes to text and back: encodings on the way in, and on the way out a guard
//! that keeps a spreadsheet from running a name as a formula.

use std::io::{self, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::formats::decode_stray_bytes;
use crate::model::{Error, Result};

pub(in crate::ems) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|source| Error::Io {
        path: path.into(),
        source,
    })
}

/// UTF-8 or UTF-16; what is neither is taken as Windows-1252, with a warning.
pub(in crate::ems) fn decode(mut bytes: Vec<u8>, warnings: &mut Vec<String>) -> String {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    bytes.drain(..mark);
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(&bytes).0.into_owned();
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        warnings.push(
            "the text is not UTF-8, so its encoding was taken to be Windows-1252; \
             if names look wrong, save it as UTF-8"
                .into(),
        );
        decode_stray_bytes(error.as_bytes())
    })
}

/// Apostrophes are looked past, so that guarding can always be undone.
fn looks_like_formula(text: &str) -> bool {
    (text.trim_start_matches('\'')).starts_with(['=', '+', '-', '@'])
}

/// Removes the apostrophe that [`CsvWriter::text`] puts before a formula.
pub(super) fn unguard(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(rest) if looks_like_formula(rest) => rest,
        _ => cell,
    }
}

/// Writes UTF-8 CSV in which text stays text.
pub(in crate::ems) struct CsvWriter<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> CsvWriter<'a> {
    pub fn new(out: &'a mut dyn Write, header: &[&str]) -> io::Result<Self> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(header)?;
        Ok(Self(writer))
    }

    pub fn text(&mut self, text: &str) -> io::Result<()> {
        if looks_like_formula(text) {
            Ok(self.0.write_field(format!("'{text}"))?)
        } else {
            Ok(self.0.write_field(text)?)
        }
    }

    pub fn number(&mut self, number: impl ToString) -> io::Result<()> {
        Ok(self.0.write_field(number.to_string())?)
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}
