//! From a raw call log to a demand table: zones on a grid, and hourly rates by period.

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
mod when;
mod zones;

use std::ops::Range;
use std::path::Path;

use super::table::{Naming, Source, Table};
use crate::model::{Error, Result};
use columns::Columns;
use exposure::Exposure;
use moment::DAY;
pub(super) use moment::date_text;
pub use reasons::SetAside;
use sift::{Call, Sifter};

/// Below this many calls for each zone and period, rates are mostly chance.
const SPARSE_CALLS: f64 = 2.0;

/// How to read a call log.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct CallLog {
    /// The side of a zone.
    pub cell_metres: f64,
    /// The length of a period, which must divide 24.
    pub period_hours: u32,
    /// Headers, each after what its column holds: `time`, `date`, `lat`, `lon`, `position`,
    /// `lat_lon`, `lon_lat`, `id`, `count` or `place`. The rest are found from the log itself.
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
}

impl Default for CallLog {
    fn default() -> Self {
        Self {
            cell_metres: 500.0,
            period_hours: 4,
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
        }
    }
}

/// What was made of a call log.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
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

impl CallLog {
    /// Reads the log at `path` and writes its demand table to `out`. When no date shows
    /// whether day or month comes first, `ask_day_first` gets one of them to settle it.
    ///
    /// # Errors
    /// [`Error::Input`] when a column cannot be found, more than one reading fits, or the result
    /// makes no sense; [`Error::Invalid`] for a setting out of range.
    pub fn write_demand(
        &self,
        path: &Path,
        out: &Path,
        mut ask_day_first: impl FnMut(&str) -> Option<bool>,
    ) -> Result<CallSummary> {
        self.check()?;
        let naming = Naming {
            table: None,
            titles: self.columns.clone(),
        };
        let table = Table::read_scored(&Source::File(path.into()), naming, &columns::header_score)?;
        let columns = Columns::find(self, &table)?;
        let mut sifter = Sifter::run(self, &table, &columns, &mut ask_day_first)?;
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

        let total = |calls: &[Call]| calls.iter().map(|it| f64::from(it.count)).sum::<f64>();
        let timed_share = total(&sifter.calls) / (total(&sifter.calls) + total(&sifter.untimed));
        let (exposure, window) = (Exposure::new(&sifter.calls), self.window()?);
        sifter.remove(sift::STRAY_DATE, |call| !exposure.covers(call.time))?;
        sifter.remove("outside --from and --to", |call| {
            !window.contains(&call.time)
        })?;
        let calls = &sifter.calls;
        let hours = exposure.hours(24 / self.period_hours as usize, &window);
        if let Some(period) = hours.iter().position(|&hours| hours == 0.0) {
            let name = self.period_name(period);
            let cause = format!("the log is too short to cover the period {name}");
            return Err(table.file_fault(cause + "; use longer periods (--period-hours)"));
        }
        let zones = self.zones(calls, |row| {
            columns.place.map_or("", |it| table.text(row, it))
        });
        if zones.is_empty() {
            return Err(columns.position.fault(&table, calls[0].row));
        }
        // Calls without a time raise every rate alike.
        let divisors: Vec<_> = hours.iter().map(|it| it * timed_share).collect();
        self.write(out, &zones, &divisors, columns.place.is_some())?;

        let mut warnings = table.take_warnings();
        let kind = columns.kind.filter(|_| self.only.is_empty());
        warnings.extend(kind.and_then(|it| sift::mixed_kinds(&table, it, calls)));
        warnings.extend(exposure.missing_days(&window));
        let each = total(calls) / (zones.len() * hours.len()) as f64;
        if each < SPARSE_CALLS {
            warnings.push(format!(
                "a zone has {each:.1} calls a period on average, so its rates are partly chance; \
                 a longer log, larger --cell-metres or longer --period-hours steadies them"
            ));
        }
        let period = |(period, divisor): (usize, &f64)| {
            let calls: f64 = zones.iter().map(|zone| zone.calls[period]).sum();
            (self.period_name(period), calls / divisor)
        };
        let middle = sift::middle(calls);
        Ok(CallSummary {
            columns: described,
            rows: table.rows()?.len(),
            calls: (total(calls) / timed_share).round() as usize,
            spread: sifter.spread_calls().entries,
            middle: [middle.lat, middle.lon],
            dates: [calls[0].time, calls[calls.len() - 1].time].map(date_text),
            days: hours.iter().sum::<f64>() / 24.0,
            zones: zones.len(),
            periods: divisors.iter().enumerate().map(period).collect(),
            warnings,
            set_aside: sifter.set_aside.entries,
        })
    }

    /// The file of a path that may name one sheet, as `book.xlsx#March` does.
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
