//! Good prices without a basis: a primal-dual method (Chambolle and Pock, 2011) on the relaxation
//! in `N` [pieces](disaggregation).
//!
//! A step is two sparse products, a [`projection`](super::projection) onto the limits and a closed
//! form for each zone. Steps are reflected and anchored (Lu and Yang, 2024), and restart as they
//! shorten. Each zone's step size follows its own costs, which span many orders of magnitude.

use std::array::from_fn;

use rayon::prelude::*;

use super::disaggregation::{self, from_on, hinges, last_steps, up_to};
use super::lagrangian::{Guide, Lagrangian};
use super::model::Model;
use super::projection::{Projection, Springs};
use crate::graph::Adjacency;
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

/// A fractional plan by site and piece, and prices by zone and row.
#[derive(Clone)]
struct Point<const N: usize> {
    plan: Vec<[f64; N]>,
    prices: Vec<[f64; N]>,
}

pub(super) struct FirstOrder<const N: usize> {
    current: Point<N>,
    anchor: Point<N>,
    /// The last plain step from `current`, which is feasible.
    stepped: Point<N>,
    /// The inverse of the plan's step sizes, and the prices' sizes; both times `balance`.
    stiffness: Vec<[f64; N]>,
    sizes: Vec<[f64; N]>,
    balance: f64,
    projection: Projection,
    by_site: Vec<[f64; N]>,
    by_zone: Vec<[f64; N]>,
    pub steps: u64,
    since_restart: u64,
    first_length: f64,
}

impl FirstOrder<1> {
    pub fn from_plan(model: &Model, plan: &[u32]) -> Self {
        let price = |(zone, &count): (usize, &u32)| {
            let step = |count| model.next_step(zone, count);
            [0.5 * (step(count) + step(count.saturating_sub(1)))]
        };
        let start = Point {
            plan: plan.iter().map(|&count| [count.into()]).collect(),
            prices: model.coverage(plan).iter().enumerate().map(price).collect(),
        };
        Self::new(model, start)
    }
}

impl<const N: usize> FirstOrder<N> {
    /// Starts where the plain relaxation ended.
    pub fn from_guide(model: &Model, guide: &Guide) -> Self {
        let counts = |(site, &count): (usize, &f64)| -> [f64; N] {
            let widths = disaggregation::split::<N>(model.capacity[site]);
            from_fn(|piece| (count - piece as f64).max(0.0).min(widths[piece]))
        };
        // The later hinges are the first to be missed, and so to bear a price.
        let prices = |(zone, &price): (usize, &f64)| -> [f64; N] {
            let most = hinges::<N>(&model.steps[zone]);
            let steps = from_on(most);
            from_fn(|row| (price - (steps[row] - most[row])).max(0.0).min(most[row]))
        };
        let start = Point {
            plan: guide.fractional.iter().enumerate().map(counts).collect(),
            prices: guide.prices.iter().enumerate().map(prices).collect(),
        };
        Self::new(model, start)
    }

    fn new(model: &Model, start: Point<N>) -> Self {
        let (stiffness, sizes) = step_sizes(model, &start.prices);
        let mut method = Self {
            anchor: start.clone(),
            stepped: start.clone(),
            current: start,
            stiffness,
            sizes,
            balance: 1.0,
            projection: Projection::default(),
            by_site: vec![[0.0; N]; model.site_count()],
            by_zone: vec![[0.0; N]; model.zone_count()],
            steps: 0,
            since_restart: 0,
            first_length: 0.0,
        };
        method.set_balance(FIRST_BALANCE);
        method
    }

    /// Takes `count` steps. Returns the last prices with their bound, and the cost of the last
    /// fractional plan: the relaxation's value is about between them.
    pub fn advance(&mut self, model: &Model, count: u64, control: &Control) -> (Guide, f64) {
        for _ in (0..count).take_while(|_| !control.should_stop()) {
            self.step_plan(model, control);
            self.step_prices(model, control);
            self.average_or_restart();
        }
        let totals = |rows: &[[f64; N]]| rows.iter().map(|it| it.iter().sum()).collect();
        let opening = |(counts, &capacity): (&[f64; N], &u32)| {
            counts[0] / disaggregation::split::<N>(capacity)[0]
        };
        let guide = Guide {
            lagrangian: Lagrangian::disaggregated(model, &self.stepped.prices),
            fractional: totals(&self.stepped.plan),
            openings: (self.stepped.plan.iter().zip(&model.capacity))
                .map(opening)
                .collect(),
            prices: totals(&self.stepped.prices),
        };
        (guide, self.cost(model, control))
    }

    fn cost(&mut self, model: &Model, control: &Control) -> f64 {
        multiply(&model.sites, &self.stepped.plan, &mut self.by_zone, control);
        let mut cost = model.offset;
        for (zone, &coverage) in self.by_zone.iter().enumerate() {
            let (steps, coverage) = (&model.steps[zone], up_to(coverage));
            let most = hinges::<N>(steps);
            for row in 0..N - 1 {
                cost += most[row] * ((row + 1) as f64 - coverage[row]).max(0.0);
            }
            cost += most[N - 1] * ((N - 1) as f64 - coverage[N - 1]).max(0.0);
            for (wanted, step) in (N..).zip(last_steps::<N>(steps)) {
                cost += step * (wanted as f64 - coverage[N - 1]).clamp(0.0, 1.0);
            }
        }
        cost
    }

    fn step_plan(&mut self, model: &Model, control: &Control) {
        multiply(
            &model.zones,
            &self.current.prices,
            &mut self.by_site,
            control,
        );
        for (site, drives) in self.by_site.iter_mut().enumerate() {
            let (income, counts) = (from_on(*drives), self.current.plan[site]);
            *drives = from_fn(|piece| income[piece] + self.stiffness[site][piece] * counts[piece]);
        }
        let springs = Springs {
            drives: &self.by_site,
            stiffness: &self.stiffness,
        };
        (self.projection).project(model, &springs, &mut self.stepped.plan);
    }

    fn step_prices(&mut self, model: &Model, control: &Control) {
        for (site, ahead) in self.by_site.iter_mut().enumerate() {
            let (stepped, current) = (self.stepped.plan[site], self.current.plan[site]);
            *ahead = up_to(from_fn(|piece| 2.0 * stepped[piece] - current[piece]));
        }
        multiply(&model.sites, &self.by_site, &mut self.by_zone, control);
        let least = |a: f64, b: f64| if a < b { a } else { b };
        let greatest = |a: f64, b: f64| if a > b { a } else { b };
        for (zone, prices) in self.stepped.prices.iter_mut().enumerate() {
            let (steps, sizes) = (&model.steps[zone], self.sizes[zone]);
            let (old, coverage) = (self.current.prices[zone], self.by_zone[zone]);
            let moved = |row: usize| old[row] + sizes[row] * ((row + 1) as f64 - coverage[row]);
            let most = hinges::<N>(steps);
            for row in 0..N - 1 {
                prices[row] = greatest(least(moved(row), most[row]), 0.0);
            }
            let (mut moved, size) = (moved(N - 1), sizes[N - 1]);
            let mut price = greatest(moved - N as f64 * size, 0.0);
            for &step in last_steps::<N>(steps) {
                price = greatest(least(moved, step), price);
                moved += size;
            }
            prices[N - 1] = price;
        }
    }

    /// The squared distances of `stepped` from a point, in the metric of the step sizes.
    fn distances(&self, from: &Point<N>) -> (f64, f64) {
        fn squares<'a, const N: usize>(
            [a, b, scales]: [&'a [[f64; N]]; 3],
        ) -> impl Iterator<Item = (f64, f64)> + 'a {
            let pairs = a.as_flattened().iter().zip(b.as_flattened());
            (pairs.zip(scales.as_flattened())).map(|((a, b), &scale)| ((a - b) * (a - b), scale))
        }
        let plan = squares([&from.plan, &self.stepped.plan, &self.stiffness]);
        let prices = squares([&from.prices, &self.stepped.prices, &self.sizes]);
        (
            plan.map(|(square, stiffness)| square * stiffness).sum(),
            (prices.map(|(square, size)| square / size.max(f64::MIN_POSITIVE))).sum(),
        )
    }

    fn average_or_restart(&mut self) {
        const STEPS_PER_CHECK: u64 = 8;
        self.steps += 1;
        if self.since_restart.is_multiple_of(STEPS_PER_CHECK) {
            let (plan, prices) = self.distances(&self.current);
            let length = (plan + prices).sqrt();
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
        let blend = |current: &mut [[f64; N]], stepped: &[[f64; N]], anchor: &[[f64; N]]| {
            let ends = stepped.as_flattened().iter().zip(anchor.as_flattened());
            for (current, (stepped, anchor)) in current.as_flattened_mut().iter_mut().zip(ends) {
                *current = (1.0 - pull) * (2.0 * stepped - *current) + pull * anchor;
            }
        };
        let (current, stepped, anchor) = (&mut self.current, &self.stepped, &self.anchor);
        blend(&mut current.plan, &stepped.plan, &anchor.plan);
        blend(&mut current.prices, &stepped.prices, &anchor.prices);
    }

    /// Anchors at the last step, and gives the larger steps to the side that moved further.
    fn restart(&mut self) {
        let (plan, prices) = self.distances(&self.anchor);
        let ratio = (prices / plan).sqrt();
        if ratio.is_normal() {
            self.set_balance((self.balance * (ratio * PLAN_BIAS).sqrt()).clamp(1e-4, 1e4));
        }
        self.anchor.clone_from(&self.stepped);
        self.current.clone_from(&self.stepped);
        self.since_restart = 0;
    }

    fn set_balance(&mut self, balance: f64) {
        let factor = balance / std::mem::replace(&mut self.balance, balance);
        let scales = self.stiffness.iter_mut().chain(&mut self.sizes).flatten();
        scales.for_each(|scale| *scale *= factor);
    }
}

/// The plan's stiffness and the prices' step sizes, safe for any positive weights on the rows.
fn step_sizes<const N: usize>(
    model: &Model,
    prices: &[[f64; N]],
) -> (Vec<[f64; N]>, Vec<[f64; N]>) {
    let weight = |(zone, prices): (usize, &[f64; N])| -> [f64; N] {
        let most = hinges::<N>(&model.steps[zone]);
        from_fn(|row| (most[row] * (prices[row] + 0.02 * most[row])).sqrt())
    };
    let weights: Vec<_> = prices.iter().enumerate().map(weight).collect();
    let counted = |&capacity: &u32| up_to(disaggregation::split::<N>(capacity.min(N as u32)));
    let counted: Vec<_> = model.capacity.iter().map(counted).collect();
    let load = |site: usize| from_on(model.zones.sums(site, &weights));
    let size = |zone: usize| {
        let entries = model.sites.sums(zone, &counted);
        from_fn(|row| weights[zone][row] / entries[row])
    };
    (
        (0..model.site_count()).map(load).collect(),
        (0..model.zone_count()).map(size).collect(),
    )
}

/// Every entry is 1, so a product reads indices alone.
fn multiply<const N: usize>(
    lists: &Adjacency<u32>,
    x: &[[f64; N]],
    out: &mut [[f64; N]],
    control: &Control,
) {
    let run = |first: usize, out: &mut [[f64; N]]| {
        (first..)
            .zip(out)
            .for_each(|(list, out)| *out = lists.sums(list, x));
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
