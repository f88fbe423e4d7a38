//! Finds a table's columns: as the user named them, by their usual headers, or by a word in the
//! header together with values that fit. Where two fit, it stops and shows both.

use super::names::{has_stem, header_key, nearest, words};
use super::{Field, Table, count_fields, listing, parse_count};
use crate::model::{Error, Result};

/// Rows looked at, spread over the table, to tell what a column holds.
const SAMPLE_ROWS: usize = 200;
/// In place of a header, it says that the table has no such column.
const NONE: &str = "none";
/// What databases and people write for a value that is not there.
const BLANKS: [&str; 9] = [
    "", "null", "na", "nan", "nat", "none", "nil", "unknown", "missing",
];

/// The columns of one table that the user has named.
#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct Naming {
    /// As in `--column sites.lat=...`. A call log has none, and a flag for each column instead.
    pub table: Option<&'static str>,
    /// Each field's own name, with its header.
    pub titles: Vec<(String, String)>,
}

impl Naming {
    pub(super) fn has_title(&self, cell: &str) -> bool {
        (self.titles.iter()).any(|it| header_key(&it.1) == header_key(cell))
    }

    fn title(&self, field: &str) -> Option<&str> {
        (self.titles.iter().rfind(|it| it.0 == field)).map(|it| it.1.as_str())
    }
}

pub(in crate::ems) fn is_blank(cell: &str) -> bool {
    let is_short_word = cell.len() < 12 && !cell.ends_with(|it: char| it.is_ascii_digit());
    cell == r"\N" || is_short_word && BLANKS.contains(&header_key(cell).as_str())
}

impl Table {
    /// Rows spread over the table.
    pub fn sample(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let (end, step) = (self.rows.end, self.rows.len().div_ceil(SAMPLE_ROWS).max(1));
        // A fixed step could fall in with a pattern of the rows.
        let within = move |row: usize| {
            row + fastrand::Rng::with_seed(row as u64).usize(..step.min(end - row))
        };
        self.rows.clone().step_by(step).map(within)
    }

    /// The cells of the sample that are not blank.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let cells = self.sample().map(move |row| self.text(row, column));
        cells.filter(|cell| !is_blank(cell))
    }

    /// Whether most of a column's values pass `test`.
    pub fn holds(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let values = self.values(column);
        2 * values.clone().filter(|cell| test(cell)).count() > values.count()
    }

    /// The words of a column's header and of its unit, in lower case.
    pub fn words(&self, column: usize) -> Vec<String> {
        let unit = self.units.get(column).map_or("", String::as_str);
        words(&format!("{} {unit}", self.title(column)).replace('/', " per "))
    }

    /// Whether a word of the header [`has_stem`].
    pub fn says(&self, column: usize, stems: &[&str]) -> bool {
        self.words(column).iter().any(|word| has_stem(word, stems))
    }

    /// Whether the column has a formula without a saved value.
    pub fn has_unsaved(&self, column: usize) -> bool {
        self.unsaved.iter().any(|it| it.1 == column)
    }

    /// Whether a column holds counts, or formulas that may give them.
    pub fn has_counts(&self, column: usize) -> bool {
        self.holds(column, |cell| parse_count(cell).is_ok()) || self.has_unsaved(column)
    }

    /// What the user said of `field`: nothing, that it has no column, or its column.
    pub fn named(&self, field: &str) -> Result<Option<Option<usize>>> {
        let Some(title) = self.naming.title(field) else {
            return Ok(None);
        };
        let as_written = || (0..self.width()).find(|&column| self.title(column) == title);
        match as_written().map_or_else(|| self.with_key(title), |it| Ok(Some(it)))? {
            Some(column) => Ok(Some(Some(self.take(column)?))),
            None if title.eq_ignore_ascii_case(NONE) => Ok(Some(None)),
            None => Err(self.header_fault(self.no_such(title))),
        }
    }

    /// The column with this header, which must exist.
    pub fn titled(&self, title: &str) -> Result<usize> {
        (self.with_key(title)?).ok_or_else(|| self.header_fault(self.no_such(title)))
    }

    fn with_key(&self, name: &str) -> Result<Option<usize>> {
        let key = header_key(name);
        let mut matches = (0..self.width()).filter(|&column| self.keys[column] == key);
        match (matches.next(), matches.next()) {
            (Some(column), Some(_)) => {
                let title = self.title(column);
                Err(self.header_fault(format!("two columns are called `{title}`")))
            }
            (column, _) => Ok(column),
        }
    }

    /// The column that the user named for `field`, else the one with one of its usual headers.
    pub fn column(&self, field: Field) -> Result<Option<usize>> {
        if let Some(named) = self.named(field[0])? {
            return Ok(named);
        }
        for name in field {
            let column = self.with_key(name)?;
            if let Some(column) = column.filter(|&it| !self.naming.has_title(self.title(it))) {
                return self.take(column).map(Some);
            }
        }
        Ok(None)
    }

    /// As [`Self::column`], else the one free column that `fits`.
    pub fn find(&self, field: Field, fits: impl Fn(usize) -> bool) -> Result<Option<usize>> {
        let known = self.column(field)?;
        if known.is_some() || self.named(field[0])?.is_some() {
            return Ok(known);
        }
        match self.free().filter(|&it| fits(it)).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [column] => self.take(column).map(Some),
            ref columns => Err(self.ask_between(field[0], columns)),
        }
    }

    /// Notes that a column is in use, which it can be only if all its values were saved.
    pub fn take(&self, column: usize) -> Result<usize> {
        if let Some(&(row, _, ref cell)) = self.unsaved.iter().find(|it| it.1 == column) {
            let cause = format!(
                "the cell {cell} has a formula with no saved value; open the file in a \
                 spreadsheet program and save it"
            );
            return Err(self.fault(row, cause));
        }
        self.taken.borrow_mut().push(column);
        Ok(column)
    }

    pub fn take_all(&self, columns: impl IntoIterator<Item = usize>) -> Result<()> {
        (columns.into_iter()).try_for_each(|it| self.take(it).map(drop))
    }

    /// The columns that are not in use, and have no header that is known or was named.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|column| {
            let title = self.title(*column);
            !self.taken.borrow().contains(column)
                && !self.naming.has_title(title)
                && count_fields(&[title], &self.fields) == 0
        })
    }

    /// Warns of free columns named like an optional field that has no column.
    pub fn warn_of_misspelt_columns(&self, optional: &[(Option<usize>, Field)]) {
        let absent = optional.iter().filter(|it| it.0.is_none());
        for column in self.free() {
            let title = self.title(column);
            if let Some(meant) = nearest(title, absent.clone().map(|it| it.1[0])) {
                let cause = format!("the column `{title}` is not used; did you mean `{meant}`?");
                self.warn(self.header, cause);
            }
        }
    }

    /// The flag that makes `column`, or none, that of `field`.
    pub fn flag(&self, field: &str, column: Option<usize>) -> String {
        self.flag_for(field, column.map_or(NONE, |it| self.title(it)))
    }

    fn flag_for(&self, field: &str, title: &str) -> String {
        let is_plain = title.chars().all(|it| it.is_alphanumeric() || it == '_');
        let title = match is_plain && !title.is_empty() {
            true => title.into(),
            false => format!("'{}'", title.replace('\'', r"'\''")),
        };
        match self.naming.table {
            Some(table) => format!("--column {table}.{field}={title}"),
            None => format!("--{}-column {title}", field.replace('_', "-")),
        }
    }

    /// A column's header with its first values.
    pub fn shown(&self, column: usize) -> String {
        let cells = self.rows.clone().map(|row| self.text(row, column));
        let first = listing(cells.filter(|cell| !is_blank(cell)).take(2));
        format!("`{}` ({first})", self.title(column))
    }

    /// Stops with a question. Each reading comes with the flag that chooses it.
    pub fn ask(&self, question: &str, readings: impl Iterator<Item = (String, String)>) -> Error {
        let lines = readings
            .take(12)
            .map(|it| format!("\n  {}: {}", it.0, it.1));
        self.header_fault(format!(
            "{question}; say which:{}",
            lines.collect::<String>()
        ))
    }

    pub fn ask_between(&self, field: &str, columns: &[usize]) -> Error {
        let question = format!("it is not clear which column, if any, is `{field}`");
        self.ask_which(&question, field, columns, "no such column")
    }

    /// Asks which of `columns` is `field`; `none` says what it means if none is.
    pub fn ask_which(&self, question: &str, field: &str, columns: &[usize], none: &str) -> Error {
        let reading = |&it: &usize| (self.shown(it), self.flag(field, Some(it)));
        let none = (none.into(), self.flag(field, None));
        self.ask(question, columns.iter().map(reading).chain([none]))
    }

    /// Says that `field` has no column, and how to name one.
    pub fn missing(&self, field: Field) -> Error {
        let (name, flag) = (field[0], self.flag_for(field[0], "HEADER"));
        self.header_fault(format!("{}; name it with {flag}", self.no_such(name)))
    }

    pub fn no_such(&self, name: &str) -> String {
        format!(
            "no column is called `{name}`; the header has {}",
            self.contents()
        )
    }

    /// The first columns, each with its first values.
    pub fn contents(&self) -> String {
        const SHOWN: usize = 30;
        let columns = (0..self.width()).filter(|&it| !self.title(it).is_empty());
        let shown: Vec<_> = columns.take(SHOWN).map(|it| self.shown(it)).collect();
        shown.join(", ")
    }
}
