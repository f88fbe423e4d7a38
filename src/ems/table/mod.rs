//! Tables as planners save them: CSV in any common dialect and encoding, or a
//! spreadsheet.
//!
//! This is the one place that decodes, trims and finds the header, so that every
//! kind of input forgives the same things and names its faults the same way.

mod delimited;
mod edges;
mod grid;
mod names;
mod number;
mod source;
mod text;
mod workbook;

use std::cell::{OnceCell, RefCell};
use std::fmt::Display;
use std::ops::Range;

use crate::formats::unpacked;
use crate::model::{Error, Result};
use grid::Grid;
pub(super) use names::{Index, header_key, loose_key, nearest, suggestion};
use number::Marks;
pub(super) use number::{parse_degrees, parse_number};
pub(super) use source::Source;
pub(super) use text::{CsvWriter, decode, read_bytes};

/// Titles and export notes above a header are never longer than this.
const HEADER_SEARCH_ROWS: usize = 50;

/// A column's own name, then the other headers it goes by, best first. They are
/// compared by [`header_key`].
pub(super) type Field = &'static [&'static str];

/// How much a row of cells looks like the header.
type HeaderScore<'a> = &'a dyn Fn(&[&str]) -> usize;

/// The data rows of a file, under their header.
pub(super) struct Table {
    file: String,
    grid: Grid,
    header: usize,
    titles: Vec<String>,
    keys: Vec<String>,
    rows: Range<usize>,
    /// By column.
    marks: Vec<OnceCell<Marks>>,
    /// Columns that hold one quantity and share the marks of the first.
    pooled: OnceCell<Vec<usize>>,
    /// Whether any number has a comma that cannot be a thousands mark.
    has_decimal_commas: OnceCell<bool>,
    warnings: RefCell<Vec<String>>,
}

/// How many of `fields` have a column in this row.
pub(super) fn count_fields(cells: &[&str], fields: &[Field]) -> usize {
    // No column's name has a digit, and most cells of the rows below the header do.
    let words = (cells.iter()).filter(|cell| !cell.ends_with(|it: char| it.is_ascii_digit()));
    let keys: Vec<_> = words.map(|cell| header_key(cell)).collect();
    if keys.is_empty() {
        return 0;
    }
    let present = |name: &&str| names::has_key_of(&keys, name);
    (fields.iter())
        .filter(|field| field.iter().any(present))
        .count()
}

impl Table {
    /// Reads the table whose header names most of `fields`.
    pub fn read(source: &Source, fields: &[Field]) -> Result<Self> {
        let table = Self::read_scored(source, &|cells| count_fields(cells, fields))?;
        table.check_widths()?;
        table.warn_of_misspelt_columns(fields);
        Ok(table)
    }

    /// Reads the table whose header is the first row with the highest `score`.
    pub fn read_scored(source: &Source, score: HeaderScore) -> Result<Self> {
        let file = source.name();
        let fault = |line, cause| Error::Input {
            file: file.clone(),
            line,
            cause,
        };
        let bytes = unpacked(source.bytes()?).map_err(|cause| fault(None, cause))?;
        let mut warnings = Vec::new();
        let grid = if workbook::is_workbook(&bytes) {
            workbook::read(&bytes, score, &mut warnings).map_err(|cause| fault(None, cause))?
        } else {
            let text = decode(bytes, &mut warnings);
            delimited::read(&text, score).map_err(|(line, cause)| fault(Some(line), cause))?
        };
        let Some((_, header)) = grid.best_header(score) else {
            return Err(fault(None, "the file is empty".into()));
        };
        let keys: Vec<_> = grid.cells(header).map(header_key).collect();
        let mut table = Self {
            rows: header + 1..grid.row_count(),
            titles: grid.cells(header).map(Into::into).collect(),
            marks: vec![OnceCell::new(); keys.len()],
            pooled: OnceCell::new(),
            has_decimal_commas: OnceCell::new(),
            warnings: RefCell::new(warnings.iter().map(|it| format!("{file}: {it}")).collect()),
            file,
            grid,
            header,
            keys,
        };
        table.trim_edges();
        Ok(table)
    }

    /// Refuses a row whose values may have slipped into the wrong columns.
    pub fn check_widths(&self) -> Result<()> {
        match self.rows.clone().find(|&row| self.is_too_wide(row)) {
            Some(row) => Err(self.fault(
                row,
                "this row has more values than the header has names; \
                 put a value that holds a comma in double quotes",
            )),
            None => Ok(()),
        }
    }

    pub fn is_too_wide(&self, row: usize) -> bool {
        (self.width()..self.grid.cell_count(row)).any(|column| !self.text(row, column).is_empty())
    }

    fn warn_of_misspelt_columns(&self, fields: &[Field]) {
        let known = |column| count_fields(&[self.title(column)], fields) > 0;
        let absent = (fields.iter()).filter(|field| matches!(self.column(field), Ok(None)));
        let absent: Vec<_> = absent.map(|field| field[0]).collect();
        for column in (0..self.width()).filter(|&column| !known(column)) {
            let title = self.title(column);
            if let Some(meant) = nearest(title, absent.iter().copied()) {
                let cause = format!("the column `{title}` is not used; did you mean `{meant}`?");
                self.warn(self.header, cause);
            }
        }
    }

    /// The data rows; a table without any is refused.
    pub fn rows(&self) -> Result<Range<usize>> {
        if self.rows.is_empty() {
            return Err(self.header_fault("there are no rows below the header"));
        }
        Ok(self.rows.clone())
    }

    pub fn width(&self) -> usize {
        self.keys.len()
    }

    /// A column's header, as written.
    pub fn title(&self, column: usize) -> &str {
        self.titles.get(column).map_or("", String::as_str)
    }

    /// The column of `field`, if there is one.
    pub fn column(&self, field: &[&str]) -> Result<Option<usize>> {
        for name in field {
            let key = header_key(name);
            let mut matches = (0..self.width()).filter(|&column| self.keys[column] == key);
            if let Some(column) = matches.next() {
                if matches.next().is_some() {
                    let title = self.title(column);
                    return Err(self.header_fault(format!("two columns are called `{title}`")));
                }
                return Ok(Some(column));
            }
        }
        Ok(None)
    }

    /// The column of `field`, which must exist.
    pub fn require(&self, field: &[&str]) -> Result<usize> {
        let missing = || {
            let titles = (0..self.width()).map(|column| self.title(column));
            let (name, all) = (field[0], listing(titles.filter(|it| !it.is_empty())));
            self.header_fault(format!(
                "no column is called `{name}`; the header has {all}"
            ))
        };
        self.column(field)?.ok_or_else(missing)
    }

    #[inline]
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.grid.cell(row, column)
    }

    /// A cell that may not be empty.
    #[inline]
    pub fn filled(&self, row: usize, column: usize) -> Result<&str> {
        match self.text(row, column) {
            "" => Err(self.fault(row, format!("`{}` is empty", self.title(column)))),
            text => Ok(text),
        }
    }

    /// A finite number of at least zero.
    pub fn amount(&self, row: usize, column: usize) -> Result<f64> {
        let text = self.filled(row, column)?;
        if self.may_have_thousands(text, column) {
            return Err(self.cell_fault(row, column, number::AMBIGUOUS));
        }
        match parse_number(text) {
            Some(value) if value >= 0.0 => Ok(value),
            Some(_) => Err(self.cell_fault(row, column, "but it cannot be negative")),
            None => Err(self.cell_fault(row, column, "which is not a number")),
        }
    }

    /// Says that these are the only columns of amounts and hold one quantity, as a matrix's do.
    pub fn pool_columns(&self, columns: Vec<usize>) {
        self.pooled.get_or_init(|| columns);
    }

    /// Whether the rest of the table leaves open what the mark in `1,250` or `1.250` means.
    fn may_have_thousands(&self, text: &str, column: usize) -> bool {
        let cells = |column| (self.rows.clone()).map(move |row| self.text(row, column));
        let alike = self
            .pooled
            .get()
            .map_or(std::slice::from_ref(&column), Vec::as_slice);
        let scan = || Marks::of(alike.iter().copied().flat_map(cells));
        let marks = || self.marks[*alike.first().unwrap_or(&column)].get_or_init(scan);
        let has_decimal_commas = || {
            let scan = || {
                (0..self.width())
                    .flat_map(cells)
                    .any(number::has_decimal_comma)
            };
            *self.has_decimal_commas.get_or_init(scan)
        };
        if number::may_be_grouped(text, ',') {
            marks().point || marks().none && !has_decimal_commas()
        } else {
            number::may_be_grouped(text, '.') && marks().comma
        }
    }

    /// A number of vehicles; `None` for an empty cell or an absent column.
    pub fn count(&self, row: usize, column: Option<usize>) -> Result<Option<u32>> {
        let Some(column) = column.filter(|&column| !self.text(row, column).is_empty()) else {
            return Ok(None);
        };
        let count = parse_count(self.text(row, column));
        (count.map(Some)).map_err(|cause| self.cell_fault(row, column, cause))
    }

    pub fn line(&self, row: usize) -> usize {
        self.grid.line(row)
    }

    pub fn fault(&self, row: usize, cause: impl Into<String>) -> Error {
        Error::Input {
            file: self.file.clone(),
            line: Some(self.line(row)),
            cause: cause.into(),
        }
    }

    pub fn header_fault(&self, cause: impl Into<String>) -> Error {
        self.fault(self.header, cause)
    }

    /// A fault of the table as a whole.
    pub fn file_fault(&self, cause: impl Into<String>) -> Error {
        Error::Input {
            file: self.file.clone(),
            line: None,
            cause: cause.into(),
        }
    }

    /// Quotes a cell, then `why` it is refused.
    pub fn cell_fault(&self, row: usize, column: usize, why: impl Display) -> Error {
        let (title, text) = (self.title(column), self.text(row, column));
        self.fault(row, format!("`{title}` is `{text}`, {why}"))
    }

    pub fn warn(&self, row: usize, cause: impl Into<String>) {
        (self.warnings.borrow_mut()).push(self.fault(row, cause).to_string());
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}

/// A whole number of at least zero, or the end of a sentence that says why not.
pub(super) fn parse_count(text: &str) -> std::result::Result<u32, &'static str> {
    if number::may_be_grouped(text, ',') || number::may_be_grouped(text, '.') {
        return Err(number::AMBIGUOUS);
    }
    match parse_number(text) {
        None => Err("which is not a number"),
        Some(value) if value < 0.0 => Err("but it cannot be negative"),
        Some(value) if value.fract() != 0.0 => Err("which is not a whole number"),
        Some(value) if value > f64::from(u32::MAX) => Err("which is too large"),
        Some(value) => Ok(value as u32),
    }
}

/// The first few of `names`, quoted, for a message.
pub(super) fn listing<'a>(names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut quoted: Vec<_> = (names.take(SHOWN + 1))
        .map(|name| format!("`{}`", name.chars().take(60).collect::<String>()))
        .collect();
    if quoted.len() > SHOWN {
        quoted[SHOWN] = "and more".into();
    }
    quoted.join(", ")
}
