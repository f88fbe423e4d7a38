//! From a scenario's keys to the scenario: its tables read, and checked against each other.

use std::sync::Arc;

use super::drives::check_on_map;
use super::places::{self, Places, Reading};
use super::settings::{ByPeriod, Fleet, Hospitals};
use super::{
    Period, Scenario, Service, Settings, Travel, demand, hours, sites, strays, suspicions, travel,
};
use crate::ems::roads::{self, Network, Speeds};
use crate::ems::table::{Field, Index, Source, listing};
use crate::formats::input_error;
use crate::model::{Control, Error, Options, Result};

const DEFAULT_RELIABILITY: f64 = 0.95;
const HOSPITAL_ID: Field = &["id", "hospital", "hospital_id", "code"];

impl Settings {
    pub(super) fn network(
        &self,
        map: &Source,
        control: &Control,
        warnings: &mut Vec<String>,
    ) -> Result<Arc<Network>> {
        let read = |table| Speeds::read(table, self.columns.of("speeds"), warnings);
        let speeds = self
            .speeds
            .as_ref()
            .map(read)
            .transpose()?
            .unwrap_or_default();
        roads::read(map, &speeds, self.cache.as_deref(), control).map(Arc::new)
    }

    /// The keys that a scenario still needs, each with what it is for.
    pub(in crate::ems) fn missing_keys(&self) -> Vec<&'static str> {
        let needs = [
            (
                self.demand.is_some(),
                "`demand` (--demand): the table of zones and calls",
            ),
            (
                self.sites.is_some(),
                "`sites` (--sites): the table of places to wait",
            ),
            (
                self.vehicles.is_some(),
                "`vehicles` (--vehicles): the size of the fleet",
            ),
            (
                self.standard_minutes.is_some() || !self.priorities.is_empty(),
                "`standard_minutes` (--standard-minutes): the longest drive that is in time",
            ),
            (
                self.speed_kmh.is_some() || self.travel.is_some() || self.roads.is_some(),
                "`speed_kmh` (--speed-kmh): the speed along a straight line; \
                 or `travel` (--travel): a table of travel times; or `roads` (--roads): a map",
            ),
            (
                self.service_minutes.is_some() || self.busy.is_some() || self.has_call(),
                "`service_minutes` (--service-minutes): how long a call keeps a vehicle; \
                 or `busy` (--busy): the fraction of its time on calls; or the table `call`",
            ),
        ];
        needs.iter().filter(|it| !it.0).map(|it| it.1).collect()
    }
}

impl Scenario {
    /// As [`Self::load`], with a fleet that may be too small: a deployment can bring its own.
    #[doc(hidden)]
    pub fn load_for_deployment(settings: &Settings) -> Result<Self> {
        let missing = settings.missing_keys();
        let (Some(demand), Some(sites), Some(fleet), true) = (
            &settings.demand,
            &settings.sites,
            &settings.vehicles,
            missing.is_empty(),
        ) else {
            let cause = format!("the scenario still needs:\n  {}", missing.join("\n  "));
            return Err(settings.fault(cause));
        };
        let mut warnings = suspicions::idle_keys(settings);
        let table = settings
            .travel
            .as_ref()
            .filter(|_| settings.roads.is_none());
        let hospitals = match &settings.hospitals {
            Some(Hospitals::Table(source)) if settings.has_call() => Some(source),
            _ => None,
        };
        let reading = Reading {
            needs_positions: table.is_none() || hospitals.is_some(),
            crs: settings.crs.as_ref(),
        };
        let naming = |table| settings.columns.of(table);
        let files = [sites, demand];
        let (site_places, sites) = sites::read(sites, naming("sites"), &reading, &mut warnings)?;
        let (zones, districts, mut periods) =
            demand::read(demand, settings, &reading, &mut warnings)?;
        match strays::find((&site_places, &sites), &zones, files) {
            Some(fault) if reading.needs_positions => return Err(fault),
            // With travel times, only the map would be wrong.
            fault => warnings.extend(fault.map(|it| it.to_string())),
        }
        let mut hospital_places = Places::default();
        if let Some(source) = hospitals {
            hospital_places = places::read(
                source,
                HOSPITAL_ID,
                naming("hospitals"),
                &reading,
                &mut warnings,
            )?;
            strays::of_hospitals(&hospital_places, &zones, source).map_or(Ok(()), Err)?;
        }
        let hours = period_hours(settings, &periods, &mut warnings)?;
        for (period, hours) in periods.iter_mut().zip(hours) {
            (period.hours, period.service_minutes) =
                (hours, settings.service_minutes.unwrap_or_default());
        }
        let service = Service::new(settings, !periods[0].mixes.is_empty())
            .map_err(|it| settings.fault(it))?;
        let travel = match table {
            Some(source) => {
                let unit = (naming("travel"), settings.travel_unit);
                Travel::Routes(travel::read(
                    source,
                    unit,
                    &site_places,
                    &zones,
                    &mut warnings,
                )?)
            }
            None => Travel::Straight {
                speed_kmh: settings.speed_kmh.unwrap_or_default(),
            },
        };
        let mut scenario = Self {
            name: settings.title(),
            fleets: match fleet {
                Fleet::Same(size) => vec![*size; periods.len()],
                Fleet::ByPeriod(entries) => of_periods(settings, "vehicles", entries, &periods)?,
            },
            zones,
            districts,
            periods,
            site_places,
            sites,
            hospitals: hospital_places,
            travel,
            roads: None,
            trips: None,
            minutes_a_km: 0.0,
            least_unlisted: 0.0,
            reach: Default::default(),
            reach_minutes: service.priorities[0].drive_minutes(),
            fixed_busy: settings.busy.filter(|_| !service.has_steps),
            service,
            reliability: settings.reliability.unwrap_or(DEFAULT_RELIABILITY),
            max_facilities: settings.max_facilities,
            objective: settings.objective,
            plan_naming: naming("plan"),
            warnings,
        };
        if let Some(cause) = scenario
            .too_many_facilities()
            .or(scenario.what_is_lacking(settings))
        {
            return Err(settings.fault(cause));
        }
        let control = Control::new(&Options {
            threads: settings.threads,
            ..Options::default()
        });
        if let Some(map) = &settings.roads {
            let network = settings.network(map, &control, &mut scenario.warnings)?;
            let tables = [
                (&scenario.site_places, "site", files[0]),
                (&scenario.zones, "zone", files[1]),
            ];
            let hospitals = hospitals.map(|source| (&scenario.hospitals, "hospital", source));
            for table in tables.into_iter().chain(hospitals) {
                check_on_map(&network, table, map, &mut scenario.warnings)?;
            }
            scenario.roads = Some(network);
        }
        scenario.lay_out(&control)?;
        let suspicions = suspicions::find(&scenario);
        scenario.warnings.extend(suspicions);
        Ok(scenario)
    }

    fn what_is_lacking(&self, settings: &Settings) -> Option<String> {
        let transports = self
            .service
            .priorities
            .iter()
            .any(|it| it.transported > 0.0);
        let cause = if transports && settings.hospitals.is_none() {
            "patients are `transported`, so the scenario needs `hospitals` (--hospitals): a table of \
             id, lat and lon; or `none`, where the drive is part of `handover_minutes`"
        } else if self.service.district_floor.is_some() && self.districts.names.is_empty() {
            "`district_floor` needs a `district` column in the demand; from a log, name that with --place-column"
        } else {
            return None;
        };
        Some(cause.into())
    }
}

fn period_hours(
    settings: &Settings,
    periods: &[Period],
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let Some(entries) = &settings.period_hours else {
        return Ok(hours::from_names(periods.iter().map(|it| it.name.as_str())));
    };
    let hours = of_periods(settings, "period_hours", entries, periods)?;
    let total: f64 = hours.iter().sum();
    let days = (total / 24.0).max(1.0);
    if (total - 24.0 * days.round()).abs() > 0.1 {
        warnings.push(format!(
            "`period_hours` add up to {total}, not to whole days"
        ));
    }
    Ok(hours.into_iter().map(|it| it / days).collect())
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
