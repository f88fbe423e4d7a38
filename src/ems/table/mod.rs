//! Tables as planners save them: CSV in any common dialect and encoding, or a
//! spreadsheet.
//!
//! This is the one place that splits, trims and finds the header and the columns, so that every
//! kind of input forgives the same things and names its faults the same way.

mod columns;
mod delimited;
mod edges;
mod grid;
mod names;
mod number;
mod positions;
mod sheets;
mod source;
mod text;
pub(super) mod units;
mod workbook;

use std::cell::{OnceCell, RefCell};
use std::fmt::Display;
use std::ops::Range;

use crate::formats::{decode, input_error, unpacked};
use crate::model::{Error, Result};
pub(super) use columns::{Naming, is_blank};
use grid::Grid;
pub(super) use names::{Index, has_stem, header_key, loose_key, nearest, suggestion, words};
use number::Marks;
pub(super) use number::{AMBIGUOUS, may_be_grouped, parse_degrees, parse_number};
pub(super) use positions::{Crs, LAT, LON, Locator, POSITION_FIELDS};
pub(super) use source::{Source, split_sheet};
pub(super) use text::{CsvWriter, csv_text, read_bytes};

/// Titles and export notes above a header are never longer than this.
const HEADER_SEARCH_ROWS: usize = 50;

/// A column's own name, then the other headers it goes by, best first. They are
/// compared by [`header_key`].
pub(super) type Field = &'static [&'static str];

/// How much a row of cells looks like the header.
type HeaderScore<'a> = &'a dyn Fn(&[&str]) -> usize;

/// The data rows of a file, under their header.
#[derive(Default)]
pub(super) struct Table {
    file: String,
    grid: Grid,
    header: usize,
    titles: Vec<String>,
    keys: Vec<String>,
    /// The cells of a row of units below the header, if there is one.
    units: Vec<String>,
    fields: Vec<Field>,
    naming: Naming,
    /// The columns in use.
    taken: RefCell<Vec<usize>>,
    /// In a workbook: the first row of each sheet, with its name.
    sheets: Vec<(usize, String)>,
    /// The row, column and name of the first formula without a value in each column.
    unsaved: Vec<(usize, usize, String)>,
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
    pub fn read(source: &Source, fields: &[Field], naming: Naming) -> Result<Self> {
        let mut table = Self::read_scored(source, naming, &|cells| count_fields(cells, fields))?;
        table.fields = fields.to_vec();
        table.check_widths()?;
        Ok(table)
    }

    /// Reads the table whose header is the first row with the highest `score`. Headers that the
    /// user has named add to it.
    pub fn read_scored(source: &Source, naming: Naming, score: HeaderScore) -> Result<Self> {
        let file = source.name();
        let fault = |line, cause| input_error(&file, line, cause);
        let score = &|cells: &[&str]| {
            let named = cells.iter().filter(|cell| naming.has_title(cell)).count();
            score(cells).saturating_add(2 * named)
        };
        let bytes = unpacked(source.bytes()?).map_err(|cause| fault(None, cause))?;
        let table = if workbook::is_workbook(&bytes) {
            let sheets = workbook::read(&bytes).map_err(|cause| fault(None, cause))?;
            Self::of_sheets(&file, sheets, source.sheet(), naming.table.is_none(), score)?
        } else {
            let text = decode(&bytes);
            let grid = delimited::read(&text, score).map_err(|it| fault(Some(it.0), it.1))?;
            Self::of_grid(&file, grid, score)
        };
        let table = table.ok_or_else(|| fault(None, "the file is empty".into()))?;
        Ok(Self { naming, ..table })
    }

    fn of_grid(file: &str, grid: Grid, score: HeaderScore) -> Option<Self> {
        let (_, header) = grid.best_header(score)?;
        let keys: Vec<_> = grid.cells(header).map(header_key).collect();
        let mut table = Self {
            file: file.into(),
            rows: header + 1..grid.row_count(),
            titles: grid.cells(header).map(Into::into).collect(),
            marks: vec![OnceCell::new(); keys.len()],
            grid,
            header,
            keys,
            ..Self::default()
        };
        table.trim_edges();
        Some(table)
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
        let file = match self.sheets.iter().rfind(|it| it.0 <= row) {
            Some((_, sheet)) if self.sheets.len() > 1 => &format!("{}#{sheet}", self.file),
            _ => &self.file,
        };
        input_error(file, Some(self.line(row)), cause.into())
    }

    pub fn header_fault(&self, cause: impl Into<String>) -> Error {
        self.fault(self.header, cause)
    }

    /// A fault of the table as a whole.
    pub fn file_fault(&self, cause: impl Into<String>) -> Error {
        input_error(&self.file, None, cause.into())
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
