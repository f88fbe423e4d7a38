//! A subproblem as a model of its own, which pays its share of each site's price.
//!
//! With a price on vehicles and one on facilities in place of their limits, only shared sites link
//! the subproblems. Each subproblem places vehicles at its own copy of such a site (Lagrangian
//! decomposition: Guignard and Kim, 1987). The shares of a site sum to at most 1, so any plan costs
//! at least what the subproblems pay for it, less the price of the whole fleet and of all
//! facilities allowed. Shares follow the income that the relaxation draws from each subproblem,
//! which makes the subproblems' relaxations add up to that of the whole.

use super::super::lagrangian::{Guide, Lagrangian};
use super::super::model::{Model, SiteCost};
use super::super::part::Ranges;
use crate::graph::Adjacency;
use crate::model::tolerance;

/// So that a site without income is shared too: this much of a zone's first step counts as price.
const LEAST_PRICE: f64 = 1e-6;
const DESCENT_SWEEPS: usize = 4;

pub(in crate::covering) struct Sharing {
    /// What is added to the subproblems' costs to bound the model's.
    pub base: f64,
    /// By zone, and summed by site.
    weights: Vec<f64>,
    totals: Vec<f64>,
}

/// A subproblem, with what the whole model's guide and best plan mean for it.
pub(in crate::covering) struct Share {
    pub model: Model,
    pub guide: Guide,
    pub plan: Vec<u32>,
}

impl Sharing {
    pub fn new(model: &Model, guide: &Guide) -> Self {
        let weight = |zone: usize| guide.prices[zone].max(0.0) + LEAST_PRICE * model.steps[zone][0];
        let weights: Vec<f64> = (0..model.zone_count()).map(weight).collect();
        let totals = (0..model.site_count()).map(|site| model.zones.sum(site, &weights));
        let resources = guide.lagrangian.vehicle_price * f64::from(model.fleet)
            + guide.lagrangian.facility_price * f64::from(model.facility_limit);
        Self {
            base: model.offset - resources * (1.0 + tolerance::ROUNDING),
            totals: totals.collect(),
            weights,
        }
    }

    /// The subproblem of these zones.
    pub fn share(&self, whole: &Model, guide: &Guide, plan: &[u32], zones: &[u32]) -> Share {
        let mut number = vec![u32::MAX; whole.site_count()];
        let reached = zones.iter().flat_map(|&zone| &whole.sites[zone as usize]);
        reached.for_each(|&site| number[site as usize] = 0);
        let origin: Vec<u32> = (0..)
            .zip(&number)
            .filter(|it| *it.1 == 0)
            .map(|it| it.0)
            .collect();
        (0..)
            .zip(&origin)
            .for_each(|(own, &site)| number[site as usize] = own);

        let (mut sites, mut steps) = (Adjacency::default(), Adjacency::default());
        for zone in zones.iter().map(|&zone| zone as usize) {
            sites.push(whole.sites[zone].iter().map(|&site| number[site as usize]));
            steps.push(whole.steps[zone].iter().copied());
        }
        let (by_site, weights) = (sites.transposed(origin.len()), picked(&self.weights, zones));
        let site_cost = |(own, &site): (usize, &u32)| {
            // `max` clears the 0 / 0 of weights that underflow.
            let share = (by_site.sum(own, &weights) / self.totals[site as usize]).max(0.0);
            let is_facility = f64::from(whole.is_facility[site as usize]);
            SiteCost {
                vehicle: share * guide.lagrangian.vehicle_price,
                opening: share * guide.lagrangian.facility_price * is_facility,
            }
        };
        let capacity = picked(&whole.capacity, &origin);
        let room: u64 = capacity.iter().copied().map(u64::from).sum();
        let model = Model {
            offset: 0.0,
            fleet: room.min(whole.fleet.into()) as u32,
            facility_limit: 0,
            is_facility: vec![false; origin.len()],
            site_costs: origin.iter().enumerate().map(site_cost).collect(),
            zones: by_site,
            capacity,
            sites,
            steps,
        };
        let prices = picked(&guide.prices, zones);
        let guide = Guide {
            lagrangian: Lagrangian::new(&model, &Ranges::of(&model), &[], &prices, (0.0, 0.0)),
            fractional: picked(&guide.fractional, &origin),
            openings: Vec::new(),
            prices,
        };
        let mut plan = picked(plan, &origin);
        descend(&model, &mut plan);
        Share { model, guide, plan }
    }
}

fn picked<T: Copy>(values: &[T], places: &[u32]) -> Vec<T> {
    places.iter().map(|&it| values[it as usize]).collect()
}

/// Adds the vehicles that are worth their site cost, and removes those that are not.
fn descend(model: &Model, plan: &mut [u32]) {
    let (mut coverage, mut placed) = (model.coverage(plan), plan.iter().sum::<u32>());
    for site in (0..DESCENT_SWEEPS).flat_map(|_| 0..model.site_count()) {
        let zones = || model.zones[site].iter().map(|&zone| zone as usize);
        // Of the next vehicle, or with `back` 1, of the last.
        let profit = |back: u32| {
            let saved = zones().map(|zone| model.next_step(zone, coverage[zone] - back));
            let (site_cost, count) = (model.site_cost(site), plan[site] - back);
            saved.sum::<f64>() - (site_cost.of(count + 1) - site_cost.of(count))
        };
        let change = match plan[site] {
            count if count < model.capacity[site] && placed < model.fleet && profit(0) > 0.0 => 1,
            1.. if profit(1) < 0.0 => -1,
            _ => continue,
        };
        plan[site] = plan[site].wrapping_add_signed(change);
        placed = placed.wrapping_add_signed(change);
        zones().for_each(|zone| coverage[zone] = coverage[zone].wrapping_add_signed(change));
    }
}
