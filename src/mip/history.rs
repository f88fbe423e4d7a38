//! What branching on each variable has done so far: pseudocosts, deductions and conflicts, shared
//! by all workers and handed down to derived problems.

use super::domain::Bound;
use super::lp_free::Shares;
use crate::model::ColumnIndex;
use crate::search::{Mean, Pseudocosts, SharedFloat};

/// A mean follows about this many of the latest observations.
const MEMORY: f32 = 200.0;
/// An inherited mean counts as at most this many observations.
const INHERITED_WEIGHT: f64 = 2.0;
/// Each conflict counts this much more than the one before it.
const CONFLICT_GROWTH: f32 = 1.02;

/// The record of branching one variable one way.
#[derive(Debug, Default)]
struct Record {
    inferences: Mean,
    conflicts: SharedFloat,
}

#[derive(Debug)]
pub(crate) struct History {
    /// By [`Bound::side`], as is the next.
    pub costs: Pseudocosts,
    records: Vec<Record>,
    overall: Record,
    conflict_weight: SharedFloat,
}

/// What one search hands to that of a derived problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct WarmStart {
    /// For each variable, the mean cost and its count, up and down; or empty.
    costs: Vec<[(f64, f64); 2]>,
    pub(super) guide: Option<Vec<f64>>,
    /// Whether cuts were tried and hardly moved the bound.
    pub(super) cuts_failed: bool,
    /// Whether the root is to be cut with patience.
    pub(super) is_patient: bool,
    pub(super) shares: Shares,
}

impl WarmStart {
    /// The part that concerns these variables.
    pub fn select(&self, columns: impl Iterator<Item = ColumnIndex> + Clone) -> Self {
        let columns = columns.map(|it| it.0);
        Self {
            costs: columns
                .clone()
                .filter_map(|j| self.costs.get(j).copied())
                .collect(),
            guide: (self.guide.as_ref()).map(|guide| columns.map(|j| guide[j]).collect()),
            ..*self
        }
    }
}

impl History {
    pub fn new(columns: usize, warm_start: &WarmStart) -> Self {
        let history = Self {
            costs: Pseudocosts::new(2 * columns, MEMORY),
            records: (0..2 * columns).map(|_| Record::default()).collect(),
            overall: Record::default(),
            conflict_weight: SharedFloat::default(),
        };
        history.conflict_weight.set(1.0);
        for (side, &(cost, count)) in warm_start.costs.as_flattened().iter().enumerate() {
            if count > 0.0 {
                history.costs.record(side, cost);
                history.costs.set(side, cost, count.min(INHERITED_WEIGHT));
            }
        }
        history
    }

    /// Gives each of two histories the costs and deductions that the other has seen.
    pub fn merge(&self, other: &Self) {
        self.costs.merge(&other.costs);
        let pairs = self.records.iter().zip(&other.records);
        for (own, other) in pairs.chain([(&self.overall, &other.overall)]) {
            own.inferences.merge(&other.inferences);
        }
    }

    pub fn warm_start(&self) -> WarmStart {
        let both = |j: usize| [self.costs.get(2 * j), self.costs.get(2 * j + 1)];
        WarmStart {
            costs: (0..self.records.len() / 2).map(both).collect(),
            ..WarmStart::default()
        }
    }

    /// Records that `decision`, moving its variable by `shift`, raised the objective by `gain`.
    pub fn record_gain(&self, decision: Bound, shift: f64, gain: f64) {
        self.costs
            .record(decision.side(), gain.max(0.0) / shift.max(1e-3));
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
        let count = |side: usize| self.costs.get(2 * column + side).1 as f32;
        count(0).min(count(1))
    }

    /// The expected rises of the objective, down and up, from branching at `x`.
    pub fn gains(&self, column: usize, x: f64) -> [f64; 2] {
        let cost = |side: usize| self.costs.estimate(2 * column + side);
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
        relative(gains, self.costs.overall())
            + 1e-3 * relative(conflicts, self.overall.conflicts.get())
            + 1e-4 * relative(inferences, self.overall.inferences.value.get())
    }
}
