//! The bound that any prices on the zones give (Geoffrion, 1974), and the ranges that it narrows.
//!
//! With a price `u` on a zone's coverage, the zone costs at least `Σ min(step, u)` less `u` for
//! each vehicle in reach. A price on vehicles and one on facilities then leave each site a choice
//! of its own. Every bound of this engine is computed here, from the model and the prices alone, so
//! an error in finding prices can only make it weaker.

use std::array::from_fn;

use super::disaggregation::{self, PIECES};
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
    /// By site: how far it is open. Only the first-order method gives them.
    pub openings: Vec<f64>,
    /// By zone.
    pub prices: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Lagrangian {
    /// No plan within the ranges and the demands costs less.
    pub bound: f64,
    pub vehicle_price: f64,
    pub facility_price: f64,
    /// By site: the prices of its zones, summed. In pieces, those of their last rows.
    income: Vec<f64>,
    /// By site: what each of its first vehicles earns on top of that. Empty without pieces.
    premiums: Vec<[f64; PIECES - 1]>,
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
        let this = Self {
            bound: 0.0,
            vehicle_price: resource_prices.0.max(0.0),
            facility_price: resource_prices.1.max(0.0),
            income: (0..model.site_count()).map(income).collect(),
            premiums: Vec::new(),
        };
        let unrestricted = |zone: usize| -> f64 {
            let (steps, price) = (model.steps[zone].iter(), valid[zone].max(0.0));
            steps
                .map(|&step| if step < price { step } else { price })
                .sum()
        };
        let mut zones: f64 = (0..model.zone_count()).map(unrestricted).sum();
        let mut size = zones;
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
        this.settled(model, ranges, zones, size)
    }

    /// The bound of any prices on the zones' rows in `N` [pieces](disaggregation), for all plans.
    pub fn disaggregated<const N: usize>(model: &Model, prices: &[[f64; N]]) -> Self {
        const { assert!(N <= PIECES) };
        let (mut valid, mut zones) = (prices.to_vec(), 0.0);
        for (zone, prices) in valid.iter_mut().enumerate() {
            let steps = &model.steps[zone];
            let most = disaggregation::hinges::<N>(steps);
            *prices = from_fn(|row| prices[row].max(0.0).min(most[row]));
            let wanted = (0..N).map(|row| (row + 1) as f64 * prices[row]);
            let later = steps.iter().skip(N).map(|step| step.min(prices[N - 1]));
            zones += wanted.sum::<f64>() + later.sum::<f64>();
        }
        let by_row = (0..model.site_count()).map(|site| model.zones.sums(site, &valid));
        let by_row: Vec<_> = by_row.collect();
        let by_piece: Vec<_> = by_row
            .iter()
            .copied()
            .map(disaggregation::from_on)
            .collect();
        let (vehicle_price, facility_price) = resource_prices(model, &by_piece);
        let premiums = |rows: &[f64; N]| from_fn(|piece| rows[..N - 1].iter().skip(piece).sum());
        let this = Self {
            bound: 0.0,
            vehicle_price,
            facility_price,
            income: by_row.iter().map(|rows| rows[N - 1]).collect(),
            premiums: by_row.iter().filter(|_| N > 1).map(premiums).collect(),
        };
        this.settled(model, &Ranges::of(model), zones, zones)
    }

    /// Sets the bound, given the zones' part of it and the `size` of that part's terms.
    fn settled(mut self, model: &Model, ranges: &Ranges, zones: f64, size: f64) -> Self {
        let resources = self.vehicle_price * f64::from(model.fleet)
            + self.facility_price * f64::from(model.facility_limit);
        let (mut sites, mut size) = (0.0, size + resources);
        for profit in (0..model.site_count()).map(|site| self.best_profit(model, ranges, site)) {
            (sites, size) = (sites + profit, size + profit.abs());
        }
        self.bound = model.offset + (zones - resources - sites - tolerance::ROUNDING * size);
        if !self.bound.is_finite() {
            self.bound = f64::NEG_INFINITY;
        }
        self
    }

    #[inline]
    fn profit(&self, model: &Model, site: usize, count: u32) -> f64 {
        let opens = model.is_facility[site] && count > 0;
        let earned = |premiums: &[f64; PIECES - 1]| premiums.iter().take(count as usize).sum();
        f64::from(count) * (self.income[site] - self.vehicle_price)
            + self.premiums.get(site).map_or(0.0, earned)
            - f64::from(opens) * self.facility_price
            - model.site_cost(site).of(count)
    }

    /// Past the premiums, profit is convex in the count, and so greatest at an end.
    #[inline]
    fn best_profit(&self, model: &Model, ranges: &Ranges, site: usize) -> f64 {
        let profit = |count| self.profit(model, site, count);
        let (lower, upper) = (ranges.lower[site], ranges.upper[site]);
        let at_ends = profit(lower).max(profit(upper));
        match self.premiums.is_empty() {
            true => at_ends,
            false => ((lower + 1..upper.min(PIECES as u32)).map(profit)).fold(at_ends, f64::max),
        }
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

/// The prices of a vehicle and of a facility that give the best bound for this income by piece.
fn resource_prices<const N: usize>(model: &Model, income: &[[f64; N]]) -> (f64, f64) {
    // What a vehicle earns in a pool of pieces, their room, and whether they open a facility.
    let mut rates = Vec::with_capacity(income.len());
    let earnings = |site: usize| {
        let widths = disaggregation::split::<N>(model.capacity[site]);
        (from_fn(|piece| widths[piece] * income[site][piece]), widths)
    };
    // The fleet goes to the best rates. Returns the last one, and the facilities taken.
    let mut fill = |facility_price: f64| {
        rates.clear();
        for (site, &is_facility) in model.is_facility.iter().enumerate() {
            let (mut earned, widths) = earnings(site);
            earned[0] -= facility_price * f64::from(is_facility);
            let pools = disaggregation::pools(earned, widths);
            rates.extend(pools.map(|it| (it.level, it.mass, is_facility && it.pieces.start == 0)));
        }
        let falling = |a: &(f64, f64, bool), b: &(f64, f64, bool)| b.0.total_cmp(&a.0);
        if rates.len() > model.fleet as usize {
            rates.select_nth_unstable_by(model.fleet as usize, falling);
            rates.truncate(model.fleet as usize + 1);
        }
        rates.sort_unstable_by(falling);
        let (mut left, mut facilities) = (f64::from(model.fleet), 0.0);
        for &(rate, room, opens) in &rates {
            let count = left.min(room);
            facilities += f64::from(opens) * count / room;
            left -= count;
            if left == 0.0 {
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
    let most = |site: usize| earnings(site).0.iter().sum::<f64>();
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
