//! The stations that are worth trying as one more, or as one fewer. Each is then planned in full.

use super::what_if::Edit;
use crate::ems::geo::{chord, squared_distance};
use crate::ems::plan::Plan;

/// The places that are tried for a new station, and the stations that are tried for closing.
const ADDED: usize = 6;
const CLOSED: usize = 16;
/// New places are chosen among so many zones, by the late calls of so many.
const SAMPLED: (usize, usize) = (1500, 4000);
/// What is left of the late calls near a place that was chosen, for the choice of the next.
const LEFT: f64 = 0.3;

/// New places near the most late calls, sites that are closed, and one more facility.
pub(super) fn to_add(plan: &Plan) -> Vec<Edit> {
    let scenario = plan.scenario;
    let mut late = vec![0.0; scenario.zones.count()];
    for (number, period) in scenario.periods.iter().enumerate() {
        for (zone, chance) in plan.zones(number) {
            late[zone.demand.zone as usize] += zone.demand.calls * period.hours * (1.0 - chance);
        }
    }
    let mut by_class = vec![0.0; scenario.reach.class_count()];
    (0..)
        .zip(&late)
        .for_each(|(zone, late)| by_class[scenario.reach.class_of(zone)] += late);
    let mut closed: Vec<_> = (0..scenario.sites.len())
        .filter(|&it| scenario.sites[it].capacity == Some(0))
        .collect();
    closed.sort_by_cached_key(|&it| {
        std::cmp::Reverse(
            scenario
                .reach
                .classes(it)
                .fold(0.0, |sum, class| sum + by_class[class])
                .to_bits(),
        )
    });
    let closed = closed
        .into_iter()
        .take(ADDED)
        .map(|it| Edit::Open(scenario.site_places.ids[it].to_string()));
    let mut edits: Vec<_> = closed
        .chain(scenario.facility_limit().map(|_| Edit::MoreFacilities))
        .collect();
    if !scenario.can_add_sites() {
        return edits;
    }

    // Runs of neighbours are taken together, at their worst zone.
    let positions = &scenario.zones.positions;
    let mut zones: Vec<_> = (0..late.len()).filter(|&it| late[it] > 0.0).collect();
    zones.sort_by_cached_key(|&it| positions[it].z_order());
    let gathered = |count: usize| {
        let runs = zones.chunks(zones.len().div_ceil(count).max(1));
        let worst = |run: &[usize]| {
            Some((
                *run.iter().max_by_key(|&&it| late[it].to_bits())?,
                run.iter().map(|&it| late[it]).sum::<f64>(),
            ))
        };
        runs.filter_map(worst)
            .map(|(zone, late)| (positions[zone], positions[zone].unit_vector(), late))
            .collect::<Vec<_>>()
    };
    let (mut places, mut calls) = (gathered(SAMPLED.0), gathered(SAMPLED.1));
    let reach = chord(scenario.reach_minutes / scenario.minutes_a_km).powi(2);
    let is_near = |a, b| squared_distance(a, b) <= reach;
    for _ in 0..ADDED {
        let reached = |&place: &usize| {
            calls
                .iter()
                .filter(|it| is_near(it.1, places[place].1))
                .map(|it| it.2)
                .sum::<f64>()
                .to_bits()
        };
        let Some(best) = (0..places.len()).max_by_key(reached) else {
            break;
        };
        let (at, point, _) = places.swap_remove(best);
        calls
            .iter_mut()
            .filter(|it| is_near(it.1, point))
            .for_each(|it| it.2 *= LEFT);
        edits.push(Edit::Add(at));
    }
    edits
}

/// The sites that a plan uses and that have no minimum; where they are many, those that take the fewest calls.
pub(super) fn to_close(plan: &Plan) -> Vec<Edit> {
    let (mut sites, scenario) = (plan.breakdown().sites, plan.scenario);
    let kept = scenario
        .site_places
        .all_ids()
        .zip(&scenario.sites)
        .filter(|it| it.1.minimum > 0);
    let kept: Vec<_> = kept.map(|it| it.0).collect();
    sites.retain(|it| !kept.contains(&it.site.as_str()));
    sites.sort_by(|a, b| a.calls_per_hour.total_cmp(&b.calls_per_hour));
    sites
        .into_iter()
        .take(CLOSED)
        .map(|it| Edit::Close(it.site))
        .collect()
}
