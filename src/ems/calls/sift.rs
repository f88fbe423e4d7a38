//! Sorts a log's rows into calls and rows set aside, each with its reason.
//!
//! A call that lacks its place or its time still keeps a vehicle busy, so it is counted, and
//! spread as the others are.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::columns::{self, Columns};
use super::filter::Filter;
use super::moment::{DAY, Moment};
use super::reasons::Reasons;
use super::repeats::{self, Coincidence};
use super::{CallLog, clock, date_order};
use crate::ems::geo::Position;
use crate::ems::table::{Table, is_blank};
use crate::ems::words::percent;
use crate::model::Result;

/// A call is far off beyond this many times the distance that holds nine calls in ten...
const FAR_FACTOR: f64 = 4.0;
/// ...but never within this distance, so that a city keeps its countryside.
const NEVER_FAR_KM: f64 = 50.0;
/// A date is stray when it lies this much further out than the bulk of the log is long.
const NEVER_STRAY: i64 = 400 * DAY;
/// A position this near (0, 0), in degrees, stands for "unknown".
const NULL_DEGREES: f64 = 0.01;

/// More rows than one in these, with a time that cannot be read or with too many values, are no
/// accident.
const ODD_ROWS: usize = 50;
const REPEAT: &str = "another row of a call already counted";

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub row: usize,
    pub time: i64,
    pub at: Option<Position>,
    /// The calls that its row stands for.
    pub count: u32,
}

pub(super) struct Sifter<'a> {
    log: &'a CallLog,
    table: &'a Table,
    columns: &'a Columns,
    /// In order of time.
    pub calls: Vec<Call>,
    /// Calls without a time.
    pub untimed: Vec<Call>,
    pub id: Option<usize>,
    /// Each row that repeats a call, with an earlier row of that call, in the order of merging.
    pub repeats: Vec<(usize, usize)>,
    pub set_aside: Reasons<'a>,
}

impl<'a> Sifter<'a> {
    pub fn run(log: &'a CallLog, table: &'a Table, columns: &'a Columns) -> Result<Self> {
        let mut sifter = Self {
            log,
            table,
            columns,
            calls: Vec::new(),
            untimed: Vec::new(),
            id: None,
            repeats: Vec::new(),
            set_aside: Reasons::new(table),
        };
        sifter.read()?;
        sifter.remove_stray_dates()?;
        sifter.check_far_positions()?;
        if !log.keep_repeats {
            sifter.remove_repeats()?;
        }
        Ok(sifter)
    }

    /// Sets some calls aside. An error if none is left.
    pub fn remove(&mut self, reason: &str, mut is_out: impl FnMut(&Call) -> bool) -> Result<()> {
        for call in self.calls.extract_if(.., |call| is_out(call)) {
            self.set_aside.add(call.row, reason);
        }
        match self.calls.is_empty() {
            true => Err((self.table).file_fault(format!(
                "every row was set aside:{}",
                self.set_aside.explain()
            ))),
            false => Ok(()),
        }
    }

    fn call(&self, row: usize, time: i64) -> Result<Call> {
        let at = self.columns.position.position(self.table, row);
        let is_real = |at: &Position| at.is_on_earth() && !is_null(*at);
        if let Some(column) = self.columns.count {
            self.table.filled(row, column)?;
        }
        Ok(Call {
            row,
            time,
            at: at.filter(|at| is_real(at) && !self.table.is_too_wide(row)),
            count: self.table.count(row, self.columns.count)?.unwrap_or(1),
        })
    }

    fn read(&mut self) -> Result<()> {
        let (log, table, when) = (self.log, self.table, &self.columns.when);
        let (rows, filter) = (table.rows()?, Filter::new(&log.only, table)?);
        if ODD_ROWS * rows.clone().filter(|&row| table.is_too_wide(row)).count() > rows.len() {
            table.check_widths()?;
        }
        let moments = rows
            .clone()
            .filter_map(|row| Some((row, when.moment(table, row)?)));
        let moments: Vec<_> = moments.collect();
        let is_day_first = match log.day_first {
            Some(given) => given,
            None => date_order::is_day_first(table, when.date_column(), &moments, &mut {
                log.ask_day_first
            })?,
        };
        if log.period_hours < 24 && !moments.iter().any(|it| it.1.clock > Some(0)) {
            return Err(table.header_fault(format!(
                "`{}` has dates but no times of day; name a column with --time-column, or use \
                 --period-hours 24. The header has {}",
                table.title(when.date_column()),
                table.contents()
            )));
        }
        let written = |moment: Moment| {
            let day = match is_day_first {
                true => moment.day?.day_first,
                false => moment.day?.month_first,
            };
            // Some spreadsheets write midnight as a bare date.
            Some((day? * DAY + moment.clock.unwrap_or(0), moment.offset))
        };
        let (timed, times): (Vec<_>, Vec<_>) = moments
            .iter()
            .filter_map(|it| Some((it.0, written(it.1)?)))
            .unzip();
        let times = clock::local(log, &times)?.map_err(|question| table.header_fault(question))?;
        let (mut times, mut unread) = (timed.into_iter().zip(times).peekable(), Vec::new());
        for row in rows.clone() {
            let time = times.next_if(|it| it.0 == row).map(|it| it.1);
            match time {
                _ if !filter.keeps(table, row) => self.set_aside.add(row, "left out by --only"),
                Some(time) => self.calls.push(self.call(row, time)?),
                None if self.columns.position.position(table, row).is_none() => {
                    self.set_aside.add(row, "neither a time nor a position")
                }
                None => {
                    unread.extend((!when.is_blank(table, row)).then_some(row));
                    self.untimed.push(self.call(row, 0)?);
                }
            }
        }
        if ODD_ROWS * unread.len() > self.calls.len() || self.untimed.len() > self.calls.len() {
            let row = unread.first().copied().unwrap_or(self.untimed[0].row);
            return Err(when.fault(table, row));
        }
        self.calls.sort_by_key(|call| call.time);
        self.remove("a count of 0", |call| call.count == 0)
    }

    fn remove_stray_dates(&mut self) -> Result<()> {
        let [early, _, late] =
            spread(self.calls.iter().map(|call| call.time as f64)).map(|it| it as i64);
        let margin = late - early + NEVER_STRAY;
        self.remove(STRAY_DATE, |call| {
            !(early - margin..=late + margin).contains(&call.time)
        })
    }

    /// A call far from the rest was given a wrong position, unless the user draws the line.
    fn check_far_positions(&mut self) -> Result<()> {
        let (table, locator) = (self.table, &self.columns.position);
        let unplaced = || self.calls.iter().filter(|it| it.at.is_none());
        let is_off_earth = |it: &&Call| {
            locator
                .position(table, it.row)
                .is_some_and(|at| !at.is_on_earth())
        };
        let placed = self.calls.len() - unplaced().count();
        let is_lost =
            4 * placed < self.calls.len() || unplaced().filter(is_off_earth).count() > placed;
        if let Some(call) = unplaced()
            .find(is_off_earth)
            .or(unplaced().next())
            .filter(|_| is_lost)
        {
            return Err(locator.fault(table, call.row));
        }
        let middle = middle(&self.calls);
        let distance = |call: &Call| call.at.map(|at| at.km_to(middle));
        if let Some(radius) = self.log.radius_km {
            let reason =
                format!("position over {radius} km from the middle of the log (--radius-km)");
            return self.remove(&reason, |call| distance(call) > Some(radius));
        }
        let [.., bulk] = spread(self.calls.iter().filter_map(distance));
        let radius = (FAR_FACTOR * bulk).max(NEVER_FAR_KM);
        for call in self
            .calls
            .iter_mut()
            .filter(|call| distance(call) > Some(radius))
        {
            call.at = None;
        }
        Ok(())
    }

    fn remove_repeats(&mut self) -> Result<()> {
        let table = self.table;
        let is_counted = self.columns.count.is_some();
        self.id = match is_counted {
            true => table.named(columns::ID[0])?.flatten(),
            false => repeats::id_column(table, &self.calls)?,
        };
        if let Some(column) = self.id {
            self.merge(&repeats::by_id(table, column, &self.calls), REPEAT)?;
            let id = |it: &Call| table.text(it.row, column);
            let mut known: FxHashSet<_> = self.calls.iter().map(id).collect();
            let is_repeat = |it: &mut Call| !is_blank(id(it)) && !known.insert(id(it));
            (self.untimed.extract_if(.., is_repeat))
                .for_each(|it| self.set_aside.add(it.row, REPEAT));
        }
        let found = Coincidence::new(&self.calls);
        if !is_counted && found.are_sums() && table.named("count")?.is_none() {
            let open: Vec<_> = table
                .free()
                .filter(|&it| columns::has_counts(table, it))
                .collect();
            if !open.is_empty() {
                return Err(columns::ask_count(table, &open));
            }
        }
        if is_counted || table.named(columns::ID[0])?.flatten().is_some() {
            return Ok(());
        }
        let reason = "the time and position of a call already counted (--keep-repeats)";
        if found.are_repeats(self.calls.len()) {
            self.merge(&found.repeats, reason)?;
        }
        if found.step <= 60 && self.id.is_none() {
            self.merge(&repeats::close_in_time(&self.calls), reason)?;
        }
        Ok(())
    }

    /// Sets each repeat aside. The call that it repeats takes its position, if it has none.
    fn merge(&mut self, repeats: &[(usize, usize)], reason: &str) -> Result<()> {
        for &(own, earlier) in repeats.iter().rev() {
            self.calls[earlier].at = self.calls[earlier].at.or(self.calls[own].at);
        }
        (self.repeats).extend(
            repeats
                .iter()
                .map(|it| (self.calls[it.0].row, self.calls[it.1].row)),
        );
        let rows: FxHashSet<_> = repeats.iter().map(|it| self.calls[it.0].row).collect();
        self.remove(reason, |call| rows.contains(&call.row))
    }

    /// The calls that are counted without their place or their time.
    pub fn spread_calls(&self) -> Reasons<'a> {
        let mut reasons = Reasons::new(self.table);
        for call in self.calls.iter().filter(|it| it.at.is_none()) {
            let reason = match self.columns.position.position(self.table, call.row) {
                _ if self.table.is_too_wide(call.row) => "more values than the header has names",
                None => "no readable position",
                Some(at) if !at.is_on_earth() => "position out of range",
                Some(at) if is_null(at) => "position (0, 0) or the like",
                Some(_) => "position far from the rest of the log (--radius-km)",
            };
            reasons.add(call.row, reason);
        }
        (self.untimed.iter()).for_each(|it| reasons.add(it.row, "no readable date and time"));
        reasons
    }
}

/// Whether a position stands for an unknown one, as (0, 0) and (-1, -1) do.
fn is_null(at: Position) -> bool {
    at.lat.abs().max(at.lon.abs()) < NULL_DEGREES || at.lat == at.lon && at.lat.fract() == 0.0
}

pub(super) const STRAY_DATE: &str = "date far from the rest of the log";

/// The low end of the bulk of the values, their median, and its high end. The bulk leaves
/// out a tenth on each side, and a few even in a short log.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    let Some(last) = values.len().checked_sub(1) else {
        return [0.0; 3];
    };
    let outer = (last / 10).max(3).min(last / 2);
    [outer, last / 2, last - outer]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// The median position of some calls.
pub(super) fn middle(calls: &[Call]) -> Position {
    let positions = calls.iter().filter_map(|call| call.at);
    Position {
        lat: spread(positions.clone().map(|at| at.lat))[1],
        lon: spread(positions.map(|at| at.lon))[1],
    }
}

/// A log often holds fire and traffic calls too, which no ambulance answers.
pub(super) fn mixed_kinds(table: &Table, column: usize, calls: &[Call]) -> Option<String> {
    let mut counts = BTreeMap::new();
    for call in calls {
        let cell = table.text(call.row, column);
        let kind = cell.split_once(':').map_or(cell, |it| it.0);
        *counts.entry(kind).or_insert(0) += 1;
    }
    counts.remove("");
    let mut kinds = Vec::from_iter(counts);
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
