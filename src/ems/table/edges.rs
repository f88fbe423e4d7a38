//! The rows around a table's data that are not data: units, totals and footnotes.

use super::{Table, header_key, parse_number, units, words};

const TOTAL_WORDS: &[&str] = &[
    "total",
    "totals",
    "grandtotal",
    "sum",
    "totale",
    "totaal",
    "summe",
    "gesamt",
];
/// What a row of units may hold, besides units of time.
const OUR_UNITS: &[&str] = &["", "deg", "degrees", "1h", "vehicles", "text"];
impl Table {
    pub(super) fn trim_edges(&mut self) {
        self.take_units();
        self.drop_footnotes();
        if self.rows.len() > 1 && self.is_total(self.rows.end - 1) {
            self.rows.end -= 1;
            self.warn(self.rows.end, "this row of totals is left out");
        }
    }

    fn take_units(&mut self) {
        let is_unit = |cell: &str| {
            let bracketed = cell.starts_with(['(', '[']) && !cell.contains(char::is_numeric);
            let words = words(cell);
            let is_timed = units::hours_in(&words).is_some() && !cell.contains(char::is_numeric);
            bracketed || is_timed || OUR_UNITS.contains(&header_key(cell).as_str())
        };
        if !self.rows.is_empty()
            && self.width() > 1
            && self.grid.cells(self.rows.start).all(is_unit)
        {
            self.units = self.grid.cells(self.rows.start).map(Into::into).collect();
            self.rows.start += 1;
        }
    }

    /// Last rows of one cell each, below a blank row, in a table whose rows have several.
    fn drop_footnotes(&mut self) {
        let is_lone = |row| self.grid.cells(row).filter(|cell| !cell.is_empty()).count() == 1;
        let Some(last) = self.rows.clone().rfind(|&row| !is_lone(row)) else {
            return;
        };
        let notes = last + 1;
        if notes < self.rows.end && self.line(notes) > self.line(last) + 1 {
            self.rows.end = notes;
            self.warn(notes, "the note from here on is left out");
        }
    }

    /// A site may well be called "Total", so one of its numbers must be a sum too.
    fn is_total(&self, last: usize) -> bool {
        let label = self.grid.cells(last).find(|cell| !cell.is_empty());
        let is_sum = |column| {
            let value = |row| parse_number(self.text(row, column));
            let sum: f64 = (self.rows.start..last).filter_map(value).sum();
            value(last).is_some_and(|total| (total - sum).abs() <= 1e-3 * sum.abs())
        };
        label.is_some_and(|label| TOTAL_WORDS.contains(&header_key(label).as_str()))
            && (0..self.width()).any(is_sum)
    }
}
