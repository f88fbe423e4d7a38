//! A dual simplex that keeps each zone's cost as one function with breakpoints (Fourer, 1985).
//!
//! Its variables are the sites and the sums of the rows: zones, fleet, facility limit. Each is
//! *pinned* at a breakpoint, where its price may be anything between the slopes on either side, or
//! *loose* on a segment, whose slope is its price. There are as many loose sites as pinned rows,
//! some dozens where the written program has thousands of rows, and only that square is inverted.
//! Every variable has a finite range, so any basis can be made dual feasible.
//!
//! It proves nothing by itself: its prices go to [`Lagrangian`].

mod inverse;
mod pivot;
mod pricing;
mod refresh;

use super::lagrangian::{Demand, Lagrangian};
use super::model::Model;
use super::part::Ranges;
use crate::graph::Adjacency;
use crate::model::Control;
use inverse::Inverse;
use pivot::Event;

/// The slot of a variable that is outside the inverted square.
const OUTSIDE: u32 = u32::MAX;
const PIVOTS_PER_LOOK: u64 = 32;
/// A larger square is too slow to keep dense.
const LARGEST_ORDER: usize = 800;

#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    point: f64,
    /// The price from here to the next breakpoint. Prices fall from breakpoint to breakpoint.
    price: f64,
}

/// Enough to come back to a basis.
#[derive(Debug)]
pub(super) struct Basis {
    /// By zone: its breakpoint or segment, counted from the first.
    places: Vec<u8>,
    loose_sites: Vec<u32>,
    pinned_rows: Vec<u32>,
}

impl Basis {
    pub fn bytes(&self) -> usize {
        self.places.len() + 8 * self.loose_sites.len()
    }
}

/// What pivots change. Variables are the sites, then the rows.
#[derive(Default)]
pub(super) struct State {
    /// By variable: its breakpoint, or the breakpoint that its segment starts from.
    at: Vec<u32>,
    price: Vec<f64>,
    /// By variable: its place in `loose_sites` or `pinned_rows`.
    slot: Vec<u32>,
    plan: Vec<f64>,
    loose_sites: Vec<u32>,
    pinned_rows: Vec<u32>,
    inverse: Inverse,
    /// By site: the share of a facility that one vehicle uses.
    shares: Vec<f64>,
    updates: u64,
}

impl State {
    pub fn copy_from(&mut self, other: &Self) {
        self.at.clone_from(&other.at);
        self.price.clone_from(&other.price);
        self.slot.clone_from(&other.slot);
        self.plan.clone_from(&other.plan);
        self.loose_sites.clone_from(&other.loose_sites);
        self.pinned_rows.clone_from(&other.pinned_rows);
        self.inverse.copy_from(&other.inverse);
        self.shares.clone_from(&other.shares);
        self.updates = other.updates;
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Optimal,
    Cutoff,
    Unfinished,
}

pub(super) struct PiecewiseSimplex<'a> {
    model: &'a Model,
    /// By variable. The price before the first breakpoint is infinite, and after the last negatively so.
    breakpoints: Adjacency<Breakpoint>,
    /// The price of breaking a demand.
    penalty: f64,
    demanded: Vec<usize>,
    /// The model's, and the site costs of the sites that must open.
    offset: f64,
    pub state: State,
    /// The value of the prices, as far as sums of steps can tell.
    pub objective: f64,
    pub pivots: u64,
    pub work: u64,
    /// Solves end unfinished once `work` is past this.
    pub work_limit: u64,
    /// By row: its sum when it was last looked at.
    sums: Vec<f64>,
    /// By variable: how much a move of its price counts in a steepest-edge weight.
    stiffness: Vec<f64>,
    /// By variable: its steepest-edge weight when it was last looked at.
    weights: Vec<f64>,
    candidates: Vec<(f64, u32)>,
    pivots_to_scan: u32,
    /// A loose variable in terms of the pinned rows, by slot, and of the sites.
    by_slot: Vec<f64>,
    by_site: Vec<f64>,
    scratch: Vec<f64>,
    entries: Vec<(usize, f64)>,
    events: Vec<Event>,
    passed: Vec<Event>,
}

impl<'a> PiecewiseSimplex<'a> {
    /// Starts with the prices that suit a fractional plan.
    pub fn new(model: &'a Model, near: &[f64]) -> Self {
        let (site_count, mut breakpoints) = (model.site_count(), Adjacency::default());
        let breakpoint = |point, price| Breakpoint { point, price };
        let flat = |most: u32| {
            [
                breakpoint(0.0, 0.0),
                breakpoint(most.into(), f64::NEG_INFINITY),
            ]
        };
        model
            .capacity
            .iter()
            .for_each(|&it| breakpoints.push(flat(it)));
        let mut at = breakpoints.start[..site_count].to_vec();
        for zone in 0..model.zone_count() {
            let steps = &model.steps[zone];
            let coverage: f64 = model.sites[zone].iter().map(|&it| near[it as usize]).sum();
            at.push((breakpoints.items.len() + steps.len().min(coverage as usize)) as u32);
            let prices = (0..).zip(steps.iter().chain(&[0.0]));
            let end = breakpoint(f64::from(model.fleet) + 1.0, f64::NEG_INFINITY);
            breakpoints.push(
                prices
                    .map(|(k, &price)| breakpoint(k.into(), price))
                    .chain([end]),
            );
        }
        for most in [model.fleet, model.facility_limit] {
            at.push(breakpoints.items.len() as u32);
            breakpoints.push(flat(most));
        }
        let count = at.len();
        Self {
            model,
            breakpoints,
            penalty: model.steps.items.iter().sum::<f64>() + model.site_costs_of(&model.capacity),
            demanded: Vec::new(),
            offset: model.offset,
            state: State {
                at,
                price: vec![0.0; count],
                slot: vec![OUTSIDE; count],
                plan: vec![0.0; site_count],
                shares: vec![0.0; site_count],
                ..State::default()
            },
            objective: 0.0,
            pivots: 0,
            work_limit: u64::MAX,
            work: 2 * model.size(),
            sums: vec![0.0; count - site_count],
            stiffness: pricing::stiffness(model),
            weights: vec![0.0; count],
            candidates: Vec::new(),
            pivots_to_scan: 0,
            by_slot: Vec::new(),
            by_site: vec![0.0; site_count],
            scratch: Vec::new(),
            entries: Vec::new(),
            events: Vec::new(),
            passed: Vec::new(),
        }
    }

    pub fn plan(&self) -> &[f64] {
        &self.state.plan
    }

    /// By zone.
    pub fn prices(&self) -> &[f64] {
        &self.state.price[self.model.site_count()..][..self.model.zone_count()]
    }

    /// By zone, after an optimal solve.
    pub fn coverage(&self) -> &[f64] {
        &self.sums[..self.model.zone_count()]
    }

    pub fn basis(&self) -> Basis {
        let first = self.model.site_count();
        let place = |it: usize| (self.state.at[it] - self.breakpoints.start[it]).min(255) as u8;
        Basis {
            places: (first..first + self.model.zone_count())
                .map(place)
                .collect(),
            loose_sites: self.state.loose_sites.clone(),
            pinned_rows: self.state.pinned_rows.clone(),
        }
    }

    pub fn load(&mut self, basis: &Basis) {
        let (state, first) = (&mut self.state, self.model.site_count());
        state
            .at
            .copy_from_slice(&self.breakpoints.start[..self.breakpoints.count()]);
        for (at, &place) in state.at[first..].iter_mut().zip(&basis.places) {
            *at += u32::from(place);
        }
        state.loose_sites.clone_from(&basis.loose_sites);
        state.pinned_rows.clone_from(&basis.pinned_rows);
        state.slot.fill(OUTSIDE);
        for (slot, (&site, &row)) in (0..).zip(basis.loose_sites.iter().zip(&basis.pinned_rows)) {
            (state.slot[site as usize], state.slot[first + row as usize]) = (slot, slot);
        }
        state.updates = u64::MAX;
    }

    /// Sets what the next solves are about. The model must admit `ranges.lower`.
    pub fn restrict(&mut self, ranges: &Ranges, demands: &[Demand]) {
        let (model, state) = (self.model, &mut self.state);
        let limit = self.breakpoints.count() - 1;
        self.offset = model.offset;
        for site in 0..model.site_count() {
            let (lower, upper) = (ranges.lower[site], ranges.upper[site]);
            self.breakpoints.items[2 * site].point = lower.into();
            self.breakpoints.items[2 * site + 1].point = upper.into();
            let (paid, slope) = model.site_cost(site).chord(lower, upper);
            self.offset += paid;
            self.breakpoints.items[2 * site].price = -slope;
            let is_undecided = model.is_facility[site] && lower == 0 && upper > 0;
            let share = if is_undecided {
                1.0 / f64::from(upper)
            } else {
                0.0
            };
            let is_inverted = state.slot[site] != OUTSIDE && state.slot[limit] != OUTSIDE;
            if std::mem::replace(&mut state.shares[site], share) != share && is_inverted {
                state.updates = u64::MAX;
            }
        }
        let left = model.facility_limit - model.facilities_used(&ranges.lower);
        self.breakpoints.items[self.breakpoints.start[limit] as usize + 1].point = left.into();

        let freed = self.demanded.drain(..).map(Demand::none);
        for demand in freed.chain(demands.iter().copied()) {
            let range = self.breakpoints.range(model.site_count() + demand.zone);
            let prices = (0..).zip(model.steps[demand.zone].iter().chain(&[0.0]));
            for (breakpoint, (count, &price)) in
                self.breakpoints.items[range].iter_mut().zip(prices)
            {
                breakpoint.price = match count {
                    _ if count < demand.least => self.penalty,
                    _ if count >= demand.most => -self.penalty,
                    _ => price,
                };
            }
        }
        self.demanded
            .extend(demands.iter().map(|demand| demand.zone));
    }

    /// Pivots until the plan is optimal, `objective` reaches `cutoff`, or a limit is met.
    pub fn solve(&mut self, cutoff: f64, pivots: u64, control: &Control) -> End {
        self.refresh();
        for done in 1..=pivots {
            if self.objective >= cutoff {
                return End::Cutoff;
            }
            let Some((variable, value)) = self.choose() else {
                return End::Optimal;
            };
            if !self.pivot(variable, value) {
                self.state.updates = u64::MAX;
            }
            if self.is_stale() {
                self.refresh();
            }
            let is_late = done.is_multiple_of(PIVOTS_PER_LOOK) && control.should_stop();
            if is_late
                || self.work > self.work_limit
                || self.state.loose_sites.len() > LARGEST_ORDER
            {
                break;
            }
        }
        End::Unfinished
    }

    /// The bound that the present prices prove.
    pub fn lagrangian(&mut self, ranges: &Ranges, demands: &[Demand]) -> Lagrangian {
        let model = self.model;
        let (zones, resources) =
            self.state.price[model.site_count()..].split_at(model.zone_count());
        self.work += model.size();
        Lagrangian::new(
            model,
            ranges,
            demands,
            zones,
            (-resources[0], -resources[1]),
        )
    }
}

/// Visits a row's sites with their coefficients.
#[inline(always)]
fn for_each_entry(model: &Model, shares: &[f64], row: usize, mut visit: impl FnMut(usize, f64)) {
    match row.checked_sub(model.zone_count()) {
        None => model.sites[row]
            .iter()
            .for_each(|&site| visit(site as usize, 1.0)),
        Some(0) => (0..shares.len()).for_each(|site| visit(site, 1.0)),
        Some(_) => (0..shares.len()).for_each(|site| visit(site, shares[site])),
    }
}
