//! From a raw call log to its calls, and to a demand table: zones on a grid, and hourly rates by
//! period.

mod clock;
mod columns;
mod date_order;
mod exposure;
mod filter;
mod moment;
mod reasons;
mod repeats;
mod sense;
mod sift;
mod smoothing;
mod steps;
mod when;
mod zones;

use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};

use super::table::{Naming, Source, Table};
use crate::formats::write_atomically;
use crate::model::{Error, Result};
use columns::Columns;
use exposure::Exposure;
use moment::DAY;
pub(super) use moment::date_text;
pub use reasons::SetAside;
use sift::{Call, Sifter};
use smoothing::Placed;
pub(super) use steps::{History, Record};
use zones::Grid;

/// Below this many calls for each zone and period, rates are mostly chance.
const SPARSE_CALLS: f64 = 2.0;

/// How to read a call log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallLog {
    /// The side of a zone.
    pub cell_metres: f64,
    /// The length of a period, which must divide 24.
    pub period_hours: u32,
    /// Gives each day of the week periods of its own. They differ in how many calls come; where
    /// those come from is taken from all days together.
    pub weekly: bool,
    /// Headers, each after what its column holds: `time`, `date`, `lat`, `lon`, `position`,
    /// `lat_lon`, `lon_lat`, `id`, `count`, `place` or `priority`; or the time of a step: `dispatched`,
    /// `departed`, `arrived`, `left`, `hospital` or `free`. The rest are found from the log itself.
    pub columns: Vec<(String, String)>,
    /// Counts every row, even one that repeats a call.
    pub keep_repeats: bool,
    /// Whether 03/04 is the third of April; `None` leaves it to the dates.
    pub day_first: Option<bool>,
    /// How times are written, as for `strptime`.
    pub time_format: Option<String>,
    /// The zone of the local clock.
    pub timezone: Option<String>,
    /// The zone of times that state none.
    pub log_timezone: Option<String>,
    /// Hours added to every time.
    pub shift_hours: f64,
    /// The first local date to count.
    pub from: Option<String>,
    /// The last.
    pub to: Option<String>,
    /// The map grid of positions that are not in degrees.
    pub crs: Option<String>,
    /// Sets aside calls further than this from the middle of the log.
    pub radius_km: Option<f64>,
    /// Conditions on the rows, such as `type=EMS`.
    pub only: Vec<String>,
    /// Takes the log even if it looks like no real service's.
    pub as_is: bool,
    /// Gets one of the dates when none shows whether day or month comes first, and may settle it.
    #[doc(hidden)]
    pub ask_day_first: fn(&str) -> Option<bool>,
}

impl Default for CallLog {
    fn default() -> Self {
        Self {
            cell_metres: 500.0,
            period_hours: 4,
            weekly: false,
            columns: Vec::new(),
            keep_repeats: false,
            day_first: None,
            time_format: None,
            timezone: None,
            log_timezone: None,
            shift_hours: 0.0,
            from: None,
            to: None,
            crs: None,
            radius_km: None,
            only: Vec::new(),
            as_is: false,
            ask_day_first: |_| None,
        }
    }
}

/// What was made of a call log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallSummary {
    /// What each column used was taken for, and its header.
    pub columns: Vec<(&'static str, String)>,
    /// The data rows of the log.
    pub rows: usize,
    /// The calls counted.
    pub calls: usize,
    /// The rows that were not counted, by reason.
    pub set_aside: Vec<SetAside>,
    /// The rows that were counted without their place or their time, by reason.
    pub spread: Vec<SetAside>,
    /// The latitude and longitude of the middle of the calls.
    pub middle: [f64; 2],
    /// The first and the last date, as `2024-01-31`.
    pub dates: [String; 2],
    /// The days of calls that the rates rest on.
    pub days: f64,
    /// The zones with calls.
    pub zones: usize,
    /// Each period's name and calls an hour.
    pub periods: Vec<(String, f64)>,
    /// What the user should know about the log.
    pub warnings: Vec<String>,
}

impl CallSummary {
    /// Its fields under their names in JSON.
    #[doc(hidden)]
    pub fn json(&self) -> Value {
        let entry = |it: &SetAside| json!({"reason": it.reason, "rows": it.rows, "first_row": it.first_line});
        json!({
            "rows": self.rows,
            "calls": self.calls,
            "zones": self.zones,
            "days": self.days,
            "dates": self.dates,
            "columns": self.columns.iter().cloned().collect::<Value>(),
            "set_aside": self.set_aside.iter().map(entry).collect::<Value>(),
            "spread": self.spread.iter().map(entry).collect::<Value>(),
            "calls_per_hour": self.periods.iter().cloned().collect::<Value>(),
            "warnings": self.warnings,
        })
    }
}

/// A log's calls, read and sifted.
pub(super) struct Log {
    pub table: Table,
    columns: Columns,
    /// In order of time, and not empty.
    calls: Vec<Call>,
    /// As [`Sifter::repeats`].
    repeats: Vec<(usize, usize)>,
    exposure: Exposure,
    window: Range<i64>,
    /// The share of the calls that have a time.
    timed_share: f64,
    /// Where the demand goes by priority: their names, and each call's.
    priorities: Option<(Vec<String>, Vec<Option<usize>>)>,
    /// Without the zones and the periods.
    pub summary: CallSummary,
}

/// A demand table.
pub(super) struct Demand {
    pub table: Vec<u8>,
    pub zones: usize,
    /// Each one's name and calls an hour.
    pub periods: Vec<(String, f64)>,
    /// The share of the calls that was blurred.
    pub smoothed: f64,
}

fn total(calls: &[Call]) -> f64 {
    calls.iter().map(|it| f64::from(it.count)).sum()
}

impl Log {
    /// The times of the first call and of the last.
    pub fn span(&self) -> [i64; 2] {
        [self.calls[0].time, self.calls[self.calls.len() - 1].time]
    }

    /// From the calls `within` these times.
    pub fn demand<'a>(
        &'a self,
        keys: &CallLog,
        within: Range<i64>,
        smooths: bool,
    ) -> Result<Demand> {
        let (table, place) = (&self.table, self.columns.place);
        let window = within.start.max(self.window.start)..within.end.min(self.window.end);
        let (each_day, days) = (
            24 / keys.period_hours as usize,
            if keys.weekly { 7 } else { 1 },
        );
        let hours = (self.exposure).hours(each_day * days, days as i64, &window);
        if let Some(period) = hours.iter().position(|&hours| hours == 0.0) {
            let name = keys.period_name(period);
            let cause = format!("the log is too short to cover the period {name}");
            return Err(table.file_fault(
                cause
                    + if keys.weekly {
                        "; leave out --weekly"
                    } else {
                        "; use longer periods (--period-hours)"
                    },
            ));
        }
        let [first, end] =
            [window.start, window.end].map(|time| self.calls.partition_point(|it| it.time < time));
        let grid = Grid::new(&self.calls, keys.cell_metres);
        let of_priority = |(number, name): (usize, &'a String)| {
            let own = self
                .priorities
                .iter()
                .flat_map(|it| &it.1[first..end])
                .zip(&self.calls[first..end]);
            (
                Some(name.as_str()),
                own.filter(|it| *it.0 == Some(number))
                    .map(|it| *it.1)
                    .collect(),
            )
        };
        let mut groups: Vec<(_, Vec<Call>)> = match &self.priorities {
            Some((names, _)) => names.iter().enumerate().map(of_priority).collect(),
            None => vec![(None, self.calls[first..end].to_vec())],
        };
        groups.retain(|it| it.1.iter().any(|call| call.at.is_some()));
        if groups.is_empty() {
            return Err(self.columns.position.fault(table, self.calls[0].row));
        }
        // Calls without a time, or without a priority where that counts, raise every rate alike.
        let counted: f64 = groups.iter().map(|it| total(&it.1)).sum();
        let known = self.timed_share * (counted / total(&self.calls[first..end]));
        let parts = keys.parts_by_day(&self.calls[first..end], days);
        let divisors: Vec<_> = hours
            .iter()
            .zip(parts)
            .map(|(hours, part)| hours * known / part)
            .collect();
        let mut smoothed = 0.0;
        let zones_of = |(priority, calls): &(Option<&'a str>, Vec<Call>)| {
            let zones = keys.zones(&grid, calls, |row| {
                place.map_or("", |it| table.text(row, it))
            });
            let placed = |call: &Call| {
                Some(Placed {
                    cell: grid.cell(call.at?),
                    period: keys.period_of(call),
                    time: call.time,
                    count: call.count.into(),
                })
            };
            let (zones, blurred) = match smooths {
                true => smoothing::smoothed(
                    &grid,
                    zones,
                    &calls.iter().filter_map(placed).collect::<Vec<_>>(),
                ),
                false => (zones, 0.0),
            };
            smoothed += blurred * total(calls) / counted;
            (*priority, zones)
        };
        let groups: Vec<_> = groups.iter().map(zones_of).collect();
        let mut bytes = Vec::new();
        (keys.write(&mut bytes, &groups, &divisors, place.is_some()))
            .map_err(|it| Error::Internal(it.to_string()))?;
        let zones = || groups.iter().flat_map(|it| &it.1);
        let period = |(period, divisor): (usize, &f64)| {
            let calls: f64 = zones().map(|zone| zone.calls[period % each_day]).sum();
            (keys.period_name(period), calls / divisor)
        };
        Ok(Demand {
            table: bytes,
            zones: zones()
                .map(|it| it.centre.bits())
                .collect::<rustc_hash::FxHashSet<_>>()
                .len(),
            periods: divisors.iter().enumerate().map(period).collect(),
            smoothed,
        })
    }

    /// From now on, the demand has a row for each priority.
    pub fn split_by_priority(&mut self, history: &History) {
        let mut records = history.records.iter();
        let of_call = |call: &Call| records.nth(call.count as usize - 1)?.priority;
        let names = history.priorities.iter().map(|it| it.0.clone());
        self.priorities = Some((names.collect(), self.calls.iter().map(of_call).collect()));
    }
}

impl CallLog {
    /// Reads the log at `path` and writes its demand table to `out`, with each zone's own calls.
    ///
    /// # Errors
    /// [`Error::Input`] when a column cannot be found, more than one reading fits, or the result
    /// makes no sense; [`Error::Invalid`] for a setting out of range.
    pub fn write_demand(
        &self,
        path: impl AsRef<Path>,
        out: impl AsRef<Path>,
    ) -> Result<CallSummary> {
        let log = self.read(path.as_ref())?;
        let demand = log.demand(self, i64::MIN..i64::MAX, false)?;
        write_atomically(out.as_ref(), |out| out.write_all(&demand.table))?;
        let each = total(&log.calls) / (demand.zones * 24 / self.period_hours as usize) as f64;
        let mut summary = log.summary;
        if each < SPARSE_CALLS {
            summary.warnings.push(format!(
                "a zone has {each:.1} calls a period on average, so its rates are partly chance; \
                 a longer log, larger --cell-metres or longer --period-hours steadies them, and \
                 `ems fit` smooths them"
            ));
        }
        (summary.zones, summary.periods) = (demand.zones, demand.periods);
        Ok(summary)
    }

    pub(super) fn read(&self, path: &Path) -> Result<Log> {
        self.check()?;
        let naming = Naming {
            table: None,
            titles: self.columns.clone(),
        };
        let table = Table::read_scored(&Source::File(path.into()), naming, &columns::header_score)?;
        let columns = Columns::find(self, &table)?;
        let mut sifter = Sifter::run(self, &table, &columns)?;
        let described = columns.describe(&table, sifter.id);
        let oddity =
            sense::of_times(self, &sifter.calls).or_else(|| sense::of_places(&sifter.calls));
        if let Some(oddity) = oddity.filter(|_| !self.as_is) {
            let taken = described
                .iter()
                .map(|(role, title)| format!("{role} from `{title}`"));
            return Err(table.file_fault(format!(
                "{oddity}. It took {}; name other columns or, if the log is right, add --as-is. \
                 The header has {}",
                taken.collect::<Vec<_>>().join(", "),
                table.contents()
            )));
        }

        let timed_share = total(&sifter.calls) / (total(&sifter.calls) + total(&sifter.untimed));
        let (exposure, window) = (Exposure::new(&sifter.calls), self.window()?);
        sifter.remove(sift::STRAY_DATE, |call| !exposure.covers(call.time))?;
        sifter.remove("outside --from and --to", |call| {
            !window.contains(&call.time)
        })?;
        let calls = &sifter.calls;
        let mut warnings = table.take_warnings();
        let kind = columns.kind.filter(|_| self.only.is_empty());
        warnings.extend(kind.and_then(|it| sift::mixed_kinds(&table, it, calls)));
        warnings.extend(exposure.missing_days(&window));
        let middle = sift::middle(calls);
        let summary = CallSummary {
            columns: described,
            rows: table.rows()?.len(),
            calls: (total(calls) / timed_share).round() as usize,
            spread: sifter.spread_calls().entries,
            middle: [middle.lat, middle.lon],
            dates: [calls[0].time, calls[calls.len() - 1].time].map(date_text),
            days: exposure.hours(1, 1, &window)[0] / 24.0,
            zones: 0,
            periods: Vec::new(),
            warnings,
            set_aside: sifter.set_aside.entries,
        };
        let (calls, repeats) = (sifter.calls, sifter.repeats);
        Ok(Log {
            table,
            columns,
            calls,
            repeats,
            exposure,
            window,
            timed_share,
            priorities: None,
            summary,
        })
    }

    /// The file of a path that may name one sheet, as `book.xlsx#March` does.
    #[doc(hidden)]
    pub fn file(path: &Path) -> &Path {
        super::table::split_sheet(path).0
    }

    /// The local times to count. A date alone stands for its whole day.
    fn window(&self) -> Result<Range<i64>> {
        let end = |text: &Option<String>, day_end: i64| {
            let read = |text: &String| {
                let moment = moment::parse(text, false);
                let day = moment.and_then(|it| it.day).filter(|it| {
                    !it.is_short && (it.day_first.zip(it.month_first)).is_none_or(|it| it.0 == it.1)
                });
                let time =
                    |day: moment::Day| Some(day.any()? * DAY + moment?.clock.unwrap_or(day_end));
                day.and_then(time).ok_or_else(|| {
                    Error::Invalid(format!("`{text}` should be a date such as 2024-01-31"))
                })
            };
            text.as_ref().map(read).transpose()
        };
        Ok(end(&self.from, 0)?.unwrap_or(i64::MIN)..end(&self.to, DAY)?.unwrap_or(i64::MAX))
    }

    fn check(&self) -> Result<()> {
        let cause = if !(10.0..=100_000.0).contains(&self.cell_metres) {
            format!(
                "a cell must be 10 to 100000 metres wide, not {}",
                self.cell_metres
            )
        } else if !24_u32.is_multiple_of(self.period_hours) {
            format!(
                "a period must be 1, 2, 3, 4, 6, 8, 12 or 24 hours, not {}",
                self.period_hours
            )
        } else if !(-24.0..=24.0).contains(&self.shift_hours) {
            format!(
                "times can be shifted by -24 to 24 hours, not {}",
                self.shift_hours
            )
        } else if let Some(radius) = self.radius_km.filter(|it| it.is_nan() || *it <= 0.0) {
            format!("the radius must be above 0 km, not {radius}")
        } else {
            return self.window().map(drop);
        };
        Err(Error::Invalid(cause))
    }
}
