//! Whether 03/04 is in March or in April.

use super::moment::{Day, Moment};
use crate::ems::table::Table;
use crate::model::Result;

/// Whether the day comes first, going by the dates that can be read only one way.
pub(super) fn is_day_first(
    table: &Table,
    column: usize,
    moments: &[(usize, Moment)],
    ask_day_first: &mut dyn FnMut(&str) -> Option<bool>,
) -> Result<bool> {
    let first_where = |test: fn(Option<i64>, Option<i64>) -> bool| {
        let fits = |it: &&(usize, Moment)| {
            it.1.day
                .is_some_and(|day| test(day.day_first, day.month_first))
        };
        moments.iter().find(fits).map(|it| it.0)
    };
    let advice = "say which with --day-first or --month-first";
    let days = || moments.iter().filter_map(|it| it.1.day);
    if has_year_first(days().filter(|day| day.is_short)) {
        let why = "and the dates lie closest together with the year first; if so, say \
                   --time-format '%y/%m/%d %H:%M' or the like, and else --day-first or --month-first";
        return Err(table.cell_fault(moments[0].0, column, why));
    }
    let day_only = first_where(|_, month_first| month_first.is_none());
    let month_only = first_where(|day_first, _| day_first.is_none());
    match (day_only, month_only, first_where(|one, other| one != other)) {
        (Some(day), Some(month), _) => {
            let line = table.line(month);
            let why = format!("with the day first, but row {line} has the month first; {advice}");
            Err(table.cell_fault(day, column, why))
        }
        (None, None, Some(_)) if days().all(|it| it.has_dots || it.day_first == it.month_first) => {
            Ok(true)
        }
        (None, None, Some(row)) => ask_day_first(table.text(row, column)).ok_or_else(|| {
            let why =
                format!("and no date shows whether the day or the month comes first; {advice}");
            table.cell_fault(row, column, why)
        }),
        _ => Ok(month_only.is_none()),
    }
}

/// Whether dates such as 24/01/13 span far less time with the year first than any other way.
fn has_year_first(days: impl Iterator<Item = Day> + Clone) -> bool {
    let span = |reading: fn(Day) -> Option<i64>| {
        let read: Vec<i64> = days.clone().map(reading).collect::<Option<_>>()?;
        Some(read.iter().max()? - read.iter().min()?)
    };
    let others = [span(|day| day.day_first), span(|day| day.month_first)];
    let shortest = others.into_iter().flatten().min();
    (span(|day| day.year_first).zip(shortest)).is_some_and(|(own, other)| 2 * own < other)
}
