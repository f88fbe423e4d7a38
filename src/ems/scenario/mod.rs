//! A scenario: zones, sites, a fleet and a standard, read and checked.

mod demand;
mod doubts;
mod file;
pub(super) mod places;
mod reach;
mod settings;
mod sites;
mod travel;

use std::path::Path;

use super::table::{Index, listing};
use super::words::counted;
use crate::model::{Error, Result};
pub(super) use demand::{Demand, Period};
use places::Places;
pub(super) use reach::Reach;
use settings::Fleet;
pub(super) use settings::MAX_FLEET;
pub use settings::Settings;
pub(super) use sites::Site;

const DEFAULT_RELIABILITY: f64 = 0.95;
/// A fleet this close to always busy is overloaded: the rest is rounding in the sum of calls.
const OVERLOAD_SLACK: f64 = 1e-12;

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

    pub(super) fn period_hours(&self) -> f64 {
        24.0 / self.periods.len() as f64
    }

    /// Reads the tables that `settings` name.
    ///
    /// # Errors
    /// A missing key, a fault in a table with its file and row, a period that its
    /// fleet cannot cope with, or minimums that no plan can keep.
    pub fn load(settings: &Settings) -> Result<Self> {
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
        let needs_positions = settings.travel.is_none();
        let (site_places, sites) = sites::read(sites, needs_positions, &mut warnings)?;
        let (zones, periods) = demand::read(demand, needs_positions, &mut warnings)?;
        let (reach, travel) = if let Some(source) = &settings.travel {
            let routes = travel::read(source, &site_places, &zones, &mut warnings)?;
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
            fleets: fleets(settings, fleet, &periods)?,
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
            warnings,
        };
        if let Some(cause) = scenario.why_no_plan() {
            return Err(settings.fault(cause));
        }
        let doubts = doubts::find(&scenario);
        scenario.warnings.extend(doubts);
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

    /// The same scenario with every zone's level set by `reliability` alone.
    pub(super) fn with_levels_for(&self, reliability: f64) -> Self {
        let mut scenario = self.clone();
        scenario.reliability = reliability;
        for demand in scenario.periods.iter_mut().flat_map(|it| &mut it.demand) {
            demand.required = None;
        }
        scenario
    }

    fn why_no_plan(&self) -> Option<String> {
        let kept_open = (self.sites.iter()).filter(|site| site.is_facility && site.minimum > 0);
        let kept_open = kept_open.count();
        if let Some(limit) = self.max_facilities.filter(|&it| kept_open > it as usize) {
            let facilities = counted(kept_open, "facility");
            return Some(format!(
                "a `minimum` keeps {facilities} open, but `max_facilities` is {limit}"
            ));
        }
        let reasons = (self.fleets.iter().enumerate())
            .filter_map(|(period, &fleet)| self.why_too_few(period, fleet));
        reasons.reduce(|all, next| format!("{all}\n{next}"))
    }

    /// Why `fleet` vehicles cannot serve `period`.
    pub(super) fn why_too_few(&self, period: usize, fleet: u32) -> Option<String> {
        let Period { name, calls, .. } = &self.periods[period];
        let vehicles = counted(fleet as usize, "vehicle");
        let minimums: u64 = self.sites.iter().map(|site| u64::from(site.minimum)).sum();
        let busy = self.busy(period, fleet);
        if busy >= 1.0 - OVERLOAD_SLACK {
            let load = busy * f64::from(fleet);
            let least = (load / (1.0 - OVERLOAD_SLACK)).floor() + 1.0;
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

    /// The limit on facilities, where it can bind.
    pub(super) fn facility_limit(&self) -> Option<u32> {
        let facilities = self.sites.iter().filter(|site| site.is_facility).count();
        self.max_facilities.filter(|&it| (it as usize) < facilities)
    }

    pub(super) fn is_reachable(&self, zone: u32) -> bool {
        !self.reach.sites(self.reach.class_of(zone)).is_empty()
    }

    /// Calls an hour, averaged over the periods.
    pub(super) fn calls_by_zone(&self) -> Vec<f64> {
        let mut calls = vec![0.0; self.zones.count()];
        for demand in self.periods.iter().flat_map(|period| &period.demand) {
            calls[demand.zone as usize] += demand.calls / self.periods.len() as f64;
        }
        calls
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

fn fleets(settings: &Settings, fleet: &Fleet, periods: &[Period]) -> Result<Vec<u32>> {
    let entries = match fleet {
        Fleet::Same(size) => return Ok(vec![*size; periods.len()]),
        Fleet::ByPeriod(entries) => entries,
    };
    let names = || periods.iter().map(|period| period.name.as_str());
    let index = Index::new(names());
    let mut sizes = vec![None; periods.len()];
    for (name, size, origin) in entries {
        let cause = match index.find(name) {
            Some(period) if sizes[period].replace(*size).is_none() => continue,
            Some(_) => format!("`vehicles` names the period `{name}` twice"),
            None => format!(
                "`vehicles` names the period `{name}`, but the demand table has {}",
                listing(names())
            ),
        };
        return Err(match origin.clone() {
            Some((file, line)) => Error::Input {
                file,
                line: Some(line),
                cause,
            },
            None => Error::Invalid(cause),
        });
    }
    let missing = |name| settings.fault(format!("`vehicles` has no number for period `{name}`"));
    (sizes.into_iter().zip(names()))
        .map(|(size, name)| size.ok_or_else(|| missing(name)))
        .collect()
}
