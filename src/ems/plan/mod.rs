//! A plan: its rules, and writing its file.

pub(super) mod read;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::scenario::{Objective, Scenario};
use super::service::Forecast;
use super::table::CsvWriter;
use super::words::counted;
use crate::formats::write_atomically;
use crate::model::Result;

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

    /// Writes the plan as CSV, atomically.
    ///
    /// # Errors
    /// [`crate::Error::Io`] when the file cannot be written.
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
