//! First plans: greedy placement, and rounding of a fractional plan.

use crate::graph::Adjacency;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::model::Model;

/// Places up to `count` vehicles, each where it saves most: the lazy greedy method (Minoux, 1978).
///
/// `zones` are by site, and `in_reach` by zone. `saving` is what one more vehicle saves a zone with
/// so many in reach, and must not rise with them. `take` gets the best site and its saving, and
/// returns whether a vehicle went there; a site that it refuses is not offered again.
pub(crate) fn place(
    zones: &Adjacency,
    mut in_reach: Vec<u32>,
    mut count: u32,
    saving: impl Fn(usize, u32) -> f64,
    mut take: impl FnMut(usize, f64) -> bool,
) {
    let mut next: Vec<f64> = (in_reach.iter().enumerate())
        .map(|(zone, &it)| saving(zone, it))
        .collect();
    // Savings only fall, so an old one is an upper bound. Their bits order as they do.
    let at = |site: usize, next: &[f64]| {
        (zones[site]
            .iter()
            .fold(0.0, |sum, &zone| sum + next[zone as usize]))
        .to_bits()
    };
    let mut best: BinaryHeap<_> = (0..zones.count()).map(|it| (at(it, &next), it)).collect();
    while let Some((_, site)) = best.pop().filter(|_| count > 0) {
        let saved = at(site, &next);
        if best.peek().is_none_or(|second| second.0 <= saved) {
            if !take(site, f64::from_bits(saved)) {
                continue;
            }
            count -= 1;
            for zone in zones[site].iter().map(|&zone| zone as usize) {
                in_reach[zone] += 1;
                next[zone] = saving(zone, in_reach[zone]);
            }
        }
        best.push((saved, site));
    }
}

/// Adds the rest of the fleet to `plan`, opening facilities only within the limit. Returns the
/// last positive saving: about what one vehicle is worth.
pub(super) fn complete(model: &Model, plan: &mut [u32]) -> f64 {
    let left = model.fleet.saturating_sub(plan.iter().sum());
    if left == 0 {
        return 0.0;
    }
    let (mut facilities, mut worth) = (model.facilities_used(plan), 0.0);
    let (in_reach, saving) = (model.coverage(plan), |zone, count| {
        model.next_step(zone, count)
    });
    place(&model.zones, in_reach, left, saving, |site, saved| {
        let opens = model.is_facility[site] && plan[site] == 0;
        if plan[site] >= model.capacity[site] || (opens && facilities >= model.facility_limit) {
            return false;
        }
        plan[site] += 1;
        facilities += u32::from(opens);
        worth = if saved > 0.0 { saved } else { worth };
        true
    });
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
