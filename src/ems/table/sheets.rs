//! One table from a workbook: the sheets with the best header, one after another.

use super::grid::Grid;
use super::workbook::Sheet;
use super::{HeaderScore, Table, listing};
use crate::formats::input_error;
use crate::model::Result;

impl Table {
    /// With `only`, no other sheet is read; without, no hidden one. The sheets of a log, which
    /// `is_log`, may differ in further columns. `None` when all are empty.
    pub(super) fn of_sheets(
        file: &str,
        mut sheets: Vec<Sheet>,
        only: Option<&str>,
        is_log: bool,
        score: HeaderScore,
    ) -> Result<Option<Self>> {
        if let Some(only) = only {
            let all = listing(sheets.iter().map(|it| it.name.as_str()));
            sheets.retain(|it| it.name.to_lowercase() == only.to_lowercase());
            if sheets.is_empty() {
                let cause = format!("no sheet is called `{only}`; they are {all}");
                return Err(input_error(file, None, cause));
            }
        }
        sheets.retain(|it| only.is_some() || !it.is_hidden);
        let rank = |sheet: &Sheet| sheet.grid.best_header(score).map(|it| it.0.0);
        let best = sheets.iter().filter_map(rank).max();
        let (sheets, others): (Vec<_>, Vec<_>) =
            sheets.into_iter().partition(|it| rank(it) == best);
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
        if let Some(first) = tables.first()
            && let Some(other) = others.iter().find(|it| first.goes_on_in(&it.grid))
        {
            let (name, own) = (&other.name, &first.sheets[0].1);
            return Err(first.file_fault(format!("the sheet `{name}` seems to go on from `{own}` without a header; give it one, or give the file as '{file}#{own}'")));
        }
        match tables.len() {
            0 | 1 => Ok(tables.pop()),
            _ => Self::joined(tables, is_log).map(Some),
        }
    }

    /// Whether the first row of `other` has the shape of this table's first.
    fn goes_on_in(&self, other: &Grid) -> bool {
        let shape = |grid: &Grid, row| {
            grid.cells(row)
                .map(|it| it.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
                .collect::<Vec<_>>()
        };
        let own = self.rows.clone().next().map(|row| shape(&self.grid, row));
        other.row_count() > 1
            && own.is_some_and(|own| own.contains(&true) && own == shape(other, 0))
    }

    /// For each of this table's columns, that of `other` with its header, if they have the same
    /// ones. In a log, one may have more; a column that `other` lacks then lies past its last.
    fn columns_in(&self, other: &Self, is_log: bool) -> Option<Vec<usize>> {
        let place = |key| other.keys.iter().position(|it| it == key);
        let shared = self.keys.iter().filter_map(place).count();
        let needed = if is_log {
            self.width().min(other.width())
        } else {
            self.width().max(other.width())
        };
        let columns = self
            .keys
            .iter()
            .enumerate()
            .map(|(own, key)| match other.keys.get(own) {
                Some(same) if same == key => own,
                _ => place(key).unwrap_or(usize::MAX),
            });
        (shared >= needed && self.units == other.units).then(|| columns.collect())
    }

    fn joined(mut tables: Vec<Self>, is_log: bool) -> Result<Self> {
        let first = &tables[0];
        let orders = tables.iter().map(|it| first.columns_in(it, is_log));
        let Some(orders) = orders.collect::<Option<Vec<_>>>() else {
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
        let mut warnings: Vec<_> = tables.iter().flat_map(Self::take_warnings).collect();
        if !is_log {
            let names = listing(sheets.iter().map(|it| it.1.as_str()));
            warnings.push(format!(
                "{}: the sheets {names} were read as one table",
                first.file
            ));
        }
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
