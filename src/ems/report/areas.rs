//! The worst-served areas of a plan.
//!
//! An area is chosen by the calls that are late there beyond what the region's average
//! would give, so neither a busy, well-served centre nor an empty moor makes the list.
//! Where the zones' names sort them into districts, those are the areas.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::projection::Sheet;
use crate::ems::plan::Plan;
use crate::ems::scenario::{Scenario, Travel};

const AREAS_SHOWN: usize = 8;
/// Up to this many zones, each is an area of its own.
const FEW_ZONES: usize = 250;
/// Otherwise areas are squares, about this many across the map, and no wider than a
/// site's reach.
const SQUARES_ACROSS: f64 = 14.0;
/// Less than this does not show as a lower share.
const VISIBLE: f64 = 0.005;
const COMPASS: [&str; 8] = [
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
];

/// A district, or neighbouring zones that are all served worse than average. Calls are a year's.
#[derive(Clone, Default)]
pub(super) struct Area {
    /// The zone that adds most to `excess`.
    pub worst_zone: usize,
    worst_excess: f64,
    pub zones: Vec<usize>,
    pub calls: f64,
    pub late: f64,
    excess: f64,
    /// The late calls for each of [`Self::cause`]'s reasons.
    causes: [f64; 3],
}

impl Area {
    fn absorb(&mut self, other: &Self) {
        if other.worst_excess > self.worst_excess {
            (self.worst_zone, self.worst_excess) = (other.worst_zone, other.worst_excess);
        }
        self.zones.extend(&other.zones);
        self.calls += other.calls;
        self.late += other.late;
        self.excess += other.excess;
        for (sum, part) in self.causes.iter_mut().zip(other.causes) {
            *sum += part;
        }
    }

    pub fn cause(&self) -> &'static str {
        let [no_site, no_vehicle, no_backup] = self.causes;
        if no_site >= no_vehicle.max(no_backup) {
            "No site is in reach"
        } else if no_vehicle >= no_backup {
            "The sites in reach are empty"
        } else {
            "Its vehicles are often out"
        }
    }
}

/// In the periods of `span`, whose share in time is `average`.
pub(super) fn worst(
    plan: &Plan,
    span: Range<usize>,
    average: f64,
    sheet: Option<&Sheet>,
) -> Vec<Area> {
    let scenario = plan.scenario;
    let count = scenario.zones.count();
    let (mut calls, mut causes) = (vec![0.0; count], vec![[0.0; 3]; count]);
    for (number, period) in span.clone().zip(&scenario.periods[span]) {
        for (backup, in_time) in plan.zones(number) {
            let zone = backup.demand.zone;
            let yearly = backup.demand.calls * period.hours * 365.0;
            let cause = usize::from(scenario.is_reachable(zone)) + usize::from(backup.in_reach > 0);
            calls[zone as usize] += yearly;
            causes[zone as usize][cause] += yearly * (1.0 - in_time);
        }
    }
    let widest = match scenario.travel {
        Travel::Straight { speed_kmh } => speed_kmh * scenario.reach_minutes / 60.0,
        Travel::Routes(_) => f64::INFINITY,
    };
    let side = |sheet: &Sheet| {
        (sheet.extent / SQUARES_ACROSS)
            .min(widest)
            .max(sheet.spacing)
    };
    let districts = districts(scenario);
    let is_by_district = districts.is_some();
    let grid = (sheet.filter(|_| count > FEW_ZONES && !is_by_district)).map(|it| (it, side(it)));
    let (area_of, area_count) = districts
        .or_else(|| grid.map(|(sheet, side)| sheet.squares(side)))
        .unwrap_or_else(|| ((0..count).collect(), count));

    let mut areas = vec![Area::default(); area_count];
    for zone in 0..count {
        let late: f64 = causes[zone].iter().sum();
        let excess = late - calls[zone] * (1.0 - average);
        if excess <= VISIBLE * calls[zone] && !is_by_district {
            continue;
        }
        areas[area_of[zone]].absorb(&Area {
            worst_zone: zone,
            worst_excess: excess,
            zones: vec![zone],
            calls: calls[zone],
            late,
            excess,
            causes: causes[zone],
        });
    }
    areas.retain(|area| area.excess > VISIBLE * area.calls);
    areas.sort_by(|a, b| b.excess.total_cmp(&a.excess));
    // One place that a grid line cuts in two is listed once.
    let mut shown: Vec<Area> = Vec::new();
    for area in areas {
        let adjoins = |other: &&mut Area| {
            grid.is_some_and(|(sheet, side)| {
                let [here, there] = [area.worst_zone, other.worst_zone].map(|it| sheet.zones[it]);
                (here[0] - there[0]).hypot(here[1] - there[1]) < side
            })
        };
        if let Some(other) = shown.iter_mut().find(adjoins) {
            other.absorb(&area);
        } else if shown.len() < AREAS_SHOWN {
            shown.push(area);
        }
    }
    shown.sort_by(|a, b| b.late.total_cmp(&a.late));
    shown
}

/// Each zone's district, and their number, where enough names are each shared by several zones.
/// A zone without a name is a district of its own.
fn districts(scenario: &Scenario) -> Option<(Vec<usize>, usize)> {
    let (zones, mut numbers) = (&scenario.zones, FxHashMap::default());
    let number = |zone| {
        let next = numbers.len();
        *numbers.entry(zones.name(zone).ok_or(zone)).or_insert(next)
    };
    let district_of = (0..zones.count()).map(number).collect();
    (AREAS_SHOWN..=zones.count() / 2)
        .contains(&numbers.len())
        .then_some((district_of, numbers.len()))
}

/// "3.2 km north-east of Central", from the nearest site that the plan uses for half
/// the day or more.
pub(super) fn bearing(plan: &Plan, sheet: &Sheet, zone: usize) -> Option<String> {
    let sites = &plan.scenario.site_places;
    let at = plan.scenario.zones.positions[zone];
    let is_used = |&site: &usize| {
        let periods = plan.vehicles.iter().filter(|period| period[site] > 0);
        2 * periods.count() >= plan.vehicles.len()
    };
    let used = (0..sites.positions.len()).filter(is_used);
    let distances = used.map(|site| (at.km_to(sites.positions[site]), site));
    let (km, site) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (from, to) = (sheet.project(sites.positions[site]), sheet.zones[zone]);
    let eighths = (to[0] - from[0]).atan2(to[1] - from[1]).to_degrees() / 45.0;
    let direction = COMPASS[eighths.round().rem_euclid(8.0) as usize];
    Some(match km < 0.1 {
        true => format!("at {}", sites.label(site)),
        false => format!("{km:.1} km {direction} of {}", sites.label(site)),
    })
}
