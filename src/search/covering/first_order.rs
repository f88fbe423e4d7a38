//! Good prices without a basis: a primal-dual method on the linear relaxation.
//!
//! A step is two sparse products, a projection onto the fleet and a closed form for each
//! zone. Steps are reflected and anchored (Halpern), and restart as they shorten. Each
//! zone's step size follows its own costs, which span many orders of magnitude.

use rayon::prelude::*;

use super::lagrangian::{Lagrangian, resource_prices};
use super::model::{Lists, Model};
use super::part::Ranges;
use crate::model::Control;

/// Below this many entries, a product is too short to share between threads.
const THREADED_ENTRIES: usize = 1 << 21;
const TASK_ENTRIES: usize = 1 << 17;
/// A restart is due when steps have shrunk to this share of the first ...
const SUFFICIENT_DECAY: f64 = 0.2;
/// ... or when this share of all steps were taken since the last.
const LONGEST_SHARE: f64 = 0.3;
const FIRST_BALANCE: f64 = 0.2;
/// The bound suffers most from sites whose income is too high, which longer steps of the
/// plan correct.
const PLAN_BIAS: f64 = 0.7;

/// A fractional plan, and prices: the zones', then the facility limit's.
#[derive(Clone)]
struct Point {
    plan: Vec<f64>,
    prices: Vec<f64>,
}

pub(super) struct FirstOrder {
    current: Point,
    anchor: Point,
    /// The last plain step from `current`, which is feasible.
    stepped: Point,
    /// Step sizes; `balance` divides the plan's and multiplies the prices'.
    sizes: Point,
    balance: f64,
    vehicle_price: f64,
    /// By site: the share of a facility that one vehicle uses.
    shares: Vec<f64>,
    by_site: Vec<f64>,
    by_zone: Vec<f64>,
    pub steps: u64,
    since_restart: u64,
    first_length: f64,
}

impl FirstOrder {
    pub fn new(model: &Model, plan: &[u32]) -> Self {
        let share =
            |site: usize| f64::from(model.is_facility[site]) / f64::from(model.capacity[site]);
        let shares: Vec<f64> = (0..model.site_count()).map(share).collect();
        let price = |(zone, &count): (usize, &u32)| {
            let step = |count| model.next_step(zone, count);
            0.5 * (step(count) + step(count.saturating_sub(1)))
        };
        let start = Point {
            plan: plan.iter().copied().map(f64::from).collect(),
            prices: (model
                .coverage(plan)
                .iter()
                .enumerate()
                .map(price)
                .chain([0.0]))
            .collect(),
        };
        Self {
            sizes: step_sizes(model, &start.prices, &shares),
            anchor: start.clone(),
            stepped: start.clone(),
            current: start,

            balance: FIRST_BALANCE,
            vehicle_price: 0.0,
            shares,
            by_site: vec![0.0; model.site_count()],
            by_zone: vec![0.0; model.zone_count()],
            steps: 0,
            since_restart: 0,
            first_length: 0.0,
        }
    }

    pub fn plan(&self) -> &[f64] {
        &self.stepped.plan
    }

    /// By zone.
    pub fn prices(&self) -> &[f64] {
        &self.stepped.prices[..self.by_zone.len()]
    }

    /// Takes `count` steps. Returns the bound of the last prices, and the cost of the last
    /// fractional plan: the relaxation's value is about between them.
    pub fn advance(&mut self, model: &Model, count: u64, control: &Control) -> (Lagrangian, f64) {
        for _ in (0..count).take_while(|_| !control.should_stop()) {
            self.step(model, control);
            self.average_or_restart();
        }
        let prices = &self.stepped.prices[..model.zone_count()];
        let mut income = vec![0.0; model.site_count()];
        multiply(&model.zones, prices, &mut income, control);
        let resources = resource_prices(model, &income);
        let bound = Lagrangian::new(model, &Ranges::of(model), &[], prices, resources);

        multiply(&model.sites, &self.stepped.plan, &mut self.by_zone, control);
        let mut cost = model.offset;
        for (zone, coverage) in self.by_zone.iter().enumerate() {
            let steps = (1..).zip(&model.steps[zone]);
            let missed = steps.map(|(k, step)| step * (f64::from(k) - coverage).clamp(0.0, 1.0));
            cost += missed.sum::<f64>();
        }
        (bound, cost)
    }

    fn step(&mut self, model: &Model, control: &Control) {
        let limit = model.zone_count();
        multiply(
            &model.zones,
            &self.current.prices,
            &mut self.by_site,
            control,
        );
        for (income, share) in self.by_site.iter_mut().zip(&self.shares) {
            *income -= share * self.current.prices[limit];
        }
        self.step_plan(model);

        let mut excess = -f64::from(model.facility_limit);
        for site in 0..model.site_count() {
            self.by_site[site] = 2.0 * self.stepped.plan[site] - self.current.plan[site];
            excess += self.shares[site] * self.by_site[site];
        }
        multiply(&model.sites, &self.by_site, &mut self.by_zone, control);
        for zone in 0..limit {
            let size = self.sizes.prices[zone] * self.balance;
            let mut moved = self.current.prices[zone] - size * self.by_zone[zone];
            let mut price = if moved > 0.0 { moved } else { 0.0 };
            for &step in &model.steps[zone] {
                moved += size;
                let capped = if moved < step { moved } else { step };
                price = if capped > price { capped } else { price };
            }
            self.stepped.prices[zone] = price;
        }
        let size = self.sizes.prices[limit] * self.balance;
        self.stepped.prices[limit] = (self.current.prices[limit] + size * excess).max(0.0);
    }

    /// Follows the income in `by_site`, less the price that keeps the plan within the fleet,
    /// which Newton's method finds inside a bracket.
    fn step_plan(&mut self, model: &Model) {
        const ROUNDS: usize = 50;
        const ACCURACY: f64 = 1e-9;
        let (fleet, shrink) = (f64::from(model.fleet), 1.0 / self.balance);
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            let price = self.vehicle_price;
            let (mut excess, mut slope, mut steepest) = (-fleet, 0.0, 0.0);
            for site in 0..model.site_count() {
                let size = self.sizes.plan[site] * shrink;
                let free = self.current.plan[site] + size * (self.by_site[site] - price);
                let count = free.max(0.0).min(model.capacity[site].into());
                self.stepped.plan[site] = count;
                excess += count;
                slope += if count == free { size } else { 0.0 };
                steepest += size;
            }
            if excess.abs() <= ACCURACY * fleet || (excess < 0.0 && price == 0.0) {
                break;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = price;
            let next = (price + excess / slope.max(1e-3 * steepest)).max(0.0);
            self.vehicle_price = match low < next && next < high {
                true => next,
                false => 0.5 * (low.max(0.0) + high.min(2.0 * next)),
            };
        }
    }

    /// The squared distances of `stepped` from a point, in the metric of the step sizes.
    fn distances(&self, from: &Point) -> (f64, f64) {
        let squared = |a: &[f64], b: &[f64], sizes: &[f64]| -> f64 {
            let terms = a.iter().zip(b).zip(sizes);
            terms.map(|((a, b), size)| (a - b) * (a - b) / size).sum()
        };
        (
            squared(&from.plan, &self.stepped.plan, &self.sizes.plan),
            squared(&from.prices, &self.stepped.prices, &self.sizes.prices),
        )
    }

    fn average_or_restart(&mut self) {
        const STEPS_PER_CHECK: u64 = 8;
        self.steps += 1;
        if self.since_restart.is_multiple_of(STEPS_PER_CHECK) {
            let (plan, prices) = self.distances(&self.current);
            let length = (plan * self.balance + prices / self.balance).sqrt();
            if self.since_restart == 0 {
                self.first_length = length;
            } else if length <= SUFFICIENT_DECAY * self.first_length
                || self.since_restart as f64 >= LONGEST_SHARE * self.steps as f64
            {
                return self.restart();
            }
        }
        self.since_restart += 1;
        let pull = 1.0 / (self.since_restart + 1) as f64;
        let blend = |current: &mut [f64], stepped: &[f64], anchor: &[f64]| {
            for ((current, stepped), anchor) in current.iter_mut().zip(stepped).zip(anchor) {
                *current = (1.0 - pull) * (2.0 * stepped - *current) + pull * anchor;
            }
        };
        blend(
            &mut self.current.plan,
            &self.stepped.plan,
            &self.anchor.plan,
        );
        blend(
            &mut self.current.prices,
            &self.stepped.prices,
            &self.anchor.prices,
        );
    }

    /// Anchors at the last step, and gives the larger steps to the side that moved further.
    fn restart(&mut self) {
        let (plan, prices) = self.distances(&self.anchor);
        let ratio = (prices / plan).sqrt();
        if ratio.is_normal() {
            self.balance = (self.balance * ratio * PLAN_BIAS).sqrt().clamp(1e-4, 1e4);
        }
        self.anchor.clone_from(&self.stepped);
        self.current.clone_from(&self.stepped);
        self.since_restart = 0;
    }
}

/// Diagonal step sizes that are safe for any positive weights on the rows.
fn step_sizes(model: &Model, prices: &[f64], shares: &[f64]) -> Point {
    let weight =
        |zone: usize| (model.steps[zone][0] * (prices[zone] + 0.02 * model.steps[zone][0])).sqrt();
    let load = |site: usize| {
        model.zones[site]
            .iter()
            .map(|&it| weight(it as usize))
            .sum()
    };
    let loads: Vec<f64> = (0..model.site_count()).map(load).collect();
    let limit_weight = 0.1 * loads.iter().sum::<f64>() / loads.len() as f64;
    let limit = limit_weight / shares.iter().sum::<f64>().max(1.0);
    let zones = (0..model.zone_count()).map(|zone| weight(zone) / model.sites[zone].len() as f64);
    let site = |(load, share): (&f64, &f64)| 1.0 / (load + limit_weight * share);
    Point {
        plan: loads.iter().zip(shares).map(site).collect(),
        prices: zones.chain([limit]).collect(),
    }
}

/// Every entry is 1, so a product reads indices alone.
fn multiply(lists: &Lists<u32>, x: &[f64], out: &mut [f64], control: &Control) {
    let run = |first: usize, out: &mut [f64]| {
        (first..)
            .zip(out)
            .for_each(|(list, out)| *out = lists.sum(list, x));
    };
    let tasks = lists.items.len() / TASK_ENTRIES;
    match (lists.items.len() >= THREADED_ENTRIES)
        .then(|| control.pool())
        .flatten()
    {
        Some(pool) => {
            let size = out.len().div_ceil(tasks);
            let parts = out.par_chunks_mut(size).enumerate();
            pool.install(|| parts.for_each(|(task, out)| run(task * size, out)));
        }
        None => run(0, out),
    }
}
