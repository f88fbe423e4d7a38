//! Writing the table of road times that a scenario's `travel` reads.

use std::io::{self, Write};
use std::path::Path;

use super::drives::check_on_map;
use super::places::{self, Reading};
use super::{Settings, demand, sites};
use crate::ems::table::csv_text;
use crate::formats::write_atomically;
use crate::model::{Control, Error, Options, Result};

/// What [`Settings::write_travel`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TravelSummary {
    /// The sites read.
    pub sites: usize,
    /// The zones read.
    pub zones: usize,
    /// The rows written.
    pub pairs: usize,
    /// What was odd in the files, and the places that lie far from any road.
    pub warnings: Vec<String>,
}

impl Settings {
    /// Writes the minutes by road from each site to each zone as CSV, atomically. It takes the
    /// keys `roads`, `speeds`, `sites` and `demand`, whose tables need only ids and positions.
    /// With `within_minutes`, longer drives are left out. Of `options` it uses the threads.
    ///
    /// # Errors
    /// A missing key, a fault in a file, or [`Error::Io`] when `out` cannot be written.
    pub fn write_travel(
        &self,
        out: impl AsRef<Path>,
        within_minutes: Option<f64>,
        options: &Options,
    ) -> Result<TravelSummary> {
        let (Some(map), Some(sites), Some(zones)) = (&self.roads, &self.sites, &self.demand) else {
            return Err(self.fault("travel times need `roads`, `sites` and `demand`".into()));
        };
        let within = within_minutes.unwrap_or(f64::INFINITY);
        if within.is_nan() || within <= 0.0 {
            return Err(Error::Invalid(format!(
                "`within` is {within}, but it must be minutes above 0"
            )));
        }
        let (control, mut warnings) = (Control::new(options), Vec::new());
        let reading = Reading {
            needs_positions: true,
            crs: self.crs.as_ref(),
        };
        let from = places::read(
            sites,
            sites::ID,
            self.columns.of("sites"),
            &reading,
            &mut warnings,
        )?;
        let to = places::read(
            zones,
            demand::ID,
            self.columns.of("demand"),
            &reading,
            &mut warnings,
        )?;
        let network = self.network(map, &control, &mut warnings)?;
        check_on_map(&network, (&from, "site", sites), map, &mut warnings)?;
        check_on_map(&network, (&to, "zone", zones), map, &mut warnings)?;

        let cells: Vec<_> = to
            .all_ids()
            .map(|id| format!(",{},", csv_text(id)))
            .collect();
        let rows = |site: usize, minutes: &[f64]| {
            let (id, mut text, mut count) = (csv_text(&from.ids[site]), Vec::new(), 0);
            for (cell, &minutes) in cells.iter().zip(minutes).filter(|it| *it.1 <= within) {
                text.extend_from_slice(id.as_bytes());
                text.extend_from_slice(cell.as_bytes());
                push_minutes(&mut text, minutes);
                count += 1;
            }
            (text, count)
        };
        let (ends, mut pairs) = ([&from, &to].map(|it| network.join(&it.positions)), 0);
        write_atomically(out.as_ref(), |out: &mut dyn Write| -> io::Result<()> {
            out.write_all(b"site,demand,minutes\n")?;
            network.for_each_row((&ends[0], &ends[1]), &control, rows, |(text, count)| {
                pairs += count;
                out.write_all(&text)
            })
        })?;
        Ok(TravelSummary {
            sites: from.count(),
            zones: to.count(),
            pairs,
            warnings,
        })
    }
}

/// Four decimals, which no reader takes for grouped digits, and the end of the row. Formatting a
/// float would take longer than finding the route.
fn push_minutes(text: &mut Vec<u8>, minutes: f64) {
    let (mut digits, mut rest) = ([b'\n'; 24], (minutes * 1e4 + 0.5) as u64);
    let mut at = digits.len() - 1;
    while rest > 0 || digits.len() - at < 7 {
        at -= 1;
        (digits[at], rest) = match digits.len() - at {
            6 => (b'.', rest),
            _ => (b'0' + (rest % 10) as u8, rest / 10),
        };
    }
    text.extend_from_slice(&digits[at..]);
}

#[cfg(test)]
mod tests {
    #[test]
    fn minutes_are_written_as_by_the_standard_library() {
        for minutes in [0.0, 0.00004, 0.07, 9.99996, 12.3456, 53_687.25] {
            let mut text = Vec::new();
            super::push_minutes(&mut text, minutes);
            assert_eq!(text, format!("{minutes:.4}\n").as_bytes());
        }
    }
}
