//! From a combination of rows to a mixed knapsack, and from its cut back again.
//!
//! Each variable is measured from its nearest bound, which for a continuous one may
//! be a multiple of a binary. Continuous terms that only use up capacity are dropped.

use super::knapsack::{Item, Knapsack, KnapsackCut};
use super::point::{Point, VariableBound};
use super::{Accumulator, Cut, cover, flow_cover, mir};
use crate::model::tolerance::{self, CUT_ROUNDING};
use crate::model::{Control, Technique, largest_size};

/// Up to this size, a term with no bound is dropped unpaid. Beside a long row's `largest`
/// coefficient a true one looks like noise, so it must be small beside the largest
/// `multiplier` of a row too. The term of a row's own sum never is.
fn leftover(largest: f64, multiplier: f64) -> f64 {
    tolerance::CUT_NOISE * largest.min(1e3 * multiplier)
}

/// One term of the overflow: `weight` times a variable's distance from a bound.
struct Flow {
    variable: usize,
    is_from_upper: bool,
    bound: Option<VariableBound>,
    weight: f64,
}

/// Turns combinations of rows into cuts, and collects them.
pub(super) struct Rounder<'a> {
    pub point: &'a Point<'a>,
    pub control: &'a Control,
    pub random: fastrand::Rng,
    pub cuts: Vec<Cut>,
    pub work: u64,
    /// The left side of an equation with zero: `Σ y (row − its sum)`.
    pub equation: Accumulator,
    scratch: Accumulator,
    flows: Vec<Flow>,
    /// The sizes of all that went into the capacity, for its rounding error.
    size: f64,
    /// The same for the equation's coefficients, each times its variable's extent.
    equation_size: f64,
}

impl<'a> Rounder<'a> {
    pub fn new(point: &'a Point, random: fastrand::Rng, control: &'a Control) -> Self {
        Self {
            point,
            control,
            random,
            cuts: Vec::new(),
            work: 0,
            equation: Accumulator::new(point.variables.len()),
            scratch: Accumulator::new(point.variables.len()),
            flows: Vec::new(),
            size: 0.0,
            equation_size: 0.0,
        }
    }

    pub fn add_row(&mut self, row: usize, multiplier: f64) {
        let entries = self.point.rows.rows.entries(row);
        self.work += 2 * entries.len() as u64;
        if self.equation.indices.is_empty() {
            self.equation_size = 0.0;
        }
        self.equation_size += multiplier.abs() * self.point.extents[self.point.columns() + row];
        for (j, a) in entries {
            self.equation.add(j, multiplier * a);
        }
        self.equation.add(self.point.columns() + row, -multiplier);
    }

    /// Looks for a cut from `sign × equation ≤ 0`, and returns whether it found one.
    pub fn round(&mut self, sign: f64, mut family: &'static str) -> bool {
        self.work += 8 * self.equation.indices.len() as u64;
        let Some(mut knapsack) = self.knapsack(sign) else {
            return false;
        };
        let is_fractional =
            |item: &Item| (item.value - item.value.round()).abs() > tolerance::FRACTIONAL;
        if !knapsack.items.iter().any(is_fractional) {
            return false;
        }
        self.work += 30 * knapsack.items.len() as u64;
        let call = self.control.call(Technique::Mir);
        let rounded = call.and_then(|call| mir::round(&mut knapsack).inspect(|_| call.found(1)));
        let mut best = rounded.map(|cut| (knapsack.efficacy(&cut), cut));
        let mut positive = knapsack.clone();
        let (technique, name) = match self.flows.is_empty() {
            true => (Technique::CoverCuts, "a lifted cover"),
            false => (Technique::FlowCoverCuts, "a flow cover"),
        };
        if let Some(call) = self.control.call(technique)
            && let Some(cut) = self.cover(&mut positive)
        {
            call.found(1);
            let efficacy = positive.efficacy(&cut);
            if best.as_ref().is_none_or(|best| efficacy >= best.0) {
                (best, knapsack, family) = (Some((efficacy, cut)), positive, name);
            }
        }
        let Some((_, cut)) = best.filter(|best| best.0 > tolerance::EFFICACY) else {
            return false;
        };
        let cut = self.in_columns(&knapsack, &cut, family);
        self.work += 10 * cut.terms.len() as u64;
        let count = self.cuts.len();
        self.cuts.extend(self.point.tidy(cut));
        self.cuts.len() > count
    }

    /// Flips the items of negative weight, and covers the knapsack.
    fn cover(&mut self, knapsack: &mut Knapsack) -> Option<KnapsackCut> {
        for position in 0..knapsack.items.len() {
            let item = knapsack.items[position];
            if item.weight < 0.0 && item.range.is_infinite() {
                return None;
            } else if item.weight < 0.0 {
                knapsack.flip(position);
            }
        }
        let members = cover::choose(knapsack, self.random.bool())?;
        match self.flows.is_empty() {
            true => Some(cover::lift(knapsack, members)),
            false => flow_cover::lift(knapsack, members),
        }
    }

    fn knapsack(&mut self, sign: f64) -> Option<Knapsack> {
        let point = self.point;
        let mut knapsack = Knapsack::default();
        self.scratch.clear();
        self.flows.clear();
        self.size = 0.0;
        let (mut largest, mut multiplier) = (0.0, 0.0);
        for (v, a) in self.equation.entries() {
            largest = a.abs().max(largest);
            if v >= point.columns() {
                multiplier = a.abs().max(multiplier);
            }
        }
        let leftover = leftover(largest, multiplier);
        for (v, a) in self.equation.entries() {
            let (variable, a) = (&point.variables[v], sign * a);
            let end = variable.least_end(a);
            let mut constant = 0.0;
            if variable.lower == variable.upper
                || a.abs() <= 1e4 * tolerance::CUT_NOISE * largest && end.is_finite()
            {
                constant = end;
            } else if a.abs() <= leftover && v < point.columns() {
            } else if variable.is_integer {
                self.scratch.add(v, a);
            } else {
                let (below, above) = (point.nearest(v, false), point.nearest(v, true));
                let is_from_upper = match (below.0 - above.0).abs() <= tolerance::PRIMAL {
                    true if below.1.is_some() != above.1.is_some() && self.random.bool() => {
                        above.1.is_some()
                    }
                    true => a < 0.0,
                    false => above.0 < below.0,
                };
                let (distance, bound) = if is_from_upper { above } else { below };
                constant = variable.bound(is_from_upper);
                if let Some(bound) = bound {
                    constant = bound.constant;
                    self.scratch.add(bound.binary, a * bound.slope);
                }
                let weight = if is_from_upper { a } else { -a };
                if weight > 0.0 {
                    knapsack.overflow += weight * distance;
                    knapsack.overflow_norm += weight * weight;
                    self.flows.push(Flow {
                        variable: v,
                        is_from_upper,
                        bound,
                        weight,
                    });
                }
            }
            knapsack.capacity -= a * constant;
            self.size += (a * constant).abs();
        }
        for (v, a) in self.scratch.entries() {
            let variable = &point.variables[v];
            let (below, above) = (
                variable.value - variable.lower,
                variable.upper - variable.value,
            );
            let is_from_upper = above < below;
            let constant = variable.bound(is_from_upper);
            knapsack.capacity -= a * constant;
            self.size += (a * constant).abs();
            knapsack.items.push(Item {
                variable: v,
                is_from_upper,
                is_slack: v >= point.columns(),
                weight: if is_from_upper { -a } else { a },
                value: below.min(above).max(0.0),
                range: variable.upper - variable.lower,
            });
        }
        knapsack.noise = CUT_ROUNDING * (self.size + self.equation_size);
        knapsack.capacity += tolerance::SUM_ERROR * self.size + knapsack.noise;
        knapsack.capacity.is_finite().then_some(knapsack)
    }

    fn in_columns(&mut self, knapsack: &Knapsack, cut: &KnapsackCut, family: &'static str) -> Cut {
        let point = self.point;
        let (mut side, mut size) = (cut.side, cut.side.abs());
        let (mut spread, mut multiplier) = (0.0, 0.0);
        self.scratch.clear();
        let items = knapsack.items.iter().zip(&cut.weights);
        let items = items.map(|(item, &weight)| (item.variable, item.is_from_upper, None, weight));
        let flows = self.flows.iter().map(|flow| {
            (
                flow.variable,
                flow.is_from_upper,
                flow.bound,
                -cut.overflow_weight * flow.weight,
            )
        });
        for (v, is_from_upper, bound, weight) in items.chain(flows).filter(|term| term.3 != 0.0) {
            let a = if is_from_upper { -weight } else { weight };
            let mut constant = point.variables[v].bound(is_from_upper);
            if let Some(bound) = bound {
                constant = bound.constant;
                self.scratch.add(bound.binary, -a * bound.slope);
            }
            side += a * constant;
            size += (a * constant).abs();
            spread += a.abs() * point.extents[v];
            match v.checked_sub(point.columns()) {
                None => self.scratch.add(v, a),
                Some(row) => {
                    multiplier = a.abs().max(multiplier);
                    self.work += 2 * point.rows.rows.range(row).len() as u64;
                    (point.rows.rows.entries(row)).for_each(|(j, b)| self.scratch.add(j, a * b));
                }
            }
        }
        let largest = largest_size(self.scratch.entries().map(|term| term.1));
        // Tidying pays for the small terms that it drops, which it cannot without a bound.
        let stays = |&(j, a): &(usize, f64)| {
            a.abs() > leftover(largest, multiplier) || point.variables[j].least_end(a).is_finite()
        };
        let noise = CUT_ROUNDING * spread + cut.overflow_weight * knapsack.noise;
        Cut {
            terms: self.scratch.entries().filter(stays).collect(),
            side: side + tolerance::SUM_ERROR * size + noise,
            family,
        }
    }
}
