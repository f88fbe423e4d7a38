//! A plan: its rules, and its file.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::scenario::places::PERIOD;
use super::scenario::{MAX_FLEET, Objective, Scenario, placed};
use super::service::Forecast;
use super::table::{CsvWriter, Field, Index, Source, Table};
use super::words::counted;
use crate::formats::write_atomically;
use crate::model::{Error, Result};

const SITE: Field = &[
    "site",
    "site_id",
    "station",
    "station_id",
    "id",
    "base",
    "post",
    "name",
];
const VEHICLES: Field = &["vehicles", "ambulances", "units", "count", "number"];

/// How many vehicles wait at each site of a scenario in each period.
#[derive(Clone, Debug)]
pub struct Plan<'a> {
    pub(super) scenario: &'a Scenario,
    /// The fleet of each period. On a frontier it is not the scenario's.
    pub(super) fleets: Vec<u32>,
    /// By period, then by site.
    pub(super) vehicles: Vec<Vec<u32>>,
    /// What its score's `objective` speaks of.
    pub(super) objective: Objective,
    /// By period. Every figure of the plan comes from these, so that all agree.
    pub(super) forecasts: OnceLock<Vec<Arc<Forecast>>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        scenario: &'a Scenario,
        fleets: Vec<u32>,
        vehicles: Vec<Vec<u32>>,
        objective: Objective,
    ) -> Self {
        Self {
            scenario,
            fleets,
            vehicles,
            objective,
            forecasts: OnceLock::new(),
        }
    }

    pub(super) fn with_forecasts(self, forecasts: Vec<Arc<Forecast>>) -> Self {
        let forecasts = forecasts.into();
        Self { forecasts, ..self }
    }

    /// Reads a table of `period`, `site` and `vehicles`. A row without a period, or
    /// with the period `all`, holds in every period. The table may instead have one
    /// column for each period. Where it places more vehicles than the scenario's fleet, they are
    /// its fleet. See [`Self::faults`] for whether the plan keeps the scenario's rules. Warnings
    /// about the file come with it.
    ///
    /// # Errors
    /// [`Error::Input`] names the row of an unknown or repeated site or period,
    /// or of a bad number.
    pub fn read(path: impl AsRef<Path>, scenario: &'a Scenario) -> Result<(Self, Vec<String>)> {
        let path = path.as_ref();
        let table = Table::read(&Source::File(path.into()), &[PERIOD, SITE, VEHICLES])?;
        let site_column = table.require(SITE)?;
        let period_column = table.column(PERIOD)?;
        let sites = Index::new(scenario.site_places.all_ids());
        let names = Index::new((0..scenario.sites.len()).map(|it| scenario.site_places.label(it)));
        let periods = Index::new(scenario.periods.iter().map(|it| it.name.as_str()));
        let period_count = scenario.periods.len();

        let of_period = |column| Some((column, Some(periods.find(table.title(column))?)));
        let mut count_columns: Vec<_> = (0..table.width()).filter_map(of_period).collect();
        if count_columns.len() < period_count || table.column(VEHICLES)?.is_some() {
            count_columns = vec![(table.require(VEHICLES)?, None)];
        }

        let mut entries = vec![vec![None; scenario.sites.len()]; period_count];
        let cells = |row| count_columns.iter().map(move |&column| (row, column));
        for (row, (count_column, own_period)) in table.rows()?.flat_map(cells) {
            let id = table.filled(row, site_column)?;
            let unknown = || table.fault(row, sites.unknown("site", id));
            let site = sites
                .find(id)
                .or_else(|| names.find(id))
                .ok_or_else(unknown)?;
            if own_period.is_some() && matches!(table.text(row, count_column), "" | "-") {
                continue;
            }
            table.filled(row, count_column)?;
            let count = table.count(row, Some(count_column))?.unwrap_or(0);
            if count > MAX_FLEET {
                return Err(table.cell_fault(row, count_column, "which is too large"));
            }
            let name = period_column.map_or("", |column| table.text(row, column));
            let span = match own_period.or_else(|| periods.find(name)) {
                Some(period) => period..period + 1,
                None if name.is_empty() || name.eq_ignore_ascii_case("all") => 0..period_count,
                None => return Err(table.fault(row, periods.unknown("period", name))),
            };
            for period in span {
                if let Some((_, earlier)) = entries[period][site].replace((count, row)) {
                    let (line, name) = (table.line(earlier), &scenario.periods[period].name);
                    let cause = format!("`{id}` is already on row {line} for period `{name}`");
                    return Err(table.fault(row, cause));
                }
            }
        }
        let counts = |period: &Vec<Option<(u32, usize)>>| {
            period.iter().map(|it| it.map_or(0, |it| it.0)).collect()
        };
        let vehicles: Vec<Vec<u32>> = entries.iter().map(counts).collect();
        let fleets =
            (scenario.fleets.iter().zip(&vehicles)).map(|(&fleet, it)| fleet.max(placed(it)));
        let fleets: Vec<_> = fleets.collect();
        if fleets.iter().any(|&fleet| fleet > MAX_FLEET) {
            return Err(table.file_fault(format!("a period has more than {MAX_FLEET} vehicles")));
        }
        if let Some(cause) = scenario.why_not_enough(&fleets) {
            return Err(Error::Invalid(cause));
        }
        let objective = scenario.objective.unwrap_or_default();
        let plan = Self::new(scenario, fleets, vehicles, objective);
        Ok((plan, table.take_warnings()))
    }

    /// Writes the plan as CSV, atomically.
    ///
    /// # Errors
    /// [`Error::Io`] when the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        write_atomically(path, |out| {
            let mut csv = CsvWriter::new(out, &["period", "site", "vehicles"])?;
            for (number, period) in self.scenario.periods.iter().enumerate() {
                let mut sites = self.sites().map(|(id, counts)| (id, counts[number]));
                // A table must have a row, so a period with nobody placed says so.
                let first = self.scenario.site_places.all_ids().next().map(|id| (id, 0));
                let first = sites.find(|site| site.1 > 0).or(first);
                for (id, count) in first.into_iter().chain(sites.filter(|site| site.1 > 0)) {
                    csv.text(&period.name)?;
                    csv.text(id)?;
                    csv.number(count)?;
                    csv.end_row()?;
                }
            }
            csv.finish()
        })
    }

    /// The id of each site in use, with its vehicles in each period.
    pub fn sites(&self) -> impl Iterator<Item = (&'a str, Vec<u32>)> {
        let ids = self.scenario.site_places.all_ids().enumerate();
        ids.map(|(site, id)| (id, self.at_site(site)))
            .filter(|(_, counts)| counts.iter().any(|&count| count > 0))
    }

    pub(super) fn at_site(&self, site: usize) -> Vec<u32> {
        self.vehicles.iter().map(|period| period[site]).collect()
    }

    /// Each rule of the scenario that the plan breaks; none for a valid plan.
    pub fn faults(&self) -> Vec<String> {
        let periods = self.scenario.periods.iter().zip(&self.fleets);
        (periods.zip(&self.vehicles))
            .flat_map(|((period, &fleet), vehicles)| {
                let faults = faults(self.scenario, fleet, vehicles).into_iter();
                faults.map(|fault| format!("period `{}`: {fault}", period.name))
            })
            .collect()
    }
}

/// The rules that one period's vehicles break.
pub(super) fn faults(scenario: &Scenario, fleet: u32, vehicles: &[u32]) -> Vec<String> {
    let mut faults = Vec::new();
    let (mut placed, mut open) = (0, 0);
    for ((site, id), &count) in (scenario.sites.iter().zip(&scenario.site_places.ids)).zip(vehicles)
    {
        let has = || format!("`{id}` has {}", counted(count as usize, "vehicle"));
        if let Some(capacity) = site.capacity.filter(|&capacity| count > capacity) {
            faults.push(format!("{}, but its capacity is {capacity}", has()));
        }
        if count < site.minimum {
            faults.push(format!("{}, but its minimum is {}", has(), site.minimum));
        }
        placed += count as usize;
        open += usize::from(site.is_facility && count > 0);
    }
    if placed > fleet as usize {
        faults.push(format!(
            "{placed} vehicles are placed, but the fleet has {fleet}"
        ));
    }
    if let Some(limit) = scenario.max_facilities.filter(|&it| open > it as usize) {
        let open = counted(open, "facility");
        faults.push(format!("it uses {open}, but `max_facilities` is {limit}"));
    }
    faults
}

/// The vehicles that change site between two periods. One that comes on or goes
/// off duty does not move.
pub(super) fn moves_between(before: &[u32], after: &[u32]) -> u64 {
    let leaving = |from: &[u32], to: &[u32]| -> u64 {
        let surplus = |(from, to): (&u32, &u32)| u64::from(from.saturating_sub(*to));
        from.iter().zip(to).map(surplus).sum()
    };
    leaving(before, after).min(leaving(after, before))
}
