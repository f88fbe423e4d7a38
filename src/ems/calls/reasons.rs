//! The rows of a log that were not taken as they stand, counted by reason.

use crate::ems::table::Table;
use crate::ems::words::grouped;

/// Rows of a call log that share a reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SetAside {
    /// Why.
    pub reason: String,
    /// How many rows.
    pub rows: usize,
    /// The line of the first.
    pub first_line: usize,
}

pub(super) struct Reasons<'a> {
    table: &'a Table,
    pub entries: Vec<SetAside>,
}

impl<'a> Reasons<'a> {
    pub fn new(table: &'a Table) -> Self {
        let entries = Vec::new();
        Self { table, entries }
    }

    pub fn add(&mut self, row: usize, reason: &str) {
        let line = self.table.line(row);
        match self.entries.iter_mut().find(|entry| entry.reason == reason) {
            Some(entry) => {
                entry.rows += 1;
                entry.first_line = entry.first_line.min(line);
            }
            None => self.entries.push(SetAside {
                reason: reason.into(),
                rows: 1,
                first_line: line,
            }),
        }
    }

    pub fn explain(&self) -> String {
        let entry = |it: &SetAside| {
            format!(
                "\n  {} (first on row {}): {}",
                grouped(it.rows),
                it.first_line,
                it.reason
            )
        };
        self.entries.iter().map(entry).collect()
    }
}
