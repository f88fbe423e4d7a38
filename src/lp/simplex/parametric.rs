//! The parametric-cost simplex (Gass and Saaty, 1955): every optimal vertex of `min (base +
//! t·direction)ᵀx`.
//!
//! Reduced costs are linear in `t`. From one optimal basis, a ratio test on them gives the next
//! breakpoint and the entering variable, and a primal pivot gives the next basis.

use std::ops::ControlFlow;

use super::budget::Run;
use super::primal::{Move, PrimalStep, STALLS_BEFORE_PERTURBING};
use super::{Limits, LpStatus, Simplex};
use crate::model::{Control, Counter, Phase, tolerance};

/// How often the start may be moved past a ray before the sweep gives up.
const MOST_RAYS: usize = 1000;

/// How a sweep ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SweepEnd {
    Completed,
    /// The visitor asked for it.
    Stopped,
    Infeasible,
    Interrupted,
    Failed,
}

impl From<LpStatus> for SweepEnd {
    fn from(status: LpStatus) -> Self {
        match status {
            LpStatus::Infeasible => Self::Infeasible,
            LpStatus::Interrupted => Self::Interrupted,
            _ => Self::Failed,
        }
    }
}

/// The vectors of a sweep, kept so that the next allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct SweepWork {
    own_cost: Vec<f64>,
    start_cost: Vec<f64>,
    /// The scaled direction, and its reduced costs.
    slope_cost: Vec<f64>,
    slope: Vec<f64>,
}

impl Simplex {
    /// Visits the optimal vertices in order, for `t` from −∞ to +∞, wherever the
    /// program is bounded. The program's own costs are back afterwards.
    pub fn sweep(
        &mut self,
        base: &[f64],
        direction: &[f64],
        control: &Control,
        mut visit: impl FnMut(&[f64]) -> ControlFlow<()>,
    ) -> SweepEnd {
        let mut work = std::mem::take(&mut self.sweep_work);
        let cost_scale = self.lp.cost_scale;
        work.own_cost.clone_from(&self.lp.cost);
        let mut run = Run::new(self, Limits::NONE, control);
        let end = control.timed(Phase::Sweep, || {
            match self.find_first_basis(base, direction, &mut work.start_cost, &mut run) {
                Some(end) => end,
                None => self.follow_breakpoints(base, direction, &mut work, &mut run, &mut visit),
            }
        });
        run.settle(self);
        self.lp.cost.clone_from(&work.own_cost);
        self.lp.cost_scale = cost_scale;
        self.adopt_costs();
        self.sweep_work = work;
        end
    }

    /// Reaches a basis that is optimal for the least `t` at which the program is
    /// bounded, but for ties. Returns the end of the sweep if there is none.
    fn find_first_basis(
        &mut self,
        base: &[f64],
        direction: &[f64],
        cost: &mut Vec<f64>,
        run: &mut Run,
    ) -> Option<SweepEnd> {
        cost.clear();
        cost.extend(direction.iter().map(|slope| -slope));
        for _ in 0..MOST_RAYS {
            self.set_costs(cost);
            match self.optimize(run) {
                LpStatus::Optimal => return None,
                LpStatus::Unbounded => {}
                status => return Some(status.into()),
            }
            // The ray improves below the `t` at which its cost is zero, or for all `t` from here.
            let ray = self.primal_ray();
            let slope = perron_kernels::dot(direction, ray);
            let size: f64 = direction.iter().zip(ray).map(|(d, r)| (d * r).abs()).sum();
            if slope <= tolerance::EQUAL * size {
                return Some(SweepEnd::Completed);
            }
            let t = -perron_kernels::dot(base, ray) / slope;
            for ((cost, base), slope) in cost.iter_mut().zip(base).zip(direction) {
                let sum = base + t * slope;
                *cost = if sum.abs() > tolerance::EQUAL * base.abs() {
                    sum
                } else {
                    0.0
                };
            }
        }
        Some(SweepEnd::Failed)
    }

    fn follow_breakpoints(
        &mut self,
        base: &[f64],
        direction: &[f64],
        work: &mut SweepWork,
        run: &mut Run,
        visit: &mut dyn FnMut(&[f64]) -> ControlFlow<()>,
    ) -> SweepEnd {
        // Scaling the two cost vectors apart only stretches `t`.
        self.set_costs(direction);
        work.slope_cost.clone_from(&self.lp.cost);
        self.set_costs(base);
        self.compute_reduced_costs();
        let (mut stale, mut moved, mut refused, mut stalls) = (true, true, false, 0);
        let mut has_visited = false;
        loop {
            if self.refresh_for_primal(run) || stale {
                work.slope.clone_from(&work.slope_cost);
                self.reduce(&mut work.slope);
                self.count_column_work();
                stale = false;
            }
            let at_random = stalls >= STALLS_BEFORE_PERTURBING;
            let next = self.next_breakpoint(&work.slope, at_random, !has_visited);
            run.lap(Phase::Choose);
            // A variable that improves at every `t` shows that this vertex is not optimal yet.
            if next.is_none_or(|(_, _, t)| t > f64::NEG_INFINITY) && std::mem::take(&mut moved) {
                has_visited = true;
                self.export_values();
                run.control.add(Counter::SweepVertices, 1);
                if visit(self.values()).is_break() {
                    return SweepEnd::Stopped;
                }
            }
            let Some((variable, direction, _)) = next else {
                return SweepEnd::Completed;
            };
            if let Some(status) = run.exhausted(self) {
                return status.into();
            }
            let step = Move {
                variable,
                direction,
                at_random,
                accept_small_pivot: std::mem::take(&mut refused),
            };
            match self.primal_step(step, run) {
                PrimalStep::Flipped => (moved, stalls) = (true, 0),
                PrimalStep::Pivoted {
                    leaving,
                    pivot,
                    stalled,
                } => {
                    let slope_step = work.slope[variable] / pivot;
                    self.pivot_row.add_to(&mut work.slope, -slope_step);
                    (work.slope[variable], work.slope[leaving]) = (0.0, -slope_step);
                    moved |= !stalled;
                    stalls = if stalled { stalls + 1 } else { 0 };
                }
                PrimalStep::Unbounded => return SweepEnd::Completed,
                PrimalStep::Refused => refused = true,
            }
        }
    }

    /// The variable whose reduced cost turns first, the way it moves, and the `t` of that.
    ///
    /// Only `at_start` can a variable improve at every `t`. Later that is an artefact of
    /// the tolerance, and acting on it would undo the last pivot.
    fn next_breakpoint(
        &mut self,
        slope: &[f64],
        at_random: bool,
        at_start: bool,
    ) -> Option<(usize, f64, f64)> {
        let variables = &self.variables;
        let (mut best, mut best_t, mut best_score) = (None, f64::INFINITY, 0.0);
        let mut consider = |variable: usize, direction: f64| {
            let (cost, rate) = (
                direction * variables.reduced_cost[variable],
                direction * slope[variable],
            );
            let (t, strength) = if rate < -tolerance::DUAL {
                (cost / -rate, -rate)
            } else if at_start
                && rate <= tolerance::DUAL
                && cost < -tolerance::DUAL
                && cost < -1e6 * rate.abs()
            {
                (f64::NEG_INFINITY, -cost)
            } else {
                return;
            };
            let is_tie = t == best_t
                || (t - best_t).abs() <= tolerance::ROUNDING * t.abs().min(best_t.abs()).max(1.0);
            if is_tie || t < best_t {
                let score = if at_random {
                    self.random.0.f64()
                } else {
                    strength
                };
                if !is_tie || score > best_score {
                    (best, best_t, best_score) = (Some((variable, direction, t)), t, score);
                }
            }
        };
        for (variable, &direction) in variables.direction.iter().enumerate() {
            if direction != 0.0 {
                consider(variable, direction);
            }
        }
        for &variable in &variables.free {
            consider(variable as usize, 1.0);
            consider(variable as usize, -1.0);
        }
        self.work += 2 * slope.len() as u64;
        best
    }
}
