//! Warnings about a scenario that can be planned but may not be what was meant.

use super::{Objective, Scenario, Travel, places::Places};
use crate::ems::geo::Position;
use crate::ems::table::listing;
use crate::ems::words::{counted, percent};

/// A place this many degrees outside the other table's extent is far off.
const NEARBY_DEGREES: f64 = 0.5;

pub(super) fn find(scenario: &Scenario) -> Vec<String> {
    let (zones, sites) = (&scenario.zones, &scenario.site_places);
    let swap = swapped(zones, "zone", sites).or_else(|| swapped(sites, "site", zones));
    let doubts = [
        unreached(scenario),
        swap,
        at_zero(sites),
        at_zero(zones),
        idle_limit(scenario),
        unwanted(scenario),
    ];
    doubts.into_iter().flatten().collect()
}

fn unreached(scenario: &Scenario) -> Option<String> {
    let calls = scenario.calls_by_zone();
    let is_unreached = |&zone: &usize| calls[zone] > 0.0 && !scenario.is_reachable(zone as u32);
    let mut zones: Vec<_> = (0..calls.len()).filter(is_unreached).collect();
    zones.sort_by(|&a, &b| calls[b].total_cmp(&calls[a]));
    let busiest = &scenario.zones.ids[*zones.first()?];
    let share = zones.iter().map(|&zone| calls[zone]).sum::<f64>() / calls.iter().sum::<f64>();
    let hint = match scenario.travel {
        Travel::Routes(_) if share > 0.9 => "; are the travel times in minutes?",
        _ => "",
    };
    Some(format!(
        "no site is within {} minutes of {}, with {} of calls (the busiest is `{busiest}`){hint}",
        scenario.standard_minutes,
        counted(zones.len(), "zone"),
        percent(share),
    ))
}

/// Names the `places` that lie far from the `others` but would not if swapped.
fn swapped(places: &Places, kind: &str, others: &Places) -> Option<String> {
    let extent = |axis: fn(&Position) -> f64| {
        let values = others.positions.iter().map(axis);
        let (least, most) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
        Some(least - NEARBY_DEGREES..=most + NEARBY_DEGREES)
    };
    let (lats, lons) = (extent(|it| it.lat)?, extent(|it| it.lon)?);
    let is_near = |at: Position| lats.contains(&at.lat) && lons.contains(&at.lon);
    let suspects: Vec<_> = (places.all_ids().zip(&places.positions))
        .filter(|&(_, &at)| !is_near(at) && is_near(at.swapped()))
        .map(|(id, _)| id)
        .collect();
    match suspects.len() {
        0 => None,
        all if all == places.count() => {
            Some("latitude and longitude look swapped in the zones or in the sites".into())
        }
        some => Some(format!(
            "latitude and longitude look swapped for {}: {}",
            counted(some, kind),
            listing(suspects.into_iter())
        )),
    }
}

fn at_zero(places: &Places) -> Option<String> {
    let lost = (places.all_ids().zip(&places.positions)).filter(|it| *it.1 == Position::default());
    let lost = listing(lost.map(|place| place.0));
    (!lost.is_empty()).then(|| format!("the position (0, 0) of {lost} looks like a missing one"))
}

fn idle_limit(scenario: &Scenario) -> Option<String> {
    let no_facilities = !scenario.sites.iter().any(|site| site.is_facility);
    (scenario.max_facilities.is_some() && no_facilities)
        .then(|| "`max_facilities` has no effect, since no site's `kind` is `facility`".into())
}

fn unwanted(scenario: &Scenario) -> Option<String> {
    let demands = scenario.periods.iter().flat_map(|period| &period.demand);
    let ignored = demands.filter(|demand| demand.required == Some(0));
    let calls: f64 = ignored.map(|demand| demand.calls).sum();
    (calls > 0.0 && scenario.objective == Some(Objective::Cover)).then(|| {
        let all: f64 = scenario.periods.iter().map(|period| period.calls).sum();
        format!(
            "`required` is 0 for {} of calls, so the plan does not try to cover them; leave the \
             cell empty for the usual level",
            percent(calls / all)
        )
    })
}
