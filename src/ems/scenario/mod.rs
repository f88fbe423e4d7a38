//! A scenario: zones, sites, a fleet and a standard, read and checked.

mod days;
mod demand;
mod districts;
mod drives;
mod file;
pub(super) mod hours;
mod load;
mod naming;
pub(super) mod places;
mod reach;
mod scenes;
mod service;
mod settings;
mod sites;
mod spread;
mod strays;
mod suspicions;
mod timetable;
pub(super) mod timings;
mod travel;
mod travel_table;
mod trips;
mod variants;

use std::path::Path;
use std::sync::Arc;

use super::queue::{self, Queue};
use super::roads::Network;
use super::table::{Index, Naming, listing};
use super::words::{counted, minutes};
use crate::model::{Error, Result};
pub(super) use days::Days;
pub(super) use demand::{Demand, Period};
use districts::Districts;
use places::Places;
pub(super) use reach::Reach;
pub(super) use service::{Priority, Service};
pub(super) use settings::Fleet;
pub use settings::Settings;
pub(super) use settings::{Hospitals, MAX_FLEET, Objective};
pub(super) use sites::Site;
pub(super) use timetable::{MINUTES_A_DAY, MINUTES_A_WEEK, Timetable};
pub use travel_table::TravelSummary;
use trips::Trips;
pub(super) use trips::{Spot, WayBack};

/// Where minutes come from.
#[derive(Clone, Debug)]
pub(super) enum Travel {
    Straight { speed_kmh: f64 },
    Routes(travel::Routes),
}

/// Everything a plan is made from and judged by. Some plan always exists.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(super) name: Option<String>,
    pub(super) zones: Places,
    pub(super) districts: Districts,
    pub(super) periods: Vec<Period>,
    pub(super) site_places: Places,
    pub(super) sites: Vec<Site>,
    /// Vehicles by period.
    pub(super) fleets: Vec<u32>,
    pub(super) hospitals: Places,
    /// With roads, these are the routes over them.
    pub(super) travel: Travel,
    pub(super) roads: Option<Arc<Network>>,
    /// Where a call is followed step by step.
    pub(super) trips: Option<Arc<Trips>>,
    /// Along a straight line, for a drive that nothing else gives; and the least that such a
    /// drive from a site takes.
    pub(super) minutes_a_km: f64,
    least_unlisted: f64,
    pub(super) reach: Reach,
    /// The most urgent calls' standard, less their delay.
    pub(super) reach_minutes: f64,
    pub(super) service: Service,
    pub(super) fixed_busy: Option<f64>,
    pub(super) reliability: f64,
    pub(super) max_facilities: Option<u32>,
    /// `None` where it is left to the method.
    pub(super) objective: Option<Objective>,
    /// The columns that the user has named in a deployment's table.
    pub(super) plan_naming: Naming,
    warnings: Vec<String>,
}

impl Scenario {
    /// Reads a scenario file and its tables.
    ///
    /// # Errors
    /// As [`Settings::read`] and [`Self::load`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::load(&Settings::read(path)?)
    }

    /// Reads the tables that `settings` name.
    ///
    /// # Errors
    /// A missing key, a fault in a table with its file and row, a period that its
    /// fleet cannot cope with, or minimums that no plan can keep.
    pub fn load(settings: &Settings) -> Result<Self> {
        let scenario = Self::load_for_deployment(settings)?;
        match scenario.why_not_enough(&scenario.fleets) {
            Some(cause) => Err(settings.fault(cause)),
            None => Ok(scenario),
        }
    }

    /// What was odd in the files, and the zones that no site reaches.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The periods' names, in order.
    pub fn periods(&self) -> impl ExactSizeIterator<Item = &str> {
        self.periods.iter().map(|period| period.name.as_str())
    }

    /// The same scenario with this period alone, and with `fleet` in place of its own.
    ///
    /// # Errors
    /// [`Error::Invalid`] when no period has this name, or the fleet cannot serve it.
    #[doc(hidden)]
    pub fn only_period(&self, name: &str, fleet: Option<u32>) -> Result<Self> {
        let Some(period) = Index::new(self.periods()).find(name) else {
            let known = listing(self.periods());
            let cause = format!("no period is called `{name}`; they are {known}");
            return Err(Error::Invalid(cause));
        };
        let fleet = fleet.unwrap_or(self.fleets[period]);
        if !(1..=MAX_FLEET).contains(&fleet) {
            let cause = format!("a fleet has from 1 to {MAX_FLEET} vehicles, not {fleet}");
            return Err(Error::Invalid(cause));
        }
        if let Some(cause) = self.why_too_few(period, fleet) {
            return Err(Error::Invalid(cause));
        }
        let mut scenario = self.clone();
        scenario.periods = vec![scenario.periods.swap_remove(period)];
        scenario.fleets = vec![fleet];
        Ok(scenario)
    }

    fn too_many_facilities(&self) -> Option<String> {
        let kept_open = (self.sites.iter()).filter(|site| site.is_facility && site.minimum > 0);
        let kept_open = kept_open.count();
        let limit = self.max_facilities.filter(|&it| kept_open > it as usize)?;
        let facilities = counted(kept_open, "facility");
        Some(format!(
            "a `minimum` keeps {facilities} open, but `max_facilities` is {limit}"
        ))
    }

    /// The vehicles that the sites' minimums ask for.
    pub(super) fn least_placed(&self) -> u64 {
        self.sites.iter().map(|site| u64::from(site.minimum)).sum()
    }

    /// Why these fleets, one a period, cannot serve the day.
    pub(super) fn why_not_enough(&self, fleets: &[u32]) -> Option<String> {
        let reasons =
            (fleets.iter().enumerate()).filter_map(|(it, &fleet)| self.why_too_few(it, fleet));
        reasons.reduce(|all, next| format!("{all}\n{next}"))
    }

    /// Why `fleet` vehicles cannot serve `period`.
    pub(super) fn why_too_few(&self, period: usize, fleet: u32) -> Option<String> {
        let Period { name, calls, .. } = &self.periods[period];
        let vehicles = counted(fleet as usize, "vehicle");
        let (minimums, busy) = (self.least_placed(), self.busy(period, fleet));
        if queue::is_overloaded(busy) {
            let load = self.busy_vehicles(period, fleet);
            let least = queue::least_fleet(load);
            Some(format!(
                "period `{name}` is overloaded: {calls:.2} calls an hour keep {load:.2} vehicles \
                 busy, and it has {vehicles}; the least fleet that copes is {least}"
            ))
        } else {
            (minimums > u64::from(fleet)).then(|| {
                format!(
                    "the sites' minimums add up to {minimums}, but period `{name}` has {vehicles}"
                )
            })
        }
    }

    /// The fraction of its time that each of `fleet` vehicles is on a call.
    pub(super) fn busy(&self, period: usize, fleet: u32) -> f64 {
        self.fixed_busy
            .unwrap_or(self.periods[period].load() / f64::from(fleet))
    }

    /// Whether a call is in time just when a vehicle is stationed in reach.
    pub(super) fn is_never_busy(&self) -> bool {
        self.fixed_busy == Some(0.0) && !self.service.is_detailed()
    }

    /// How many of `fleet` vehicles are on a call, on average: the offered load.
    pub(super) fn busy_vehicles(&self, period: usize, fleet: u32) -> f64 {
        let load = self.periods[period].load();
        self.fixed_busy.map_or(load, |busy| busy * f64::from(fleet))
    }

    pub(super) fn queue(&self, period: usize, placed: u32) -> Queue {
        let load = self.busy_vehicles(period, placed);
        Queue::new(placed, load, self.periods[period].calls)
    }

    /// The share of each priority among the calls of this zone.
    #[inline]
    pub(super) fn mix(&self, period: usize, zone: u32) -> &[f64] {
        let count = self.service.priorities.len();
        match &self.periods[period].mixes[..] {
            [] => &self.service.shares,
            mixes => &mixes[zone as usize * count..][..count],
        }
    }

    /// All calls, each priority's and each district's.
    pub(super) fn group_count(&self) -> usize {
        1 + self.service.priorities.len() + self.districts.names.len()
    }

    /// "8 minutes", for a sentence that has "within" before it.
    pub(super) fn standard(&self) -> String {
        let (mut priorities, longest) = (
            self.service.priorities.iter(),
            self.service.longest_standard(),
        );
        match priorities.all(|it| it.standard_minutes == longest) {
            true => minutes(longest),
            false => "their standards".into(),
        }
    }

    /// Whether zones and sites both have positions.
    pub(super) fn has_positions(&self) -> bool {
        !self.zones.positions.is_empty() && !self.site_places.positions.is_empty()
    }

    pub(super) fn calls_a_day(&self) -> f64 {
        self.periods.iter().map(Period::calls_a_day).sum()
    }

    /// The mean of one value for each period, by their hours.
    pub(super) fn mean_over_time(&self, values: impl Iterator<Item = f64>) -> f64 {
        let hours = self.periods.iter().map(|it| it.hours);
        let total: f64 = hours.clone().sum();
        hours
            .zip(values)
            .map(|(hours, value)| hours / total * value)
            .sum()
    }

    /// The mean of a share over all the calls of some periods, each given by its number.
    pub(super) fn mean_over_calls(&self, shares: impl Iterator<Item = (usize, f64)>) -> f64 {
        weighted_mean(shares.map(|(period, share)| (self.periods[period].calls_a_day(), share)))
    }

    /// The most vehicles that the sites can hold, up to the largest fleet.
    pub(super) fn most_placed(&self) -> u32 {
        let (mut sure, mut choices) = (0, Vec::new());
        let mut openings = self.facility_limit().unwrap_or(u32::MAX) as usize;
        for site in &self.sites {
            let room = u64::from(site.room(MAX_FLEET));
            match site.is_facility && site.minimum == 0 {
                true => choices.push(room),
                false => (sure, openings) = (sure + room, openings - usize::from(site.is_facility)),
            }
        }
        choices.sort_unstable();
        let chosen: u64 = choices.iter().rev().take(openings).sum();
        (sure + chosen).min(MAX_FLEET.into()) as u32
    }

    /// The limit on facilities, where it can bind.
    pub(super) fn facility_limit(&self) -> Option<u32> {
        let facilities = self.sites.iter().filter(|site| site.is_facility).count();
        self.max_facilities.filter(|&it| (it as usize) < facilities)
    }

    pub(super) fn is_reachable(&self, zone: u32) -> bool {
        !self.reach.sites(self.reach.class_of(zone)).is_empty()
    }

    /// Calls a day.
    pub(super) fn calls_by_zone(&self) -> Vec<f64> {
        let mut calls = vec![0.0; self.zones.count()];
        for period in &self.periods {
            for demand in &period.demand {
                calls[demand.zone as usize] += demand.calls * period.hours;
            }
        }
        calls
    }
}

/// The vehicles at all sites.
pub(super) fn placed(vehicles: &[u32]) -> u32 {
    (vehicles.iter()).fold(0, |sum, &count| count.saturating_add(sum))
}

/// The mean of shares, each with its calls first. Where there is no call, none is missed.
pub(super) fn weighted_mean(parts: impl Iterator<Item = (f64, f64)>) -> f64 {
    let add = |sums: (f64, f64), (calls, share)| (sums.0 + calls, sums.1 + calls * share);
    match parts.fold((0.0, 0.0), add) {
        (0.0, _) => 1.0,
        (calls, sum) => (sum / calls).min(1.0),
    }
}
