//! Calls gathered into the cells of a grid, and written as a demand table.

use std::collections::BTreeMap;
use std::path::Path;

use super::CallLog;
use super::moment::DAY;
use super::sift::{self, Call};
use crate::ems::geo::{KM_PER_DEGREE, Position};
use crate::ems::table::CsvWriter;
use crate::ems::words::significant;
use crate::formats::write_atomically;
use crate::model::Result;

/// The calls of one cell of the grid.
pub(super) struct Zone<'a> {
    centre: Position,
    /// By period.
    pub calls: Vec<f64>,
    places: BTreeMap<&'a str, usize>,
}

impl CallLog {
    /// A spreadsheet would take `04-08` for a date.
    pub(super) fn period_name(&self, period: usize) -> String {
        match self.period_hours as usize {
            24 => "all".into(),
            hours => format!("{:02}h-{:02}h", period * hours, (period + 1) * hours),
        }
    }

    /// A zone stands at its cell's centre, not at any caller's address. Calls without a
    /// position are shared among the zones as the rest of their period are, or else of the day.
    pub(super) fn zones<'a>(
        &self,
        calls: &[Call],
        place: impl Fn(usize) -> &'a str,
    ) -> Vec<Zone<'a>> {
        // Rounded, so that logs of one region share a grid.
        let middle = sift::middle(calls);
        let origin = Position {
            lat: middle.lat.round().clamp(-89.0, 89.0),
            lon: middle.lon.round(),
        };
        let height = self.cell_metres / 1000.0 / KM_PER_DEGREE;
        let width = height / origin.lat.to_radians().cos();
        let mut zones = BTreeMap::new();
        let mut unplaced = vec![0.0; 24 / self.period_hours as usize];
        for call in calls {
            let period = (call.time.rem_euclid(DAY) / 3600) as usize / self.period_hours as usize;
            let Some(at) = call.at else {
                unplaced[period] += f64::from(call.count);
                continue;
            };
            let row = ((at.lat - origin.lat) / height).floor();
            let column = (at.east_of(origin) / width).floor();
            let zone = zones
                .entry((row as i64, column as i64))
                .or_insert_with(|| Zone {
                    centre: Position {
                        lat: (origin.lat + (row + 0.5) * height).clamp(-90.0, 90.0),
                        lon: (origin.lon + (column + 0.5) * width + 180.0).rem_euclid(360.0)
                            - 180.0,
                    },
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

    pub(super) fn write(
        &self,
        out: &Path,
        zones: &[Zone],
        hours: &[f64],
        named: bool,
    ) -> Result<()> {
        let header = ["id", "lat", "lon", "period", "calls_per_hour", "name"];
        write_atomically(out, |out| {
            let mut csv = CsvWriter::new(out, &header[..5 + usize::from(named)])?;
            for (period, hours) in hours.iter().enumerate() {
                for zone in zones {
                    csv.text(&zone_id(zone.centre))?;
                    csv.number(format_args!("{:.5}", zone.centre.lat))?;
                    csv.number(format_args!("{:.5}", zone.centre.lon))?;
                    csv.text(&self.period_name(period))?;
                    csv.number(significant(zone.calls[period] / hours))?;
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
    let north = if lat < 0.0 { "S" } else { "N" };
    let east = if lon < 0.0 { "W" } else { "E" };
    format!("{:.5}{north}_{:.5}{east}", lat.abs(), lon.abs())
}
