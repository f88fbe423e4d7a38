//! The dual ratio test, with bound flipping (Koberstein, 2005) and the tolerance of Harris (1973).
//!
//! The dual step passes a breakpoint whenever flipping that variable to its other bound still
//! leaves the row infeasible. Breakpoints within the dual tolerance of each other form a group, and
//! the largest pivot of the last good group enters.

use super::Variables;
use super::pivot_row::PivotRow;
use crate::model::tolerance;

/// Reduced costs may go this far wrong in one step; well inside what an optimum allows.
const HARRIS: f64 = 0.5 * tolerance::DUAL;

/// An earlier group is preferred when the last one's pivot is under this share of the best.
const PIVOT_SHARE: f64 = 0.1;

/// With more breakpoints than this, the far ones are dropped before sorting.
const SORTED_WHOLE: usize = 12;

#[derive(Clone, Copy, Debug, Default)]
struct Breakpoint {
    step: f64,
    rate: f64,
    variable: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct DualRatioTest {
    /// The variables that move to their other bound with the chosen step.
    pub flips: Vec<u32>,
    candidates: Vec<u32>,
    /// By candidate: how far its reduced cost is from changing sign, and how fast it closes.
    slack: Vec<f64>,
    rate: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    /// By group: its first breakpoint, and the one with the largest pivot.
    groups: Vec<(usize, Breakpoint)>,
}

/// The row to be made feasible.
#[derive(Clone, Copy, Debug)]
pub(super) struct Violation {
    /// 1 if the basic value is above its upper bound, −1 if below its lower.
    pub sign: f64,
    /// How far it is beyond its tolerance.
    pub excess: f64,
}

impl DualRatioTest {
    pub fn candidate_count(&self) -> usize {
        self.candidates.len()
    }

    /// The entering variable, or `None` if no step makes the row feasible.
    pub fn choose(
        &mut self,
        row: &PivotRow,
        variables: &Variables,
        violation: Violation,
        least_pivot: f64,
    ) -> Option<usize> {
        self.flips.clear();
        self.collect(row, variables, violation.sign, least_pivot);
        let bound = perron_kernels::harris_bound(&self.slack, &self.rate, HARRIS);
        let (mut best, mut best_rate, mut drop) = (None, 0.0, 0.0);
        for ((&variable, &slack), &rate) in self.candidates.iter().zip(&self.slack).zip(&self.rate)
        {
            if slack <= bound * rate {
                drop += rate * variables.range(variable as usize);
                if rate > best_rate {
                    (best, best_rate) = (Some(variable as usize), rate);
                }
            }
        }
        if drop >= violation.excess {
            return best;
        }
        self.list_breakpoints(variables, violation.excess, bound);
        self.choose_with_flips(variables, violation.excess)
    }

    fn collect(&mut self, row: &PivotRow, variables: &Variables, sign: f64, least_pivot: f64) {
        let (alpha, direction) = (&row.value[..], &variables.direction[..]);
        if let Some(list) = row.list() {
            self.candidates.resize(list.len(), 0);
            let mut len = 0;
            for &variable in list {
                self.candidates[len] = variable;
                len += usize::from(
                    sign * alpha[variable as usize] * direction[variable as usize] > least_pivot,
                );
            }
            self.candidates.truncate(len);
        } else {
            perron_kernels::select_above(alpha, direction, sign, least_pivot, &mut self.candidates);
        }
        let free = variables
            .free
            .iter()
            .filter(|&&v| alpha[v as usize].abs() > least_pivot);
        self.candidates.extend(free);
        self.slack.resize(self.candidates.len(), 0.0);
        self.rate.resize(self.candidates.len(), 0.0);
        for ((&variable, slack), rate) in self
            .candidates
            .iter()
            .zip(&mut self.slack)
            .zip(&mut self.rate)
        {
            let signed = sign * alpha[variable as usize];
            let toward = variables.reduced_cost[variable as usize] * 1.0_f64.copysign(signed);
            // A reduced cost that is already wrong blocks at once, and no sooner.
            *slack = if toward > 0.0 { toward } else { 0.0 };
            *rate = signed.abs();
        }
    }

    /// Lists, in order, breakpoints enough to use up `excess`, or all there are.
    fn list_breakpoints(&mut self, variables: &Variables, excess: f64, first_step: f64) {
        let mut reach = if self.candidates.len() <= SORTED_WHOLE {
            f64::INFINITY
        } else {
            4.0 * first_step
        };
        let (mut drop, mut passed) = (0.0, f64::NEG_INFINITY);
        self.breakpoints.clear();
        // From here on a slack is kept as its step.
        self.slack
            .iter_mut()
            .zip(&self.rate)
            .for_each(|(slack, rate)| *slack /= rate);
        while drop < excess && passed < f64::INFINITY {
            let mut next = f64::INFINITY;
            for (place, &step) in self.slack.iter().enumerate() {
                let beyond = if step > reach { step } else { f64::INFINITY };
                next = if beyond < next { beyond } else { next };
                if (step <= reach) & (step > passed) {
                    let (variable, rate) = (self.candidates[place], self.rate[place]);
                    drop += rate * variables.range(variable as usize);
                    self.breakpoints.push(Breakpoint {
                        step,
                        rate,
                        variable,
                    });
                }
            }
            passed = if next < f64::INFINITY {
                reach
            } else {
                f64::INFINITY
            };
            reach = 4.0 * next;
        }
        // Steps are not negative, so their bits sort as they do.
        self.breakpoints
            .sort_unstable_by_key(|point| point.step.to_bits());
    }

    fn choose_with_flips(&mut self, variables: &Variables, mut excess: f64) -> Option<usize> {
        self.groups.clear();
        let mut next = 0;
        while excess > 0.0 {
            let (start, mut best, mut bound) = (next, *self.breakpoints.get(next)?, f64::INFINITY);
            while let Some(point) = self
                .breakpoints
                .get(next)
                .filter(|point| point.step <= bound)
            {
                bound = bound.min(point.step + HARRIS / point.rate);
                excess -= point.rate * variables.range(point.variable as usize);
                if point.rate > best.rate {
                    best = *point;
                }
                next += 1;
            }
            self.groups.push((start, best));
        }
        let largest = self
            .groups
            .iter()
            .fold(0.0, |largest, group| group.1.rate.max(largest));
        let good = (PIVOT_SHARE * largest).min(1.0);
        let &(start, entering) = self.groups.iter().rfind(|group| group.1.rate >= good)?;
        self.flips
            .extend(self.breakpoints[..start].iter().map(|point| point.variable));
        Some(entering.variable as usize)
    }
}
