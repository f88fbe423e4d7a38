//! Reading a file's bytes, and writing CSV in which a spreadsheet takes each name as one text.

use std::io::{self, Write};
use std::path::Path;

use crate::formats::io_error;
use crate::model::Result;

pub(in crate::ems) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|source| io_error(path, source))
}

/// Apostrophes are looked past, so that guarding can always be undone.
fn looks_like_formula(text: &str) -> bool {
    (text.trim_start_matches('\'')).starts_with(['=', '+', '-', '@'])
}

/// Removes the apostrophe that [`csv_text`] puts before a formula.
pub(super) fn unguard(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(rest) if looks_like_formula(rest) => rest,
        _ => cell,
    }
}

/// A cell of text. It is quoted for any separator, since a spreadsheet may split at another than
/// the comma.
pub(in crate::ems) fn csv_text(text: &str) -> String {
    let guard = if looks_like_formula(text) { "'" } else { "" };
    match text.contains([',', ';', '\t', '|', '"', '\n', '\r']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

/// Writes UTF-8 CSV in which text stays text.
pub(in crate::ems) struct CsvWriter<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> CsvWriter<'a> {
    pub fn new(out: &'a mut dyn Write, header: &[&str]) -> io::Result<Self> {
        let mut writer =
            (csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Never)).from_writer(out);
        writer.write_record(header)?;
        Ok(Self(writer))
    }

    pub fn text(&mut self, text: &str) -> io::Result<()> {
        Ok(self.0.write_field(csv_text(text))?)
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
