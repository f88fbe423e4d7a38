//! Sorts a log's rows into calls that count and rows set aside, each with its reason.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::CallLog;
use super::columns::Columns;
use super::moment::{DAY, Day, Moment};
use crate::ems::geo::Position;
use crate::ems::table::Table;
use crate::ems::words::{grouped, percent};
use crate::model::Result;

/// Rows with one id are one call within this many seconds; some services reuse ids daily.
const SAME_CALL: i64 = DAY / 2;
/// A call is far off beyond this many times the distance that holds nine calls in ten...
const FAR_FACTOR: f64 = 4.0;
/// ...but never within this distance, so that a city keeps its countryside.
const NEVER_FAR_KM: f64 = 50.0;
/// A date is stray when it lies this much further out than the bulk of the log is long.
const NEVER_STRAY: i64 = 400 * DAY;
/// A position this near (0, 0), in degrees, stands for "unknown".
const NULL_DEGREES: f64 = 0.01;

/// Rows of a call log that were left out for one reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct SetAside {
    /// Why.
    pub reason: String,
    /// How many rows.
    pub rows: usize,
    /// The line of the first.
    pub first_line: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub row: usize,
    pub time: i64,
    pub at: Position,
}

pub(super) struct Sifted {
    /// In order of time; never empty.
    pub calls: Vec<Call>,
    pub set_aside: Vec<SetAside>,
    pub warnings: Vec<String>,
}

struct Bin<'a> {
    table: &'a Table,
    entries: Vec<SetAside>,
}

impl Bin<'_> {
    fn add(&mut self, row: usize, reason: &str) {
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

    fn remove(
        &mut self,
        calls: &mut Vec<Call>,
        reason: &str,
        mut is_bad: impl FnMut(&Call) -> bool,
    ) {
        for call in calls.extract_if(.., |call| is_bad(call)) {
            self.add(call.row, reason);
        }
    }

    fn explain(&self) -> String {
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

pub(super) fn sift(
    log: &CallLog,
    table: &Table,
    columns: &Columns,
    ask_day_first: &mut dyn FnMut(&str) -> Option<bool>,
) -> Result<Sifted> {
    let mut bin = Bin {
        table,
        entries: Vec::new(),
    };
    let rows = table.rows()?;
    let moments: Vec<_> = rows.clone().map(|row| columns.moment(table, row)).collect();
    let day_first = match log.day_first {
        Some(given) => given,
        None => date_order(table, columns, rows.start, &moments, ask_day_first)?,
    };
    let has_clock = |moment: &Moment| moment.clock.is_some_and(|clock| clock > 0);
    if log.period_hours < 24
        && moments.iter().any(Option::is_some)
        && !moments.iter().flatten().any(has_clock)
    {
        return Err(table.header_fault(format!(
            "`{}` has dates but no times of day; name a column with --time-column, \
             or use --period-hours 24",
            table.title(columns.time)
        )));
    }

    let (mut calls, mut wanted) = (Vec::new(), 0);
    for (row, moment) in rows.zip(&moments) {
        if !is_wanted(table, columns, row) {
            bin.add(row, "left out by --only");
            continue;
        }
        wanted += 1;
        let time = moment.and_then(|moment| {
            let day = if day_first {
                moment.day?.day_first
            } else {
                moment.day?.month_first
            };
            // Some spreadsheets write midnight as a bare date.
            Some(day? * DAY + moment.clock.unwrap_or(0) + (log.shift_hours * 3600.0) as i64)
        });
        match (time, columns.position(table, row)) {
            _ if table.is_too_wide(row) => bin.add(row, "more values than the header has names"),
            (None, _) => bin.add(row, "no readable date and time"),
            (_, None) => bin.add(row, "no readable position"),
            (_, Some(at)) if at.lat.abs().max(at.lon.abs()) < NULL_DEGREES => {
                bin.add(row, "position (0, 0)")
            }
            (_, Some(at)) if !at.is_on_earth() => bin.add(row, off_earth(at)),
            (Some(time), Some(at)) => calls.push(Call { row, time, at }),
        }
    }
    let readable = calls.len();
    calls.sort_by_key(|call| call.time);
    if !calls.is_empty() {
        remove_strays(log, &mut calls, &mut bin);
    }
    if let Some(column) = columns.id {
        let mut latest = FxHashMap::default();
        bin.remove(
            &mut calls,
            "another row of a call already counted",
            |call| {
                let id = table.text(call.row, column);
                let earlier = latest.insert(id, call.time);
                !id.is_empty() && earlier.is_some_and(|earlier| call.time - earlier < SAME_CALL)
            },
        );
    }
    if calls.is_empty() {
        return Err(table.file_fault(format!("every row was set aside:{}", bin.explain())));
    }

    let mut warnings = Vec::from_iter(mixed_kinds(table, columns, &calls));
    let lost = 1.0 - readable as f64 / f64::from(wanted);
    if lost > 0.05 {
        let lost = percent(lost);
        warnings.push(format!(
            "{lost} of the rows cannot be used, so the rates are too low"
        ));
    }
    if log.shift_hours == 0.0 && moments.iter().flatten().all(|moment| moment.is_utc) {
        warnings.push("the times are in UTC; for local periods, set --shift-hours".into());
    }
    Ok(Sifted {
        calls,
        set_aside: bin.entries,
        warnings,
    })
}

fn off_earth(at: Position) -> &'static str {
    match at.swapped().is_on_earth() {
        true => "position out of range; latitude and longitude look swapped",
        false => "position out of range; it must be in degrees, not on a map grid",
    }
}

fn is_wanted(table: &Table, columns: &Columns, row: usize) -> bool {
    columns.only.iter().all(|&(column, _)| {
        let cell = table.text(row, column).to_lowercase();
        (columns.only.iter()).any(|(other, text)| *other == column && cell.starts_with(text))
    })
}

/// Whether the day comes first, going by the dates that can be read only one way.
fn date_order(
    table: &Table,
    columns: &Columns,
    first_row: usize,
    moments: &[Option<Moment>],
    ask_day_first: &mut dyn FnMut(&str) -> Option<bool>,
) -> Result<bool> {
    let first_where = |test: fn(Option<i64>, Option<i64>) -> bool| {
        let fits = |it: &Option<Moment>| {
            it.and_then(|it| it.day)
                .is_some_and(|day| test(day.day_first, day.month_first))
        };
        moments
            .iter()
            .position(fits)
            .map(|offset| first_row + offset)
    };
    let column = columns.date.unwrap_or(columns.time);
    let advice = "say which with --day-first or --month-first";
    let days = || moments.iter().filter_map(|moment| moment.as_ref()?.day);
    if has_year_first(days().filter(|day| day.is_short)) {
        let why = "and the dates lie closest together with the year first; write it in four \
                   digits or, if it is last, say --day-first or --month-first";
        let offset = moments.iter().position(Option::is_some).unwrap_or(0);
        return Err(table.cell_fault(first_row + offset, column, why));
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

/// The low end of the bulk of the values, their median, and its high end. The bulk leaves
/// out a tenth on each side, and a few even in a short log.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    let last = values.len() - 1;
    let outer = (last / 10).max(3).min(last / 2);
    [outer, last / 2, last - outer]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// The median position of some calls.
pub(super) fn middle(calls: &[Call]) -> Position {
    Position {
        lat: spread(calls.iter().map(|call| call.at.lat))[1],
        lon: spread(calls.iter().map(|call| call.at.lon))[1],
    }
}

/// Removes the calls far from the rest in time or in place.
fn remove_strays(log: &CallLog, calls: &mut Vec<Call>, bin: &mut Bin) {
    let [early, _, late] = spread(calls.iter().map(|call| call.time as f64)).map(|it| it as i64);
    let margin = late - early + NEVER_STRAY;
    bin.remove(calls, "date far from the rest of the log", |call| {
        !(early - margin..=late + margin).contains(&call.time)
    });
    let middle = middle(calls);
    let [.., bulk] = spread(calls.iter().map(|call| call.at.km_to(middle)));
    let radius = log
        .radius_km
        .unwrap_or((FAR_FACTOR * bulk).max(NEVER_FAR_KM).round());
    let reason = format!("position over {radius} km from the middle of the log (--radius-km)");
    bin.remove(calls, &reason, |call| call.at.km_to(middle) > radius);
}

/// A log often holds fire and traffic calls too, which no ambulance answers.
fn mixed_kinds(table: &Table, columns: &Columns, calls: &[Call]) -> Option<String> {
    let column = columns.kind.filter(|_| columns.only.is_empty())?;
    let mut counts = BTreeMap::new();
    for call in calls {
        let kind = table
            .text(call.row, column)
            .split(':')
            .next()
            .unwrap_or_default();
        *counts.entry(kind).or_insert(0) += 1;
    }
    let mut kinds: Vec<_> = counts
        .into_iter()
        .filter(|kind| !kind.0.is_empty())
        .collect();
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.1));
    let share = |&(kind, count): &(&str, u32)| {
        format!("{kind} {}", percent(f64::from(count) / calls.len() as f64))
    };
    let commonest: Vec<_> = kinds.iter().take(3).map(share).collect();
    (kinds.len() > 1).then(|| {
        format!(
            "calls of every `{}` were counted ({}); to keep some, use --only COLUMN=TEXT",
            table.title(column),
            commonest.join(", ")
        )
    })
}
