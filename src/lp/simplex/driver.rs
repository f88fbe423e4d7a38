//! One solve: choose the dual or the primal simplex, and alternate until both are
//! content under the true costs and bounds.

use super::budget::{Pause, Run, Turn, in_turns};
use super::{Limits, LpStatus, Method, Simplex};
use crate::model::{Control, Phase, tolerance};

/// Each round undoes the shifts of the one before; two or three are usual at worst.
const MOST_ROUNDS: usize = 30;

/// In the first dual phase a free variable weighs this much more than a bounded one.
const FREE_WEIGHT: f64 = 1000.0;

/// With more rows, the primal simplex's long pivot rows cost more than a first dual phase.
const MOST_ROWS_FOR_PRIMAL: usize = 10_000;

impl Simplex {
    /// Solves from the current basis.
    pub fn solve(&mut self, limits: Limits, control: &Control) -> LpStatus {
        self.solve_with_pauses(limits, None, control)
    }

    /// The same, but lets the caller do other work between pivots.
    pub fn solve_in_turns(&mut self, limits: Limits, turn: Turn, control: &Control) -> LpStatus {
        let pause = &mut in_turns(self, turn);
        self.solve_with_pauses(limits, Some(pause), control)
    }

    pub(in crate::lp) fn solve_with_pauses<'a>(
        &mut self,
        limits: Limits,
        pause: Option<Pause<'a>>,
        control: &'a Control,
    ) -> LpStatus {
        let _timer = control.detailed_timer(Phase::Simplex);
        let mut run = Run::new(self, limits, control);
        run.pause = pause;
        let status = self.optimize(&mut run);
        self.finish(status, run)
    }

    /// Makes the answer of a run that ended with `status`.
    pub(super) fn finish(&mut self, status: LpStatus, mut run: Run) -> LpStatus {
        match status {
            LpStatus::Optimal => {
                self.orient_fixed_variables();
                self.export_values();
                self.answer
                    .set_reduced_costs(&self.variables.reduced_cost, &self.lp);
            }
            LpStatus::Unbounded => self.export_values(),
            LpStatus::Cutoff => self.answer.set_reduced_costs(&self.by_variable, &self.lp),
            _ => {}
        }
        run.settle(self);
        run.lap(Phase::Rebuild);
        status
    }

    /// Has the next solve take up the last, which was interrupted. Nothing may change between them.
    pub(in crate::lp) fn go_on(&mut self) {
        self.flags.goes_on = true;
    }

    pub(super) fn optimize(&mut self, run: &mut Run) -> LpStatus {
        let goes_on = std::mem::take(&mut self.flags.goes_on);
        if let Some(method) = self.flags.last_method.take().filter(|_| goes_on) {
            let status = match method {
                Method::Dual => self.run_dual(run),
                Method::Primal => self.run_primal(run),
            };
            return self.conclude(status, run);
        }
        self.checkpoint.forget();
        self.restore_costs();
        self.restore_bounds();
        if !self.place_nonbasics() {
            self.export_farkas_ray(0.0);
            return LpStatus::Infeasible;
        }
        let cold = !std::mem::replace(&mut self.flags.warm, true);
        if cold {
            self.crash(run);
        }
        self.refresh_reduced_costs(run);
        // The primal simplex needs no first phase if the basis is feasible. That is
        // likely after a change of costs, and worth a look if the dual would need one.
        let new_costs = std::mem::take(&mut self.flags.new_costs);
        let try_primal = if cold {
            self.row_count() <= MOST_ROWS_FOR_PRIMAL && self.needs_first_phase()
        } else {
            new_costs
        };
        let is_feasible = try_primal && {
            self.compute_values();
            self.basics.is_feasible()
        };
        let status = if is_feasible {
            LpStatus::Optimal
        } else {
            self.start_dual(cold, run)
        };
        self.conclude(status, run)
    }

    fn needs_first_phase(&self) -> bool {
        let variables = &self.variables;
        (0..self.variable_count()).any(|v| {
            variables.dual_violation(v) > tolerance::DUAL && variables.range(v).is_infinite()
        })
    }

    /// Takes the outcome of a first run, where `Optimal` need only mean feasible, to
    /// one that needs no shift.
    pub(super) fn conclude(&mut self, mut status: LpStatus, run: &mut Run) -> LpStatus {
        for _ in 0..MOST_ROUNDS {
            if status != LpStatus::Optimal && status != LpStatus::Unbounded {
                if status != LpStatus::Cutoff {
                    self.answer.objective = self.lp.true_objective(self.running_objective);
                }
                return status;
            }
            self.restore_costs();
            if self.refresh_reduced_costs(run) || self.flags.bounds_shifted {
                self.restore_bounds();
                self.place_nonbasics();
                self.compute_values();
            }
            if !self.basics.is_feasible() {
                // After a ray, only feasibility is in question.
                if status == LpStatus::Unbounded {
                    self.force_dual_feasibility(true);
                }
                status = self.start_dual(false, run);
            } else if status == LpStatus::Unbounded {
                return status;
            } else if self.is_dual_feasible() {
                let objective = perron_kernels::dot(&self.lp.cost, &self.variables.value);
                self.answer.objective = self.lp.true_objective(objective);
                return if objective.is_finite() {
                    status
                } else {
                    LpStatus::Failed
                };
            } else {
                status = self.run_primal(run);
            }
        }
        LpStatus::Failed
    }

    /// Makes the factors and the reduced costs current. Returns whether that took a
    /// factorisation, which may have changed the basis.
    fn refresh_reduced_costs(&mut self, run: &mut Run) -> bool {
        if self.flags.factored && !self.flags.reduced_costs_hold {
            self.flags.factored = self.compute_reduced_costs() || self.factor.update_count() == 0;
        }
        let due = !self.flags.factored;
        if due {
            self.refactor(run);
            self.compute_reduced_costs();
        }
        due
    }

    fn start_dual(&mut self, cold: bool, run: &mut Run) -> LpStatus {
        if self.force_dual_feasibility(false) > 0 {
            if let Some(status) = self.reach_dual_feasibility(cold, run) {
                return status;
            }
        } else if cold {
            self.perturb_all_costs();
        }
        self.compute_values();
        self.run_dual(run)
    }

    /// The first dual phase. Under small boxes around zero every basis is dual
    /// feasible, and the optimum has the least dual infeasibility under the true
    /// bounds. What remains is shifted away; the primal simplex then finds the ray.
    fn reach_dual_feasibility(&mut self, cold: bool, run: &mut Run) -> Option<LpStatus> {
        let variables = &mut self.variables;
        for (lower, upper) in variables.lower.iter_mut().zip(&mut variables.upper) {
            (*lower, *upper) = match (lower.is_finite(), upper.is_finite()) {
                (true, true) => (0.0, 0.0),
                (true, false) => (0.0, 1.0),
                (false, true) => (-1.0, 0.0),
                (false, false) => (-FREE_WEIGHT, FREE_WEIGHT),
            };
        }
        if cold {
            self.perturb_all_costs();
        }
        self.flags.bounds_shifted = true;
        self.place_nonbasics();
        self.force_dual_feasibility(true);
        self.compute_values();
        let cutoff = std::mem::replace(&mut run.cutoff, f64::INFINITY);
        self.flags.objective_is_void = true;
        let status = self.run_dual(run);
        (run.cutoff, self.flags.objective_is_void) = (cutoff, false);
        self.restore_bounds();
        self.place_nonbasics();
        if status != LpStatus::Optimal {
            self.running_objective = f64::NEG_INFINITY;
            return Some(status);
        }
        self.refresh_reduced_costs(run);
        self.force_dual_feasibility(true);
        None
    }
}
