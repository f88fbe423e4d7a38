//! First plans: greedy placement, and rounding of a fractional plan.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::model::Model;

/// Adds vehicles to `plan`, each where it saves most, opening facilities only within the
/// limit. Returns the last positive saving: about what one vehicle is worth.
pub(super) fn complete(model: &Model, plan: &mut [u32]) -> f64 {
    let mut left = model.fleet.saturating_sub(plan.iter().sum());
    if left == 0 {
        return 0.0;
    }
    let mut coverage = model.coverage(plan);
    let mut next: Vec<f64> = (coverage.iter().enumerate())
        .map(|(zone, &count)| model.next_step(zone, count))
        .collect();
    // Savings only fall, so an old one is an upper bound. Their bits order as they do.
    let saving = |site: usize, next: &[f64]| {
        let zones = model.zones[site].iter();
        zones
            .fold(0.0, |sum, &zone| sum + next[zone as usize])
            .to_bits()
    };
    let mut best: BinaryHeap<_> = (0..plan.len()).map(|it| (saving(it, &next), it)).collect();
    let (mut facilities, mut worth) = (model.facilities_used(plan), 0.0);
    while let Some((_, site)) = best.pop().filter(|_| left > 0) {
        let opens = model.is_facility[site] && plan[site] == 0;
        if plan[site] >= model.capacity[site] || (opens && facilities >= model.facility_limit) {
            continue;
        }
        let saved = saving(site, &next);
        if best.peek().is_none_or(|second| second.0 <= saved) {
            (plan[site], left) = (plan[site] + 1, left - 1);
            facilities += u32::from(opens);
            for zone in model.zones[site].iter().map(|&zone| zone as usize) {
                coverage[zone] += 1;
                next[zone] = model.next_step(zone, coverage[zone]);
            }
            if saved > 0 {
                worth = f64::from_bits(saved);
            }
        }
        best.push((saved, site));
    }
    worth
}

/// Opens whole facilities, so that each run of near sites keeps its share of them, and gives
/// each the vehicles that it would have if it were fully open.
pub(super) fn round_openings(
    model: &Model,
    fractional: &mut [f64],
    openings: impl Iterator<Item = f64>,
    random: &mut Rng,
) {
    let mut owed = random.f64();
    for (site, opening) in openings.enumerate().filter(|it| model.is_facility[it.0]) {
        owed += opening;
        fractional[site] = match owed >= 1.0 {
            true => (fractional[site] / opening).min(model.capacity[site].into()),
            false => 0.0,
        };
        owed = owed.fract();
    }
}

/// Rounds running totals, so that each run of near sites keeps its share of the fleet.
/// The plan may break the facility limit.
pub(super) fn round(model: &Model, fractional: &[f64], random: &mut Rng) -> Vec<u32> {
    let (mut owed, mut left) = (random.f64(), model.fleet);
    let count = |(share, &capacity): (&f64, &u32)| {
        owed += share;
        let count = (owed as u32).min(capacity).min(left);
        (owed, left) = (owed - f64::from(count), left - count);
        count
    };
    fractional.iter().zip(&model.capacity).map(count).collect()
}
