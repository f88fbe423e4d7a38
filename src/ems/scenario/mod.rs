//! A scenario: zones, sites, a fleet and a standard, read and checked.

mod demand;
mod file;
mod hours;
mod naming;
pub(super) mod places;
mod reach;
mod settings;
mod sites;
mod strays;
mod suspicions;
mod travel;

use std::path::Path;

use super::queue::{self, Queue};
use super::table::{Index, Naming, listing};
use super::words::counted;
use crate::formats::input_error;
use crate::model::{Error, Result};
pub(super) use demand::{Demand, Period};
use places::Places;
pub(super) use reach::Reach;
pub use settings::Settings;
use settings::{ByPeriod, Fleet};
pub(super) use settings::{MAX_FLEET, Objective};
pub(super) use sites::Site;

const DEFAULT_RELIABILITY: f64 = 0.95;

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
    pub(super) periods: Vec<Period>,
    pub(super) site_places: Places,
    pub(super) sites: Vec<Site>,
    /// Vehicles by period.
    pub(super) fleets: Vec<u32>,
    pub(super) travel: Travel,
    pub(super) reach: Reach,
    pub(super) standard_minutes: f64,
    /// At least one of this and `fixed_busy` is known.
    pub(super) service_minutes: Option<f64>,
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

    /// As [`Self::load`], with a fleet that may be too small: a deployment can bring its own.
    #[doc(hidden)]
    pub fn load_for_deployment(settings: &Settings) -> Result<Self> {
        let missing = missing_keys(settings);
        let (Some(demand), Some(sites), Some(fleet), Some(standard_minutes), true) = (
            &settings.demand,
            &settings.sites,
            &settings.vehicles,
            settings.standard_minutes,
            missing.is_empty(),
        ) else {
            let cause = format!("the scenario still needs:\n  {}", missing.join("\n  "));
            return Err(settings.fault(cause));
        };
        let mut warnings = Vec::new();
        let reading = places::Reading {
            needs_positions: settings.travel.is_none(),
            crs: settings.crs.as_ref(),
        };
        let naming = |table| settings.columns.of(table);
        let files = [sites, demand];
        let (site_places, sites) = sites::read(sites, naming("sites"), &reading, &mut warnings)?;

        let (zones, mut periods) = demand::read(demand, settings, &reading, &mut warnings)?;
        match strays::find((&site_places, &sites), &zones, files) {
            Some(fault) if reading.needs_positions => return Err(fault),
            // With travel times, only the map would be wrong.
            fault => warnings.extend(fault.map(|it| it.to_string())),
        }
        let hours = match &settings.period_hours {
            Some(entries) => {
                let hours = of_periods(settings, "period_hours", entries, &periods)?;
                let total: f64 = hours.iter().sum();
                let days = (total / 24.0).max(1.0);
                if (total - 24.0 * days.round()).abs() > 0.1 {
                    warnings.push(format!(
                        "`period_hours` add up to {total}, not to whole days"
                    ));
                }
                hours.into_iter().map(|it| it / days).collect()
            }
            None => hours::from_names(periods.iter().map(|it| it.name.as_str())),
        };
        (periods.iter_mut().zip(hours)).for_each(|(period, hours)| period.hours = hours);
        let (reach, travel) = if let Some(source) = &settings.travel {
            let routes = travel::read(
                source,
                (naming("travel"), settings.travel_unit),
                &site_places,
                &zones,
                &mut warnings,
            )?;
            let reach = Reach::from_routes(&routes, sites.len(), standard_minutes)?;
            (reach, Travel::Routes(routes))
        } else {
            let speed_kmh = settings.speed_kmh.unwrap_or_default();
            let (zones, sites) = (&zones.positions, &site_places.positions);
            let reach = Reach::from_positions(zones, sites, speed_kmh, standard_minutes)?;
            (reach, Travel::Straight { speed_kmh })
        };
        let mut scenario = Self {
            name: settings.title(),
            fleets: match fleet {
                Fleet::Same(size) => vec![*size; periods.len()],
                Fleet::ByPeriod(entries) => of_periods(settings, "vehicles", entries, &periods)?,
            },
            zones,
            periods,
            site_places,
            sites,
            travel,
            reach,
            standard_minutes,
            service_minutes: settings.service_minutes,
            fixed_busy: settings.busy,
            reliability: settings.reliability.unwrap_or(DEFAULT_RELIABILITY),
            max_facilities: settings.max_facilities,
            objective: settings.objective,
            plan_naming: naming("plan"),
            warnings,
        };
        if let Some(cause) = scenario.too_many_facilities() {
            return Err(settings.fault(cause));
        }
        let suspicions = suspicions::find(&scenario);
        scenario.warnings.extend(suspicions);
        Ok(scenario)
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
        let load = self.periods[period].calls * self.service_minutes.unwrap_or_default() / 60.0;
        self.fixed_busy.unwrap_or(load / f64::from(fleet))
    }

    /// How many of `fleet` vehicles are on a call, on average: the offered load.
    pub(super) fn busy_vehicles(&self, period: usize, fleet: u32) -> f64 {
        let load = self.periods[period].calls * self.service_minutes.unwrap_or_default() / 60.0;
        self.fixed_busy.map_or(load, |busy| busy * f64::from(fleet))
    }

    pub(super) fn queue(&self, period: usize, placed: u32) -> Queue {
        let load = self.busy_vehicles(period, placed);
        Queue::new(placed, load, self.periods[period].calls)
    }

    /// The drive from a site to a zone; infinite where the travel table has none.
    pub(super) fn minutes(&self, site: u32, zone: u32) -> f64 {
        match &self.travel {
            Travel::Straight { speed_kmh } => {
                let from = self.site_places.positions[site as usize];
                self.zones.positions[zone as usize].km_to(from) / speed_kmh * 60.0
            }
            Travel::Routes(routes) => {
                let routes = &routes[zone as usize];
                let found = routes.binary_search_by_key(&site, |route| route.0);
                found.map_or(f64::INFINITY, |route| routes[route].1)
            }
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

fn missing_keys(settings: &Settings) -> Vec<&'static str> {
    let needs = [
        (
            settings.demand.is_some(),
            "`demand` (--demand): the table of zones and calls",
        ),
        (
            settings.sites.is_some(),
            "`sites` (--sites): the table of places to wait",
        ),
        (
            settings.vehicles.is_some(),
            "`vehicles` (--vehicles): the size of the fleet",
        ),
        (
            settings.standard_minutes.is_some(),
            "`standard_minutes` (--standard-minutes): the longest drive that is in time",
        ),
        (
            settings.speed_kmh.is_some() || settings.travel.is_some(),
            "`speed_kmh` (--speed-kmh): the speed along a straight line; \
             or `travel` (--travel): a table of travel times",
        ),
        (
            settings.service_minutes.is_some() || settings.busy.is_some(),
            "`service_minutes` (--service-minutes): how long a call keeps a vehicle; \
             or `busy` (--busy): the fraction of its time on calls",
        ),
    ];
    needs.iter().filter(|it| !it.0).map(|it| it.1).collect()
}

/// The values of `key`, in the order of the periods.
fn of_periods<T: Copy>(
    settings: &Settings,
    key: &str,
    entries: &ByPeriod<T>,
    periods: &[Period],
) -> Result<Vec<T>> {
    let names = || periods.iter().map(|period| period.name.as_str());
    let index = Index::new(names());
    let mut values = vec![None; periods.len()];
    for (name, value, origin) in entries {
        let cause = match index.find(name) {
            Some(period) if values[period].replace(*value).is_none() => continue,
            Some(_) => format!("`{key}` names the period `{name}` twice"),
            None => format!(
                "`{key}` names the period `{name}`, but the demand table has {}",
                listing(names())
            ),
        };
        return Err(match origin {
            Some((file, line)) => input_error(file, Some(*line), cause),
            None => Error::Invalid(cause),
        });
    }
    let missing = |name| settings.fault(format!("`{key}` has no number for period `{name}`"));
    (values.into_iter().zip(names()))
        .map(|(value, name)| value.ok_or_else(|| missing(name)))
        .collect()
}
