//! Conflict analysis (Achterberg, 2007): from a contradiction to a short no-good.
//!
//! The bounds that violate a row, or a proof from the LP, are traced back through their reasons
//! until one is left on the deepest level. Bounds on continuous variables are always traced
//! further, as they have no opposite to deduce.

use std::collections::BTreeSet;

use super::{AT_ROOT, Bound, Domain, Reason, least_side};
use crate::model::tolerance;

/// A longer no-good seldom applies again, and slows propagation.
const LONGEST: usize = 12;
/// The limit grows by one for this many variables, up to [`LONGEST_AT_ALL`].
const COLUMNS_A_BOUND: usize = 15;
const LONGEST_AT_ALL: usize = 60;

/// Places on the trail.
type Causes = BTreeSet<u32>;

impl Domain {
    /// The no-good behind a contradiction that propagation has just met.
    pub fn analyse(&mut self, clash: Reason) -> Option<Vec<Bound>> {
        let mut causes = Causes::new();
        self.work += self.explain(clash, None, &mut causes)?;
        self.resolve(causes)
    }

    /// The no-good behind a valid `Σ a x ≤ side` that the present bounds violate.
    pub fn analyse_proof(&mut self, coefficients: &[f64], side: f64) -> Option<Vec<Bound>> {
        let mut causes = Causes::new();
        let terms = coefficients.iter().copied().enumerate();
        self.explain_excess(
            terms.filter(|term| term.1 != 0.0),
            side,
            AT_ROOT,
            &mut causes,
        );
        self.work += coefficients.len() as u64;
        self.resolve(causes)
    }

    fn resolve(&mut self, mut causes: Causes) -> Option<Vec<Bound>> {
        let longest = (LONGEST + self.bounds.len() / 2 / COLUMNS_A_BOUND).min(LONGEST_AT_ALL);
        let last = causes.last().map_or(0, |&position| position as usize);
        let level_start = self.levels.iter().rfind(|&&start| start <= last);
        let level_start = level_start.map_or(0, |&start| start as u32);
        let mut nogood: Vec<Bound> = Vec::new();
        while let Some(position) = causes.pop_last() {
            if causes.len() > 8 * longest || nogood.len() > longest {
                return None;
            }
            let change = self.trail[position as usize];
            let is_integer = self.rows.integer[change.bound.column()];
            let shares_level = causes.last().is_some_and(|&next| next >= level_start);
            if change.reason != Reason::Given && (shares_level || !is_integer) {
                self.work += self.explain(change.reason, Some(position), &mut causes)?;
            } else if !is_integer {
                return None;
            } else if nogood
                .iter()
                .all(|later| later.side() != change.bound.side())
            {
                nogood.push(change.bound);
            }
        }
        Some(nogood)
    }

    /// Adds the causes of the change at `position`, or of a contradiction, and
    /// returns the work done.
    fn explain(&self, reason: Reason, position: Option<u32>, causes: &mut Causes) -> Option<u64> {
        let deduced = position.map(|position| self.trail[position as usize].bound);
        match reason {
            Reason::Given => None,
            Reason::NoGood(id) => {
                let bounds = self.nogoods.get(id);
                let refused = deduced.map(|bound| bound.side() ^ 1);
                let others = bounds.iter().filter(|bound| Some(bound.side()) != refused);
                causes.extend(others.filter_map(|&bound| self.first_cause(bound)));
                Some(4 * bounds.len() as u64)
            }
            Reason::Switch(index) => {
                let bounds = self.switch_causes(index, deduced);
                causes.extend(bounds.filter_map(|bound| self.first_cause(bound)));
                Some(8)
            }
            Reason::Inequality(row) => {
                let terms = self.rows.terms.entries(row as usize);
                let work = 2 * terms.len() as u64;
                let mut side = self.side(row as usize) + self.rows.tolerance[row as usize];
                let own = deduced.map(Bound::column);
                if let Some(bound) = deduced {
                    let (_, a) = terms.clone().find(|&(j, _)| Some(j) == own)?;
                    side = match self.rows.integer[bound.column()] {
                        true => side - a * bound.negated().value,
                        false => f64::INFINITY,
                    };
                }
                let others = terms.filter(|&(j, _)| Some(j) != own);
                self.explain_excess(others, side, position.unwrap_or(AT_ROOT), causes);
                Some(work)
            }
        }
    }

    /// The earliest change that makes `bound` hold, unless it holds at the root.
    fn first_cause(&self, bound: Bound) -> Option<u32> {
        let mut position = self.latest[bound.side()];
        while position != AT_ROOT && bound.violation(self.trail[position as usize].old) <= 0.0 {
            position = self.trail[position as usize].previous;
        }
        (position != AT_ROOT).then_some(position)
    }

    /// Adds few changes, from before `end`, that lift the least sum above `side`.
    /// If the sum is not above it, all that raise the sum are added.
    fn explain_excess(
        &self,
        terms: impl Iterator<Item = (usize, f64)>,
        side: f64,
        end: u32,
        causes: &mut Causes,
    ) {
        let (mut sum, mut size) = (0.0, 0.0);
        let mut gains = Vec::new();
        for (j, a) in terms {
            let side = least_side(j, a);
            let mut position = self.latest[side];
            while position != AT_ROOT && position >= end {
                position = self.trail[position as usize].previous;
            }
            let mut value = self.root_bounds[side];
            if position != AT_ROOT {
                let local = self.trail[position as usize].bound.value;
                if !causes.contains(&position) {
                    gains.push((a * (local - value), position));
                }
                value = local;
            }
            sum += a * value;
            size += (a * value).abs();
        }
        gains.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        let mut surplus =
            (sum - side) * (1.0 - tolerance::EQUAL) - 2.0 * tolerance::SUM_ERROR * size;
        for (gain, position) in gains {
            if gain < surplus {
                surplus -= gain;
            } else {
                causes.insert(position);
            }
        }
    }
}
