//! Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts choose the variable, and
//! a few pivots on each side stand in for those that rest on too few observations.

use super::Worker;
use crate::lp::{Limits, LpStatus};
use crate::mip::domain::Bound;
use crate::model::{ColumnIndex, Control, Technique, Tuning};

/// Trials may take this many pivots, plus one for every so many that the nodes took.
const FREE_TRIAL_ITERATIONS: u64 = 4000;
const NODE_PIVOTS_A_TRIAL_PIVOT: u64 = 5;

/// How to divide a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branching {
    pub column: usize,
    /// The children have `x ≤ split` and `x ≥ split + 1`.
    pub split: f64,
    /// Of the down and the up child, as are the next: how far the variable moves.
    pub shifts: [f64; 2],
    /// The expected rise of the objective; infinite if the child seems to be cut off.
    pub gains: [f64; 2],
    /// The expected rise from making the other variables whole.
    pub other_gains: f64,
    pub is_up_first: bool,
}

impl Branching {
    pub fn decisions(&self) -> [Bound; 2] {
        let down = Bound::at_most(self.column, self.split);
        [down, down.negated()]
    }
}

impl Worker<'_> {
    /// Chooses among the `fractional` variables of the simplex's optimal vertex.
    pub(super) fn choose_branching(
        &mut self,
        fractional: &[usize],
        control: &Control,
    ) -> Branching {
        let history = &self.context.history;
        let values = self.lp.simplex.values();
        let mut total_gain = 0.0;
        let mut candidates: Vec<(f64, usize, f64)> = Vec::with_capacity(fractional.len());
        for &j in fractional {
            let gains = history.gains(j, values[j]);
            total_gain += gains[0].min(gains[1]);
            let balance = 1e-9 * (values[j] - values[j].round()).abs();
            candidates.push((history.score(j, gains) + balance, j, values[j]));
        }
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.other_work += 20 * candidates.len() as u64;

        let (_, first, x) = candidates[0];
        let mut best = (f64::NEG_INFINITY, first, x, history.gains(first, x));
        let reliable = control.parameters().get(Tuning::Reliability) as f32;
        let lookahead = control.parameters().get(Tuning::Lookahead) as u32;
        let mut failures = 0;
        for &(mut score, j, x) in &candidates {
            let mut gains = history.gains(j, x);
            if candidates.len() > 1
                && self.wants_trial(j, reliable)
                && failures < lookahead
                && let Some(call) = control.call(Technique::StrongBranching)
            {
                gains = self.try_both_sides(j, x, gains, control);
                if gains.contains(&f64::INFINITY) {
                    call.found(1);
                    best = (score, j, x, gains);
                    break;
                }
                score = history.score(j, gains);
                failures = if score > best.0 { 0 } else { failures + 1 };
            } else if failures >= lookahead && history.observations(j) < reliable {
                continue;
            }
            if score > best.0 {
                best = (score, j, x, gains);
            }
        }
        let (_, column, x, gains) = best;
        let expected = history.gains(column, x);
        Branching {
            column,
            split: x.floor(),
            shifts: [x - x.floor(), x.ceil() - x],
            gains,
            other_gains: (total_gain - expected[0].min(expected[1])).max(0.0),
            is_up_first: self.prefers_up(column, x, gains),
        }
    }

    fn wants_trial(&self, column: usize, reliable: f32) -> bool {
        let config = self.context.config;
        let (reliable, allowance) = match config.nesting {
            0 => (reliable, FREE_TRIAL_ITERATIONS / config.threads as u64),
            _ => (1.0, FREE_TRIAL_ITERATIONS / 20),
        };
        let observations = self.context.history.observations(column);
        let budget = allowance + self.node_iterations / NODE_PIVOTS_A_TRIAL_PIVOT;
        // As the budget runs low, it is kept for variables never seen.
        let needed = if 2 * self.trial_iterations < budget {
            reliable
        } else {
            1.0
        };
        observations < needed && self.trial_iterations < budget
    }

    /// The gains down and up. A side that seems cut off is not believed, only
    /// searched first, where it is refuted with a proof.
    fn try_both_sides(
        &mut self,
        j: usize,
        x: f64,
        mut gains: [f64; 2],
        control: &Control,
    ) -> [f64; 2] {
        let objective = self.lp.simplex.objective();
        let limits = Limits {
            iterations: (2 * self.node_iterations / self.nodes.max(1)).clamp(25, 200),
            cutoff: self.context.store.cutoff(),
        };
        let (lower, upper) = self.lp.simplex.column_bounds(ColumnIndex(j));
        let sides = [
            (1, Bound::at_least(j, x.ceil()), x.ceil(), upper),
            (0, Bound::at_most(j, x.floor()), lower, x.floor()),
        ];
        for (side, decision, lower, upper) in sides {
            let trial = self
                .lp
                .simplex
                .try_bounds(ColumnIndex(j), lower, upper, limits, control);
            self.trial_iterations += trial.iterations + 2;
            let (shift, gain) = (
                decision.violation(x),
                (trial.objective - objective).max(0.0),
            );
            match trial.status {
                LpStatus::Optimal | LpStatus::IterationLimit => {
                    self.context.history.record_gain(decision, shift, gain);
                    gains[side] = gain;
                }
                LpStatus::Cutoff | LpStatus::Infeasible => {
                    gains[side] = f64::INFINITY;
                    break;
                }
                _ => break,
            }
        }
        gains
    }

    fn prefers_up(&self, column: usize, x: f64, gains: [f64; 2]) -> bool {
        if gains.contains(&f64::INFINITY) {
            return gains[1] == f64::INFINITY;
        }
        // A variable that has fallen a long way since the root is likely to go on.
        self.root
            .values
            .get(column)
            .is_none_or(|root| x - root > -0.4)
    }

    /// Divides a node whose relaxation says nothing; `None` if every integer is fixed.
    /// Of the variables not fixed, it takes the one farthest from whole in `values`.
    pub(super) fn blind_branching(&self, values: Option<&[f64]>) -> Option<Branching> {
        let domain = &self.domain;
        let value = |j: usize| values.map_or(domain.clamp(j, 0.0), |values| values[j]);
        let distance = |j: usize| (value(j) - domain.clamp(j, value(j).round())).abs();
        let free = self.context.integers().filter(|&j| !domain.is_fixed(j));
        let column = free.max_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        let x = value(column);
        let split = x
            .floor()
            .min(domain.upper(column) - 1.0)
            .max(domain.lower(column));
        Some(Branching {
            column,
            split,
            shifts: [0.0; 2],
            gains: [0.0; 2],
            other_gains: 0.0,
            is_up_first: x > split + 0.5,
        })
    }
}
