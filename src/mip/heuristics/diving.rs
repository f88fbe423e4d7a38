//! Diving: round one variable, propagate, solve again, and never look back more
//! than one step. The rules differ in which variable they round, and which way.

use crate::mip::domain::Bound;
use crate::mip::relaxation::{LpOutcome, Relaxation};
use crate::mip::tree::Worker;
use crate::model::Control;

/// A dive is expected to take this many decisions for each fractional variable.
const PACE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    /// The way that endangers the fewest rows.
    Locks,
    /// Towards the incumbent.
    Guided,
    /// The way that costs least beside the other.
    PseudoCost,
    /// The dearer way, at the least cost for each row that it touches.
    VectorLength,
}

impl Worker<'_> {
    /// Dives from the vertex of `lp`, a copy that it may spoil.
    pub(super) fn dive(&mut self, mut lp: Relaxation, rule: Rule, budget: u64, control: &Control) {
        let guide = self.context.incumbent().filter(|_| rule == Rule::Guided);
        let (start, own_start) = (lp.work(), self.work());
        for steps in 0.. {
            let values = lp.simplex.values().to_vec();
            let fractional = self.fractional(&values);
            let spent = lp.work() - start + self.work() - own_start;
            if fractional.is_empty() {
                self.submit(&values);
                break;
            } else if spent >= budget {
                self.round(&values, budget, control);
                break;
            }
            let rate = |&j: &usize| self.rate(rule, j, values[j], guide.as_deref());
            let mut choices: Vec<(f64, Bound)> = fractional.iter().map(rate).collect();
            choices.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            self.other_work += (self.context.integers.len() + 20 * choices.len()) as u64;
            // A dive that would not reach the bottom within its budget takes longer strides.
            let affordable = (budget - spent) as f64 * f64::from(steps + 1) / (spent + 1) as f64;
            let stride = (PACE * choices.len() as f64 / affordable) as usize;
            let stride = choices[..stride.min(choices.len() / 2)]
                .iter()
                .map(|choice| choice.1);
            let first = choices[0].1;
            let goes_on = (stride.len() > 1 && self.stride(&mut lp, stride, control))
                || self.step(&mut lp, first, control)
                || self.step(&mut lp, first.negated(), control);
            if !goes_on {
                break;
            }
        }
        self.other_work += lp.work() - start + lp.rows.rows.entry_count() as u64;
        // The copy has used up changes that the node's own simplex has yet to see.
        self.domain.mark_all_changed();
    }

    /// Takes those of the decisions that propagation allows, and then solves once.
    fn stride(
        &mut self,
        lp: &mut Relaxation,
        decisions: impl Iterator<Item = Bound>,
        control: &Control,
    ) -> bool {
        let (level, cutoff) = (self.domain.level(), self.context.store.cutoff());
        for decision in decisions {
            if self.domain.decide(&[decision]).is_err() {
                self.domain.backtrack(self.domain.level() - 1);
            }
        }
        let has_vertex = self.domain.level() > level
            && matches!(lp.solve(&mut self.domain, cutoff, control), LpOutcome::Vertex { bound } if bound <= cutoff);
        if !has_vertex {
            self.domain.backtrack(level);
        }
        has_vertex
    }

    /// Takes one decision; if it fails, leaves the domain as it was.
    fn step(&mut self, lp: &mut Relaxation, decision: Bound, control: &Control) -> bool {
        let (level, cutoff) = (self.domain.level(), self.context.store.cutoff());
        let nogood = match self.domain.decide(&[decision]) {
            Err(clash) => self.domain.analyse(clash),
            Ok(()) => match lp.solve(&mut self.domain, cutoff, control) {
                LpOutcome::Vertex { bound } if bound <= cutoff => return true,
                LpOutcome::Refuted { limit } => {
                    (self.domain).analyse_proof(&lp.proof.coefficients, limit - lp.proof.constant)
                }
                _ => None,
            },
        };
        self.learn(nogood, control);
        self.domain.backtrack(level);
        false
    }

    /// The rounding that `rule` picks for a variable, and its price: the least goes first.
    fn rate(&self, rule: Rule, j: usize, x: f64, guide: Option<&[f64]>) -> (f64, Bound) {
        let context = self.context;
        let fraction = x - x.floor();
        let distance = |is_up: bool| if is_up { 1.0 - fraction } else { fraction };
        let (price, is_up) = match (rule, guide) {
            (Rule::Guided, Some(guide)) => (distance(guide[j] > x), guide[j] > x),
            (Rule::Guided, None) => (distance(fraction > 0.5), fraction > 0.5),
            (Rule::Locks, _) => {
                let [down, up] = context.locks[j];
                let is_up = if down == up {
                    fraction > 0.5
                } else {
                    up < down
                };
                // What can be rounded without danger can wait.
                let danger = if down.min(up) == 0 {
                    1e6
                } else {
                    f64::from(down.min(up))
                };
                (danger + distance(is_up), is_up)
            }
            (Rule::PseudoCost, _) => {
                let gains = context.history.gains(j, x).map(|gain| gain + 1e-12);
                let is_up = fraction > 0.7 || (fraction > 0.3 && gains[1] < gains[0]);
                let (own, other) = (gains[usize::from(is_up)], gains[usize::from(!is_up)]);
                (own / other * distance(is_up).sqrt(), is_up)
            }
            (Rule::VectorLength, _) => {
                let cost = context.problem.cost[j];
                let [down, up] = context.locks[j];
                // In a packing problem the dearer way would only empty it slowly.
                let is_up = cost >= 0.0 || (down == 0 && up > 0);
                let length = context.problem.columns.range(j).len() as f64;
                let cost = cost.max(0.0) + 1e-6 * context.store.grid().unit();
                (cost * distance(is_up) / (length + 1.0), is_up)
            }
        };
        let down = Bound::at_most(j, x.floor());
        (price, if is_up { down.negated() } else { down })
    }
}
