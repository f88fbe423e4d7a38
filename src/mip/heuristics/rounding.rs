//! Rounding with propagation: fix the integers one by one near a fractional point,
//! let each fixing steer the rest, and leave the continuous variables to the LP.

use crate::mip::tree::Worker;
use crate::model::{Control, tolerance};
use crate::search::Verdict;

impl Worker<'_> {
    pub(super) fn round(&mut self, point: &[f64], budget: u64, control: &Control) {
        let (context, level) = (self.context, self.domain.level());
        // Variables that rest on their lower bound come last, the dearest first, so
        // that the cheap ones are left to repair what rounding breaks.
        let reduced_costs = &self.lp.proof.coefficients;
        let urgency = |j: usize| match point[j] - self.domain.lower(j) {
            height if height > tolerance::INTEGRALITY => 2.0 + (point[j] - point[j].ceil()),
            _ => -1.0 / (1e-9 + reduced_costs[j].abs()),
        };
        let free = context.integers().filter(|&j| !self.domain.is_fixed(j));
        let mut order: Vec<(f64, usize)> = free.map(|j| (urgency(j), j)).collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.other_work += 20 * order.len() as u64;

        let limit = self.domain.work + budget;
        let is_whole = order.iter().enumerate().all(|(place, &(_, j))| {
            if self.domain.work > limit || (place % 1024 == 1023 && control.should_stop()) {
                return false;
            }
            let x = point[j];
            let target = match context.locks[j] {
                _ if (x - x.round()).abs() <= tolerance::INTEGRALITY => x.round(),
                [0, _] => x.floor(),
                [_, 0] => x.ceil(),
                _ => x.round(),
            };
            self.fix_near(j, target, if target > x { -1.0 } else { 1.0 })
        });
        let mut values = point.to_vec();
        context
            .integers()
            .for_each(|j| values[j] = self.domain.lower(j));
        self.domain.backtrack(level);
        if is_whole && context.is_all_integer() {
            self.submit(&values);
        } else if is_whole {
            self.complete(&values, control);
        }
    }

    /// Offers the simplex's vertex rounded, if each of its `fractional` variables has
    /// a way that no row objects to. This is cheap enough for every node.
    pub fn round_safely(&mut self, fractional: &[usize]) {
        let (context, vertex) = (self.context, self.lp.simplex.values());
        let rounded = |j: usize| match context.locks[j] {
            [0, _] => Some(vertex[j].floor()),
            [_, 0] => Some(vertex[j].ceil()),
            _ => None,
        };
        let rise = |&j: &usize| Some(context.problem.cost[j] * (rounded(j)? - vertex[j]));
        let rise: Option<f64> = fractional.iter().map(rise).sum();
        let is_wanted = |rise: f64| self.lp.simplex.objective() + rise <= context.store.cutoff();
        if context.config.use_heuristics && rise.is_some_and(is_wanted) {
            let mut values = vertex.to_vec();
            for &j in fractional {
                values[j] = rounded(j).unwrap_or(vertex[j]);
            }
            self.submit(&values);
        }
    }

    /// Fixes a variable at `target` or, failing that, a step to the side.
    fn fix_near(&mut self, j: usize, target: f64, step: f64) -> bool {
        let target = self.domain.clamp(j, target);
        let is_inside = self.domain.clamp(j, target + step) != target;
        let other = if is_inside {
            target + step
        } else {
            target - step
        };
        self.domain.is_fixed(j) || self.domain.try_fix(j, target) || self.domain.try_fix(j, other)
    }

    /// Offers the best point that has the integers of `values`.
    pub fn complete(&mut self, values: &[f64], control: &Control) -> Verdict {
        let mut lp = self.lp.clone();
        let start = lp.work();
        for j in self.context.integers() {
            lp.simplex.set_column_bounds(j, values[j], values[j]);
        }
        let is_solved = lp.solve_unproven(self.context.store.cutoff(), control);
        self.other_work += lp.work() - start + lp.rows.rows.entry_count() as u64;
        match is_solved {
            true => self.submit(lp.simplex.values()),
            false => Verdict::Rejected,
        }
    }
}
