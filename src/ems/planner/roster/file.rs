//! A roster's table: `shift`, `site` and `vehicles`.

use std::path::Path;

use super::Roster;
use crate::ems::plan::read::{SITE, VEHICLES};
use crate::ems::scenario::{MAX_FLEET, Scenario, placed};
use crate::ems::shifts::Shifts;
use crate::ems::table::{CsvWriter, Field, Index, Source, Table};
use crate::formats::write_atomically;
use crate::model::{Control, Options, Result};

const SHIFT: Field = &["shift", "shift_id", "period"];

impl Roster {
    /// Reads a roster and simulates it, with the seed, threads and time limit of `options`. A table
    /// without `vehicles` has a row for each crew. See [`Self::faults`] for whether it keeps the
    /// sites' limits. Warnings about the file come with it.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) names the row of an unknown or repeated shift or site,
    /// or of a bad number. The scenario must suit [`roster`](super::roster).
    pub fn read(
        path: impl AsRef<Path>,
        scenario: &Scenario,
        shifts: &Shifts,
        options: &Options,
    ) -> Result<(Self, Vec<String>)> {
        super::check(scenario)?;
        let table = Table::read(
            &Source::File(path.as_ref().into()),
            &[SHIFT, SITE, VEHICLES],
            scenario.plan_naming.clone(),
        )?;
        let needed = |field| table.column(field)?.ok_or_else(|| table.missing(field));
        let (shift_column, site_column) = (needed(SHIFT)?, needed(SITE)?);
        let count_column = table.find(VEHICLES, |it| table.has_counts(it))?;
        let ids = Index::new(shifts.all.iter().map(|it| it.id.as_str()));
        let sites = Index::new(scenario.site_places.all_ids());
        let names = Index::new((0..scenario.sites.len()).map(|it| scenario.site_places.label(it)));
        let mut crews = vec![vec![0; scenario.sites.len()]; shifts.all.len()];
        for row in table.rows()? {
            let (shift, site) = (
                table.filled(row, shift_column)?,
                table.filled(row, site_column)?,
            );
            let of_shift = ids.find(shift).ok_or_else(|| {
                table.fault(
                    row,
                    format!("there is no shift `{shift}` in the table of shifts"),
                )
            })?;
            let of_site = (sites.find(site).or_else(|| names.find(site)))
                .ok_or_else(|| table.fault(row, sites.unknown("site", site)))?;
            count_column.map_or(Ok(""), |it| table.filled(row, it))?;
            let (own, count) = (&mut crews[of_shift], table.count(row, count_column)?);
            if count.is_some() && own[of_site] > 0 {
                return Err(table.fault(
                    row,
                    format!("`{site}` is already above for the shift `{shift}`"),
                ));
            }
            own[of_site] += count.unwrap_or(1);
            if placed(own) > MAX_FLEET {
                return Err(table.fault(
                    row,
                    format!("the shift `{shift}` has more than {MAX_FLEET} vehicles"),
                ));
            }
        }
        let roster = Self::new(
            scenario,
            shifts,
            crews,
            None,
            options.seed,
            &Control::new(options),
        );
        Ok((roster, table.take_warnings()))
    }

    /// Writes it as CSV, atomically.
    ///
    /// # Errors
    /// [`Error::Io`](crate::Error::Io) when the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), |out| {
            let mut csv = CsvWriter::new(out, &["shift", "site", "vehicles"])?;
            for (shift, site, count) in self.rows() {
                csv.text(shift)?;
                csv.text(site)?;
                csv.number(count)?;
                csv.end_row()?;
            }
            csv.finish()
        })
    }
}
