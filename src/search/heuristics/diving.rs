//! Diving: round one variable, propagate, solve again, and never look back more
//! than one step. The rules differ in which variable they round, and which way.

use crate::model::Control;
use crate::search::dichotomy::Bound;
use crate::search::relaxation::{Finding, Relaxation};
use crate::search::tree::Searcher;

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

impl Searcher<'_> {
    /// Dives from the vertex of `lp`, a copy that it may spoil.
    pub(super) fn dive(&mut self, mut lp: Relaxation, rule: Rule, budget: u64, control: &Control) {
        let guide = self.context.incumbent().filter(|_| rule == Rule::Guided);
        let (start, own_start) = (lp.work(), self.work());
        while lp.work() - start + self.work() - own_start < budget {
            let values = lp.simplex.values();
            let fractional = self.fractional(values);
            let choices =
                (fractional.iter()).map(|&j| self.rate(rule, j, values[j], guide.as_deref()));
            let Some((_, decision)) = choices.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                let values = values.to_vec();
                self.submit(&values);
                break;
            };
            self.other_work += self.context.integers.len() as u64;
            if !self.step(&mut lp, decision, control)
                && !self.step(&mut lp, decision.negated(), control)
            {
                break;
            }
        }
        self.other_work += lp.work() - start + lp.rows.rows.entry_count() as u64;
        // The copy has used up changes that the node's own simplex has yet to see.
        self.domain.mark_all_changed();
    }

    /// Takes one decision; if it fails, leaves the domain as it was.
    fn step(&mut self, lp: &mut Relaxation, decision: Bound, control: &Control) -> bool {
        let (level, cutoff) = (self.domain.level(), self.context.ledger.cutoff());
        let nogood = match self.domain.decide(&[decision]) {
            Err(clash) => self.domain.analyse(clash),
            Ok(()) => match lp.solve(&mut self.domain, cutoff, control) {
                Finding::Vertex { bound } if bound <= cutoff => return true,
                Finding::Refuted { limit } => {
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
                let cost = cost.max(0.0) + 1e-6 * context.ledger.grid().unit();
                (cost * distance(is_up) / (length + 1.0), is_up)
            }
        };
        let down = Bound::at_most(j, x.floor());
        (price, if is_up { down.negated() } else { down })
    }
}
