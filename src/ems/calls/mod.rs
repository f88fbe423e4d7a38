//! From a raw call log to a demand table: zones on a grid, and hourly rates by period.

mod columns;
mod exposure;
mod moment;
mod sift;

use std::collections::BTreeMap;
use std::path::Path;

use super::geo::{KM_PER_DEGREE, Position};
use super::table::{CsvWriter, Source, Table};
use super::words::significant;
use crate::formats::write_atomically;
use crate::model::{Error, Result};
use columns::Columns;
use moment::DAY;
pub(super) use moment::date_text;
use sift::Call;
pub use sift::SetAside;

/// Below this many calls for each zone and period, rates are mostly chance.
const SPARSE_CALLS: f64 = 2.0;

/// How to read a call log. A column left as `None` is found from the log itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct CallLog {
    /// The side of a zone.
    pub cell_metres: f64,
    /// The length of a period, which must divide 24.
    pub period_hours: u32,
    /// The column of the time, with or without the date.
    pub time_column: Option<String>,
    /// The column of the date, where it stands apart from the time.
    pub date_column: Option<String>,
    /// The column of the latitude.
    pub lat_column: Option<String>,
    /// The column of the longitude.
    pub lon_column: Option<String>,
    /// One column with both: `(lat, lon)` or `POINT (lon lat)`.
    pub position_column: Option<String>,
    /// The column by which rows of one call are counted once.
    pub id_column: Option<String>,
    /// Counts every row, even with a repeated id.
    pub keep_repeats: bool,
    /// The column of place names that zones are named after.
    pub place_column: Option<String>,
    /// Whether 03/04 is the third of April; `None` leaves it to the dates.
    pub day_first: Option<bool>,
    /// Hours added to every time, for a log that is not in local time.
    pub shift_hours: f64,
    /// Sets aside calls further than this from the middle of the log.
    pub radius_km: Option<f64>,
    /// Pairs of a column and a text. A row is kept when, in each column named, it starts
    /// with one of that column's texts, in any letter case.
    pub only: Vec<(String, String)>,
}

impl Default for CallLog {
    fn default() -> Self {
        Self {
            cell_metres: 500.0,
            period_hours: 4,
            time_column: None,
            date_column: None,
            lat_column: None,
            lon_column: None,
            position_column: None,
            id_column: None,
            keep_repeats: false,
            place_column: None,
            day_first: None,
            shift_hours: 0.0,
            radius_km: None,
            only: Vec::new(),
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
    /// The other rows, by reason.
    pub set_aside: Vec<SetAside>,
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

/// The calls of one cell of the grid.
struct Zone<'a> {
    centre: Position,
    /// By period.
    calls: Vec<usize>,
    places: BTreeMap<&'a str, usize>,
}

impl CallLog {
    /// Reads the log at `path` and writes its demand table to `out`. When no date shows
    /// whether day or month comes first, `ask_day_first` gets one of them to settle it.
    ///
    /// # Errors
    /// [`Error::Input`] when a column cannot be found, the dates stay ambiguous, or too
    /// few rows can be used; [`Error::Invalid`] for a setting out of range.
    pub fn write_demand(
        &self,
        path: &Path,
        out: &Path,
        mut ask_day_first: impl FnMut(&str) -> Option<bool>,
    ) -> Result<CallSummary> {
        self.check()?;
        let table = Table::read_scored(&Source::File(path.into()), &|cells| {
            columns::header_score(self, cells)
        })?;
        let columns = Columns::find(self, &table)?;
        let sifted = sift::sift(self, &table, &columns, &mut ask_day_first)?;
        let mut warnings = table.take_warnings();
        warnings.extend(sifted.warnings);

        let period_count = 24 / self.period_hours as usize;
        let times: Vec<_> = sifted.calls.iter().map(|call| call.time).collect();
        let hours = exposure::hours_by_period(&times, period_count, &mut warnings);
        if let Some(period) = hours.iter().position(|&hours| hours == 0.0) {
            let name = self.period_name(period);
            let cause = format!("the log is too short to cover the period {name}");
            return Err(table.file_fault(cause + "; use longer periods (--period-hours)"));
        }
        let zones = self.zones(&sifted.calls, |row| {
            columns.place.map_or("", |column| table.text(row, column))
        });
        self.write(out, &zones, &hours, columns.place.is_some())?;

        let each = times.len() as f64 / (zones.len() * period_count) as f64;
        if each < SPARSE_CALLS {
            warnings.push(format!(
                "a zone has {each:.1} calls a period on average, so its rates are partly chance; \
                 a longer log, larger --cell-metres or longer --period-hours steadies them"
            ));
        }
        let period = |(period, hours): (usize, &f64)| {
            let calls: usize = zones.iter().map(|zone| zone.calls[period]).sum();
            (self.period_name(period), calls as f64 / hours)
        };
        Ok(CallSummary {
            columns: columns.describe(&table),
            rows: table.rows()?.len(),
            calls: times.len(),
            set_aside: sifted.set_aside,
            dates: [times[0], times[times.len() - 1]].map(date_text),
            days: hours.iter().sum::<f64>() / 24.0,
            zones: zones.len(),
            periods: hours.iter().enumerate().map(period).collect(),
            warnings,
        })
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
            return Ok(());
        };
        Err(Error::Invalid(cause))
    }

    /// A spreadsheet would take `04-08` for a date.
    fn period_name(&self, period: usize) -> String {
        match self.period_hours as usize {
            24 => "all".into(),
            hours => format!("{:02}h-{:02}h", period * hours, (period + 1) * hours),
        }
    }

    /// A zone stands at its cell's centre, not at any caller's address.
    fn zones<'a>(&self, calls: &[Call], place: impl Fn(usize) -> &'a str) -> Vec<Zone<'a>> {
        // Rounded, so that logs of one region share a grid.
        let middle = sift::middle(calls);
        let origin = Position {
            lat: middle.lat.round().clamp(-89.0, 89.0),
            lon: middle.lon.round(),
        };
        let height = self.cell_metres / 1000.0 / KM_PER_DEGREE;
        let width = height / origin.lat.to_radians().cos();
        let mut zones = BTreeMap::new();
        for call in calls {
            let row = ((call.at.lat - origin.lat) / height).floor();
            let column = (call.at.east_of(origin) / width).floor();
            let zone = zones
                .entry((row as i64, column as i64))
                .or_insert_with(|| Zone {
                    centre: Position {
                        lat: (origin.lat + (row + 0.5) * height).clamp(-90.0, 90.0),
                        lon: (origin.lon + (column + 0.5) * width + 180.0).rem_euclid(360.0)
                            - 180.0,
                    },
                    calls: vec![0; 24 / self.period_hours as usize],
                    places: BTreeMap::new(),
                });
            let hour = call.time.rem_euclid(DAY) / 3600;
            zone.calls[hour as usize / self.period_hours as usize] += 1;
            if !place(call.row).is_empty() {
                *zone.places.entry(place(call.row)).or_default() += 1;
            }
        }
        zones.into_values().collect()
    }

    fn write(&self, out: &Path, zones: &[Zone], hours: &[f64], named: bool) -> Result<()> {
        let header = ["id", "lat", "lon", "period", "calls_per_hour", "name"];
        write_atomically(out, |out| {
            let mut csv = CsvWriter::new(out, &header[..5 + usize::from(named)])?;
            for (period, hours) in hours.iter().enumerate() {
                for zone in zones {
                    csv.text(&zone_id(zone.centre))?;
                    csv.number(format_args!("{:.5}", zone.centre.lat))?;
                    csv.number(format_args!("{:.5}", zone.centre.lon))?;
                    csv.text(&self.period_name(period))?;
                    csv.number(significant(zone.calls[period] as f64 / hours))?;
                    if named {
                        let commonest = zone.places.iter().max_by_key(|place| place.1);
                        csv.text(commonest.map_or("", |place| place.0))?;
                    }
                    csv.end_row()?;
                }
            }
            csv.finish()
        })
    }
}

/// A zone is named by its place, so that a longer log cannot give its id to another.
fn zone_id(Position { lat, lon }: Position) -> String {
    let (north, east) = (
        ["N", "S"][usize::from(lat < 0.0)],
        ["E", "W"][usize::from(lon < 0.0)],
    );
    format!("{:.5}{north}_{:.5}{east}", lat.abs(), lon.abs())
}
