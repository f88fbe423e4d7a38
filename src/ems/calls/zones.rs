//! Calls gathered into the cells of a grid, and written as a demand table.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::CallLog;
use super::exposure::MONDAY;
use super::moment::DAY;
use super::sift::{self, Call};
use crate::ems::geo::{KM_PER_DEGREE, Position};
use crate::ems::scenario::Days;
use crate::ems::table::CsvWriter;
use crate::ems::words::significant;

/// The calls of one cell of the grid.
pub(super) struct Zone<'a> {
    pub centre: Position,
    /// By period.
    pub calls: Vec<f64>,
    pub places: BTreeMap<&'a str, usize>,
}

/// A row and a column.
pub(super) type Cell = (i64, i64);

pub(super) struct Grid {
    origin: Position,
    /// Of a cell, in degrees.
    height: f64,
    width: f64,
}

impl Grid {
    pub fn new(calls: &[Call], cell_metres: f64) -> Self {
        // Rounded, so that logs of one region share a grid.
        let middle = sift::middle(calls);
        let origin = Position {
            lat: middle.lat.round().clamp(-89.0, 89.0),
            lon: middle.lon.round(),
        };
        let height = cell_metres / 1000.0 / KM_PER_DEGREE;
        let width = height / origin.lat.to_radians().cos();
        Self {
            origin,
            height,
            width,
        }
    }

    pub fn cell(&self, at: Position) -> Cell {
        let row = ((at.lat - self.origin.lat) / self.height).floor();
        (
            row as i64,
            (at.east_of(self.origin) / self.width).floor() as i64,
        )
    }

    pub fn centre(&self, (row, column): Cell) -> Position {
        Position {
            lat: (self.origin.lat + (row as f64 + 0.5) * self.height).clamp(-90.0, 90.0),
            lon: (self.origin.lon + (column as f64 + 0.5) * self.width + 180.0).rem_euclid(360.0)
                - 180.0,
        }
    }
}

impl CallLog {
    /// A spreadsheet would take `04-08` for a date.
    pub(super) fn period_name(&self, period: usize) -> String {
        let hours = self.period_hours as usize;
        let (day, start) = (Days::one(period * hours / 24), period * hours % 24);
        match (self.weekly, hours) {
            (false, 24) => "all".into(),
            (true, 24) => day.to_string(),
            (false, _) => format!("{start:02}h-{:02}h", start + hours),
            (true, _) => format!("{day} {start:02}h-{:02}h", start + hours),
        }
    }

    /// By period of so many `days`: its part of the calls that come at its time of day.
    pub(super) fn parts_by_day(&self, calls: &[Call], days: usize) -> Vec<f64> {
        let each_day = 24 / self.period_hours as usize;
        let mut counts = vec![0.0; days * each_day];
        for call in calls {
            let day = (call.time - MONDAY).div_euclid(DAY).rem_euclid(days as i64) as usize;
            counts[day * each_day + self.period_of(call)] += f64::from(call.count);
        }
        let part = |(period, count): (usize, &f64)| match counts[period % each_day..]
            .iter()
            .step_by(each_day)
            .sum()
        {
            0.0 => 1.0,
            all => count / all,
        };
        counts.iter().enumerate().map(part).collect()
    }

    /// Within the day.
    pub(super) fn period_of(&self, call: &Call) -> usize {
        (call.time.rem_euclid(DAY) / 3600) as usize / self.period_hours as usize
    }

    /// A zone stands at its cell's centre, not at any caller's address. Calls without a
    /// position are shared among the zones as the rest of their period are, or else of the day.
    pub(super) fn zones<'a>(
        &self,
        grid: &Grid,
        calls: &[Call],
        place: impl Fn(usize) -> &'a str,
    ) -> Vec<Zone<'a>> {
        let mut zones = BTreeMap::new();
        let mut unplaced = vec![0.0; 24 / self.period_hours as usize];
        for call in calls {
            let period = self.period_of(call);
            let Some(at) = call.at else {
                unplaced[period] += f64::from(call.count);
                continue;
            };
            let zone = zones.entry(grid.cell(at)).or_insert_with(|| Zone {
                centre: grid.centre(grid.cell(at)),
                calls: vec![0.0; unplaced.len()],
                places: BTreeMap::new(),
            });
            zone.calls[period] += f64::from(call.count);
            if !place(call.row).is_empty() {
                *zone.places.entry(place(call.row)).or_default() += 1;
            }
        }
        let mut zones: Vec<_> = zones.into_values().collect();
        let by_day: Vec<f64> = zones.iter().map(|it| it.calls.iter().sum()).collect();
        for (period, unplaced) in unplaced.into_iter().enumerate() {
            let own: Vec<_> = zones.iter().map(|it| it.calls[period]).collect();
            let weights = if own.iter().any(|&it| it > 0.0) {
                &own
            } else {
                &by_day
            };
            let each = unplaced / weights.iter().sum::<f64>();
            (zones.iter_mut().zip(weights))
                .for_each(|(zone, weight)| zone.calls[period] += each * weight);
        }
        zones
    }

    /// The `groups` are the zones of each priority, or one without any.
    pub(super) fn write(
        &self,
        out: &mut dyn Write,
        groups: &[(Option<&str>, Vec<Zone>)],
        hours: &[f64],
        named: bool,
    ) -> io::Result<()> {
        let optional = [named.then_some("name"), groups[0].0.and(Some("priority"))];
        let header = ["id", "lat", "lon", "period", "calls_per_hour"]
            .into_iter()
            .chain(optional.into_iter().flatten());
        let mut csv = CsvWriter::new(out, &header.collect::<Vec<_>>())?;
        for (period, hours) in hours.iter().enumerate() {
            for (priority, zone) in groups
                .iter()
                .flat_map(|it| it.1.iter().map(|zone| (it.0, zone)))
            {
                csv.text(&zone_id(zone.centre))?;
                csv.number(format_args!("{:.5}", zone.centre.lat))?;
                csv.number(format_args!("{:.5}", zone.centre.lon))?;
                csv.text(&self.period_name(period))?;
                csv.number(significant(zone.calls[period % zone.calls.len()] / hours))?;
                if named {
                    let commonest = zone.places.iter().max_by_key(|place| place.1);
                    csv.text(commonest.map_or("", |place| place.0))?;
                }
                priority.map_or(Ok(()), |it| csv.text(it))?;
                csv.end_row()?;
            }
        }
        csv.finish()
    }
}

/// A zone is named by its place, so that a longer log cannot give its id to another.
fn zone_id(Position { lat, lon }: Position) -> String {
    let north = if lat < 0.0 { "S" } else { "N" };
    let east = if lon < 0.0 { "W" } else { "E" };
    format!("{:.5}{north}_{:.5}{east}", lat.abs(), lon.abs())
}
