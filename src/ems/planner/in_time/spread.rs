//! A plan that gives each site vehicles in proportion to the calls that are nearest to it.
//!
//! Where sites hold dozens of vehicles, reach no longer tells plans apart, and load does.

use std::collections::BinaryHeap;

use crate::ems::planner::deployment::Deployment;
use crate::ems::service::Calls;

/// With fewer vehicles a site than this, the covering problem always does better.
const CROWDED: usize = 4;

/// `None` unless the sites are crowded. It uses the facilities that `plan` does.
pub(super) fn by_load(plan: &Deployment, calls: &Calls) -> Option<Vec<u32>> {
    let scenario = plan.scenario;
    if (plan.fleet as usize) < CROWDED * scenario.sites.len() {
        return None;
    }
    let is_usable = |site: &&u32| {
        let site = **site as usize;
        plan.vehicles[site] + plan.room(site) > 0
            && (plan.may_open_facility() || !plan.is_closed_facility(site))
    };
    let mut loads = vec![0.0; scenario.sites.len()];
    for (zone, rate) in calls.iter() {
        let sites = scenario.reach.sites(scenario.reach.class_of(zone)).iter();
        let minutes = |site: &&u32| scenario.minutes(**site, zone).abs().to_bits();
        if let Some(&nearest) = sites.filter(is_usable).min_by_key(minutes) {
            loads[nearest as usize] += rate;
        }
    }
    // Sainte-Laguë's highest quotients. They are not negative, so their bits sort as they do.
    let mut spread = Deployment::of_minimums(scenario, plan.fleet);
    let quotient = |site: usize, count: u32| (loads[site] / (f64::from(count) + 0.5)).to_bits();
    let sites = spread.vehicles.iter().enumerate();
    let mut queue: BinaryHeap<_> = sites
        .map(|(it, &count)| (quotient(it, count), it))
        .collect();
    while let Some((1.., site)) = queue.pop() {
        if spread.can_add(site) {
            spread.add(site, |_, _| {});
            queue.push((quotient(site, spread.vehicles[site]), site));
        }
    }
    Some(spread.vehicles)
}
