//! One table from a workbook: the sheets with the best header, one after another.

use super::grid::Grid;
use super::workbook::Sheet;
use super::{HeaderScore, Table, listing};
use crate::model::{Error, Result};

impl Table {
    /// With `only`, no other sheet is read. `None` when all are empty.
    pub(super) fn of_sheets(
        file: &str,
        mut sheets: Vec<Sheet>,
        only: Option<&str>,
        score: HeaderScore,
    ) -> Result<Option<Self>> {
        if let Some(only) = only {
            let all = listing(sheets.iter().map(|it| it.name.as_str()));
            sheets.retain(|it| it.name.to_lowercase() == only.to_lowercase());
            if sheets.is_empty() {
                return Err(Error::Input {
                    file: file.into(),
                    line: None,
                    cause: format!("no sheet is called `{only}`; they are {all}"),
                });
            }
        }
        let rank = |sheet: &Sheet| sheet.grid.best_header(score).map(|it| it.0.0);
        let best = sheets.iter().filter_map(rank).max();
        sheets.retain(|sheet| rank(sheet) == best);
        let tables = sheets.into_iter().filter_map(|sheet| {
            let mut table = Self::of_grid(file, sheet.grid, score)?;
            let row_on = |line| table.rows.clone().find(|&row| table.line(row) == line);
            let unsaved = sheet.unsaved.into_iter();
            let unsaved =
                unsaved.filter_map(|(line, column, name)| Some((row_on(line)?, column, name)));
            (table.unsaved, table.sheets) = (unsaved.collect(), vec![(0, sheet.name)]);
            Some(table)
        });
        let mut tables: Vec<_> = tables.collect();
        if tables.iter().any(|it| !it.rows.is_empty()) {
            tables.retain(|it| !it.rows.is_empty());
        }
        match tables.len() {
            0 | 1 => Ok(tables.pop()),
            _ => Self::joined(tables).map(Some),
        }
    }

    /// The columns of `other` that have this table's headers, if those are all that it has.
    fn columns_in(&self, other: &Self) -> Option<Vec<usize>> {
        if self.keys == other.keys {
            return (self.units == other.units).then(|| (0..self.width()).collect());
        }
        let columns = self
            .keys
            .iter()
            .map(|key| other.keys.iter().position(|it| it == key));
        columns
            .collect::<Option<Vec<_>>>()
            .filter(|_| self.width() == other.width() && self.units == other.units)
    }

    fn joined(mut tables: Vec<Self>) -> Result<Self> {
        let first = &tables[0];
        let Some(orders) = tables
            .iter()
            .map(|it| first.columns_in(it))
            .collect::<Option<Vec<_>>>()
        else {
            let reading = |it: &Self| {
                let (name, titles) = (
                    &it.sheets[0].1,
                    listing(it.titles.iter().map(String::as_str)),
                );
                (
                    format!("the sheet `{name}`, with {titles}"),
                    format!("give the file as '{}#{name}'", it.file),
                )
            };
            return Err(first.ask(
                "sheets with different headers fit equally well",
                tables.iter().map(reading),
            ));
        };
        let (mut grid, mut sheets, mut unsaved) = (Grid::default(), Vec::new(), Vec::new());
        grid.push_row(first.line(first.header), first.titles.iter());
        for (table, order) in tables.iter().zip(&orders) {
            let start = grid.row_count();
            sheets.push((
                if sheets.is_empty() { 0 } else { start },
                table.sheets[0].1.clone(),
            ));
            for (row, own, name) in &table.unsaved {
                let column = order.iter().position(|it| it == own);
                unsaved.extend(column.map(|it| (start + row - table.rows.start, it, name.clone())));
            }
            for row in table.rows.clone() {
                let columns = order
                    .iter()
                    .copied()
                    .chain(table.width()..table.grid.cell_count(row));
                grid.push_row(table.line(row), columns.map(|it| table.text(row, it)));
            }
        }
        let warnings: Vec<_> = tables.iter().flat_map(Self::take_warnings).collect();
        Ok(Self {
            header: 0,
            rows: 1..grid.row_count(),
            grid,
            sheets,
            unsaved,
            warnings: warnings.into(),
            ..tables.swap_remove(0)
        })
    }
}
