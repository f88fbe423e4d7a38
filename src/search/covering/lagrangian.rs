//! The bound that any prices on the zones give, and the ranges that it narrows.
//!
//! With a price `u` on a zone's coverage, the zone costs at least `Σ min(step, u)` less `u`
//! for each vehicle in reach. A price on vehicles and one on facilities then leave each
//! site a choice of its own. Every bound of this engine is computed here, from the model
//! and the prices alone, so an error in finding prices can only make it weaker.

use super::model::Model;
use super::part::Ranges;
use crate::model::tolerance;

const PRICE_BISECTIONS: usize = 24;

/// Limits on the vehicles in reach of a zone, made by branching.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub zone: usize,
    pub least: u32,
    pub most: u32,
}

impl Demand {
    pub fn none(zone: usize) -> Self {
        Self {
            zone,
            least: 0,
            most: u32::MAX,
        }
    }
}

/// What a relaxation has to say.
pub(super) struct Guide {
    pub lagrangian: Lagrangian,
    pub fractional: Vec<f64>,
    /// By zone.
    pub prices: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Lagrangian {
    /// No plan within the ranges and the demands costs less.
    pub bound: f64,
    pub vehicle_price: f64,
    pub facility_price: f64,
    /// By site: the prices of its zones, summed.
    income: Vec<f64>,
}

impl Lagrangian {
    /// Any prices will do. `resource_prices` are those of a vehicle and of a facility.
    pub fn new(
        model: &Model,
        ranges: &Ranges,
        demands: &[Demand],
        prices: &[f64],
        resource_prices: (f64, f64),
    ) -> Self {
        // Only a zone with a most can bear a negative price.
        let mut valid: Vec<f64> = prices.iter().map(|price| price.max(0.0)).collect();
        for demand in demands.iter().filter(|demand| demand.most < u32::MAX) {
            valid[demand.zone] = prices[demand.zone];
        }
        let income = |site: usize| match ranges.upper[site] {
            0 => 0.0,
            _ => model.zones.sum(site, &valid),
        };
        let mut this = Self {
            bound: 0.0,
            vehicle_price: resource_prices.0.max(0.0),
            facility_price: resource_prices.1.max(0.0),
            income: (0..model.site_count()).map(income).collect(),
        };
        let unrestricted = |zone: usize| -> f64 {
            let (steps, price) = (model.steps[zone].iter(), valid[zone].max(0.0));
            steps
                .map(|&step| if step < price { step } else { price })
                .sum()
        };
        let mut zones: f64 = (0..model.zone_count()).map(unrestricted).sum();
        let resources = this.vehicle_price * f64::from(model.fleet)
            + this.facility_price * f64::from(model.facility_limit);
        let mut size = zones + resources;
        for demand in demands {
            let price = valid[demand.zone];
            let best = model.steps[demand.zone].partition_point(|&step| step > price) as u32;
            let count = if price < 0.0 {
                demand.most
            } else {
                best.max(demand.least).min(demand.most)
            };
            let missed: f64 = model.steps_after(demand.zone, count).iter().sum();
            zones += missed + price * f64::from(count) - unrestricted(demand.zone);
            size += missed + price.abs() * f64::from(model.fleet);
        }
        let mut sites = 0.0;
        for profit in (0..model.site_count()).map(|site| this.best_profit(model, ranges, site)) {
            (sites, size) = (sites + profit, size + profit.abs());
        }
        this.bound = model.offset + (zones - resources - sites - tolerance::ROUNDING * size);
        if !this.bound.is_finite() {
            this.bound = f64::NEG_INFINITY;
        }
        this
    }

    fn profit(&self, model: &Model, site: usize, count: u32) -> f64 {
        let opens = model.is_facility[site] && count > 0;
        f64::from(count) * (self.income[site] - self.vehicle_price)
            - f64::from(opens) * self.facility_price
            - model.toll(site).of(count)
    }

    /// Profit is convex in the count, so it is greatest at an end of the range.
    fn best_profit(&self, model: &Model, ranges: &Ranges, site: usize) -> f64 {
        let profit = |count| self.profit(model, site, count);
        profit(ranges.lower[site]).max(profit(ranges.upper[site]))
    }

    /// Trims from the ranges, which the bound was computed for, the counts that would lift
    /// it by more than `room`.
    pub fn narrow(&self, model: &Model, ranges: &mut Ranges, room: f64) {
        for site in 0..model.site_count() {
            let least = self.best_profit(model, ranges, site) - room;
            let (lower, upper) = (&mut ranges.lower[site], &mut ranges.upper[site]);
            while lower < upper && self.profit(model, site, *upper) < least {
                *upper -= 1;
            }
            while lower < upper && self.profit(model, site, *lower) < least {
                *lower += 1;
            }
        }
    }
}

/// The prices of a vehicle and of a facility that give the best bound for this income.
pub(super) fn resource_prices(model: &Model, income: &[f64]) -> (f64, f64) {
    let mut rates = Vec::with_capacity(income.len());
    // The fleet goes to the best rates. Returns the last one, and the facilities taken.
    let mut fill = |facility_price: f64| {
        let rate = |site: usize| {
            let share = f64::from(model.is_facility[site]) / f64::from(model.capacity[site]);
            (income[site] - facility_price * share, site)
        };
        rates.clear();
        rates.extend((0..income.len()).map(rate).filter(|it| it.0 > 0.0));
        let falling = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0);
        if rates.len() > model.fleet as usize {
            rates.select_nth_unstable_by(model.fleet as usize, falling);
            rates.truncate(model.fleet as usize + 1);
        }
        rates.sort_unstable_by(falling);
        let (mut left, mut facilities) = (model.fleet, 0.0);
        for &(rate, site) in &rates {
            let count = left.min(model.capacity[site]);
            if model.is_facility[site] {
                facilities += f64::from(count) / f64::from(model.capacity[site]);
            }
            left -= count;
            if left == 0 {
                return (rate, facilities);
            }
        }
        (0.0, facilities)
    };
    let limit = f64::from(model.facility_limit);
    let (vehicle_price, facilities) = fill(0.0);
    if facilities <= limit {
        return (vehicle_price, 0.0);
    }
    let most = |site: usize| (income[site] * f64::from(model.capacity[site])).max(0.0);
    let (mut low, mut high) = (0.0, (0..income.len()).map(most).fold(0.0, f64::max));
    for _ in 0..PRICE_BISECTIONS {
        let middle = 0.5 * (low + high);
        *(if fill(middle).1 > limit {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    (fill(high).0, high)
}
