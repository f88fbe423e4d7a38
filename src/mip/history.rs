//! What branching on each variable has done so far: pseudo-costs, deductions and
//! conflicts, shared by all workers and handed down to derived problems.
//!
//! The numbers only steer, so workers update them without a lock, and a race may
//! lose an observation.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::domain::Bound;

/// A mean follows about this many of the latest observations.
const MEMORY: f32 = 200.0;
/// An inherited mean counts as at most this many observations.
const INHERITED_WEIGHT: f32 = 2.0;
/// Each conflict counts this much more than the one before it.
const CONFLICT_GROWTH: f32 = 1.02;

#[derive(Debug, Default)]
struct Cell(AtomicU32);

impl Cell {
    fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    fn set(&self, value: f32) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

#[derive(Debug, Default)]
struct Mean {
    value: Cell,
    count: Cell,
}

impl Mean {
    fn add(&self, observation: f32, memory: f32) {
        let (value, count) = (self.value.get(), (self.count.get() + 1.0).min(memory));
        self.value.set(value + (observation - value) / count);
        self.count.set(count);
    }

    /// Makes both the mean of the two, weighted by their counts.
    fn merge(&self, other: &Self) {
        let counts = [self, other].map(|mean| mean.count.get());
        let sum = counts[0] * self.value.get() + counts[1] * other.value.get();
        for mean in [self, other] {
            mean.value.set(sum / (counts[0] + counts[1]).max(1.0));
            mean.count.set(counts[0].max(counts[1]));
        }
    }
}

/// The record of branching one variable one way.
#[derive(Debug, Default)]
struct Record {
    /// The objective's rise for each unit that the variable moves.
    cost: Mean,
    inferences: Mean,
    conflicts: Cell,
}

#[derive(Debug)]
pub(crate) struct History {
    /// By [`Bound::side`].
    records: Vec<Record>,
    overall: Record,
    conflict_weight: Cell,
}

/// What one search hands to that of a derived problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarmStart {
    /// For each variable, the mean cost and its count, up and down; or empty.
    costs: Vec<[(f32, f32); 2]>,
    pub(super) guide: Option<Vec<f64>>,
    /// Whether cuts were tried and hardly moved the bound.
    pub(super) cuts_failed: bool,
}

impl WarmStart {
    /// The part that concerns these variables.
    pub fn select(&self, columns: &[u32]) -> Self {
        let columns = columns.iter().map(|&j| j as usize);
        Self {
            cuts_failed: self.cuts_failed,
            costs: columns
                .clone()
                .filter_map(|j| self.costs.get(j).copied())
                .collect(),
            guide: (self.guide.as_ref()).map(|guide| columns.map(|j| guide[j]).collect()),
        }
    }
}

impl History {
    pub fn new(columns: usize, warm_start: &WarmStart) -> Self {
        let history = Self {
            records: (0..2 * columns).map(|_| Record::default()).collect(),
            overall: Record::default(),
            conflict_weight: Cell::default(),
        };
        history.conflict_weight.set(1.0);
        for (record, &(cost, count)) in history.records.iter().zip(warm_start.costs.as_flattened())
        {
            if count > 0.0 {
                record.cost.value.set(cost);
                record.cost.count.set(count.min(INHERITED_WEIGHT));
                history.overall.cost.add(cost, 10.0 * MEMORY);
            }
        }
        history
    }

    /// Gives each of two histories the costs and deductions that the other has seen.
    pub fn merge(&self, other: &Self) {
        let pairs = self.records.iter().zip(&other.records);
        for (own, other) in pairs.chain([(&self.overall, &other.overall)]) {
            own.cost.merge(&other.cost);
            own.inferences.merge(&other.inferences);
        }
    }

    pub fn warm_start(&self, guide: Option<Vec<f64>>, cuts_failed: bool) -> WarmStart {
        let mean = |record: &Record| (record.cost.value.get(), record.cost.count.get());
        let pairs = self.records.chunks(2);
        WarmStart {
            costs: pairs.map(|pair| [mean(&pair[0]), mean(&pair[1])]).collect(),
            guide,
            cuts_failed,
        }
    }

    /// Records that `decision`, moving its variable by `shift`, raised the objective by `gain`.
    pub fn record_gain(&self, decision: Bound, shift: f64, gain: f64) {
        let cost = (gain.max(0.0) / shift.max(1e-3)) as f32;
        if cost.is_finite() {
            self.records[decision.side()].cost.add(cost, MEMORY);
            self.overall.cost.add(cost, 10.0 * MEMORY);
        }
    }

    /// The pseudo-cost of one [`Bound::side`], and the observations behind it.
    pub fn cost(&self, side: usize) -> (f64, f64) {
        let mean = &self.records[side].cost;
        (mean.value.get().into(), mean.count.get().into())
    }

    pub fn set_cost(&self, side: usize, cost: f64, count: f64) {
        let mean = &self.records[side].cost;
        mean.value.set(cost as f32);
        mean.count.set(count as f32);
    }

    pub fn record_inferences(&self, decision: Bound, count: usize) {
        self.records[decision.side()]
            .inferences
            .add(count as f32, MEMORY);
        self.overall.inferences.add(count as f32, 10.0 * MEMORY);
    }

    pub fn record_conflict(&self, nogood: &[Bound]) {
        let mut weight = self.conflict_weight.get() * CONFLICT_GROWTH;
        if weight > 1e20 {
            for record in self.records.iter().chain([&self.overall]) {
                record.conflicts.set(record.conflicts.get() / weight);
            }
            weight = 1.0;
        }
        self.conflict_weight.set(weight);
        for bound in nogood {
            let conflicts = &self.records[bound.side()].conflicts;
            conflicts.set(conflicts.get() + weight);
        }
        let share = weight * nogood.len() as f32 / self.records.len() as f32;
        self.overall
            .conflicts
            .set(self.overall.conflicts.get() + share);
    }

    /// The fewest observations behind either of a variable's pseudo-costs.
    pub fn observations(&self, column: usize) -> f32 {
        let count = |side: usize| self.records[2 * column + side].cost.count.get();
        count(0).min(count(1))
    }

    /// The expected rises of the objective, down and up, from branching at `x`.
    pub fn gains(&self, column: usize, x: f64) -> [f64; 2] {
        let cost = |side: usize| {
            let own = &self.records[2 * column + side].cost;
            let mean = if own.count.get() > 0.0 {
                own
            } else {
                &self.overall.cost
            };
            f64::from(mean.value.get())
        };
        [cost(1) * (x - x.floor()), cost(0) * (x.ceil() - x)]
    }

    /// How good a branching with these gains is. Conflicts, then deductions, decide
    /// where the objective says little.
    pub fn score(&self, column: usize, gains: [f64; 2]) -> f64 {
        let relative = |pair: [f64; 2], mean: f32| {
            let mean = f64::from(mean).max(1e-30);
            let product = (pair[0] / mean).max(1e-6) * (pair[1] / mean).max(1e-6);
            product / (1.0 + product)
        };
        let pair = [&self.records[2 * column], &self.records[2 * column + 1]];
        let conflicts = pair.map(|record| f64::from(record.conflicts.get()));
        let conflicts = [0.5 * (conflicts[0] + conflicts[1]); 2];
        let inferences = pair.map(|record| f64::from(record.inferences.value.get()));
        relative(gains, self.overall.cost.value.get())
            + 1e-3 * relative(conflicts, self.overall.conflicts.get())
            + 1e-4 * relative(inferences, self.overall.inferences.value.get())
    }
}
