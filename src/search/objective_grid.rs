//! The values that an objective can take.
//!
//! When every cost is a multiple of one step and sits on an integer variable, a
//! better solution is better by a whole step, and a bound rounds up to the next one.

use super::common_step::common_step;
use crate::model::{LARGEST_EXACT, Problem, tolerance};

/// Past this many steps, a few roundings of a value add up to half a step.
const MOST_STEPS: f64 = (1u64 << 49) as f64;

/// The size that a variable without bounds is taken to reach, for the rounding of its term.
const FAR: f64 = 1e9;

/// The spacing and the scale of a problem's objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectiveGrid {
    offset: f64,
    /// Every value is `offset` plus a multiple of this.
    step: Option<f64>,
    /// How large the terms of a value can be, if they have fractions. They may cancel, and
    /// leave their rounding in a small value.
    rounded_terms: f64,
    /// The size of a typical cost.
    unit: f64,
    /// Without a step, a better solution is better by this share of its value...
    share: f64,
    /// ...and by this much, which no penalty among the costs may inflate.
    least_gain: f64,
}

impl ObjectiveGrid {
    pub fn of(problem: &Problem) -> Self {
        let mut offset = problem.offset;
        let (mut costs, mut all_integer) = (Vec::new(), true);
        let (mut terms, mut has_fractions) = (offset.abs(), offset.fract() != 0.0);
        for (j, &cost) in problem.cost.iter().enumerate() {
            let (lower, upper) = (problem.column_lower[j], problem.column_upper[j]);
            terms += cost.abs() * upper.max(-lower).min(FAR);
            has_fractions |= cost != cost as i64 as f64 && cost.abs() < LARGEST_EXACT;
            if cost == 0.0 {
            } else if lower == upper {
                offset += cost * lower;
            } else {
                costs.push(cost.abs());
                all_integer &= problem.integer[j];
            }
        }
        if costs.is_empty() {
            return Self {
                offset,
                step: None,
                rounded_terms: 0.0,
                unit: 1.0,
                share: 0.0,
                least_gain: tolerance::EQUAL,
            };
        }
        let step = all_integer.then(|| common_step(&costs)).flatten();
        let middle = costs.len() / 2;
        let unit = *costs.select_nth_unstable_by(middle, f64::total_cmp).1;
        let smallest = costs.iter().copied().fold(unit, f64::min);
        Self {
            offset,
            step,
            rounded_terms: if has_fractions { terms } else { 0.0 },
            unit,
            share: tolerance::IMPROVEMENT,
            least_gain: tolerance::EQUAL * smallest.min(1.0),
        }
    }

    /// The grid of a term in a sum that may cancel it, so that its size says nothing
    /// of what matters.
    pub fn exacting(self) -> Self {
        Self { share: 0.0, ..self }
    }

    pub fn is_exacting(&self) -> bool {
        self.share == 0.0
    }

    pub fn unit(&self) -> f64 {
        self.unit
    }

    pub fn has_step(&self) -> bool {
        self.step.is_some()
    }

    /// The step, if doubles of this size can tell the points of the grid apart.
    pub fn step_near(&self, value: f64) -> Option<f64> {
        let size = value.abs() + self.offset.abs();
        // Whole points are doubles themselves, so no rounding takes a limit past one.
        let is_whole = |step: f64| step.fract() == 0.0 && self.offset.fract() == 0.0;
        let is_exact = |step| size < 0.5 * LARGEST_EXACT && is_whole(step);
        (self.step).filter(|&step| size < MOST_STEPS * step || is_exact(step))
    }

    /// How far rounding may put a solution's value from its point of the grid.
    fn noise(&self, step: f64, value: f64) -> f64 {
        let size = value.abs().max(self.offset.abs());
        (tolerance::EQUAL * step + tolerance::SUM_ERROR * size).min(0.125 * step)
    }

    /// How far a bound from the simplex must pass a point of the grid to exclude it.
    fn margin(&self, step: f64, value: f64) -> f64 {
        let cancelled = (4.0 * tolerance::SUM_ERROR * self.rounded_terms).min(0.5 * step);
        (tolerance::GRID_MARGIN * step)
            .max(4.0 * self.noise(step, value))
            .max(cancelled)
    }

    /// Every solution that counts as better than `value` is at most this.
    pub fn below(&self, value: f64) -> f64 {
        match self.step_near(value) {
            _ if value.is_infinite() => value,
            Some(step) => self.round_up(value) - step + self.margin(step, value),
            None => {
                let size = value.abs().min((value - self.offset).abs());
                let noise = 4.0 * tolerance::SUM_ERROR * value.abs();
                // With too many steps to count, all but rounding still counts as a gain.
                // Whole costs are settled exactly after the search.
                let has_fine_step = self.step.is_some_and(|step| step.fract() != 0.0);
                let share = if has_fine_step { 0.0 } else { self.share };
                value - (share * size).max(self.least_gain).max(noise)
            }
        }
    }

    /// The least value that a solution can take, given that none is below `bound`.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.step_near(bound) {
            Some(step) => {
                let steps = (bound - self.offset - self.margin(step, bound)) / step;
                self.offset + steps.ceil() * step
            }
            _ => bound,
        }
    }

    /// A limit that admits the same solutions as `limit`, just above the last of them.
    pub fn round_down(&self, limit: f64) -> f64 {
        match self.step_near(limit) {
            Some(step) => {
                let last = self.above(limit) - step;
                last + self.margin(step, last)
            }
            _ => limit,
        }
    }

    /// The least value that a solution can take, given that none is `limit` or less.
    pub fn above(&self, limit: f64) -> f64 {
        match self.step_near(limit) {
            Some(step) => {
                let steps = (limit - self.offset + self.noise(step, limit)) / step;
                self.offset + (steps.floor() + 1.0) * step
            }
            _ => limit.next_up(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(costs: &[f64], offset: f64) -> ObjectiveGrid {
        let mut problem = Problem {
            offset,
            ..Problem::default()
        };
        for &cost in costs {
            problem.push_column(cost, 0.0, 1.0, true);
        }
        ObjectiveGrid::of(&problem)
    }

    #[test]
    fn penalties_do_not_hide_small_improvements() {
        let grid = grid(&[std::f64::consts::PI, 1e9, 1e9], 0.0);
        assert!(grid.below(5.0) > 5.0 - 1e-6);
        assert!(grid.exacting().below(-1.7e8) > -1.7e8 - 1e-4);
    }

    #[test]
    fn large_terms_never_round_a_limit_up_to_the_next_value() {
        let mut problem = Problem {
            offset: 0.5,
            ..Problem::default()
        };
        for cost in [1000.0, -1000.0].repeat(10) {
            problem.push_column(cost, 0.0, f64::INFINITY, true);
        }
        assert!(ObjectiveGrid::of(&problem).round_down(12_000.25) < 12_000.0);
    }

    #[test]
    fn limits_keep_the_next_value_in_and_the_present_one_out() {
        let grid = grid(&[4.0, -6.0], 0.5);
        assert!((8.5..8.6).contains(&grid.below(10.5)));
        assert_eq!(grid.round_up(8.500001), 8.5);
        assert_eq!(grid.round_up(8.6), 10.5);
        assert_eq!(grid.above(8.5), 10.5);
        assert_eq!(grid.above(grid.below(10.5)), 10.5);
        assert!((8.5..8.6).contains(&grid.round_down(10.0)));
    }
}
