//! Strong branching (Applegate and others, 1995): a few pivots under changed bounds, then back to
//! the optimum.
//!
//! The state is saved once for all trials from one optimum, and the factors are rolled back rather
//! than copied.

use super::budget::Run;
use super::{Basics, Flags, Limits, LpStatus, Simplex, Variables};
use crate::lp::lu::FactorMark;
use crate::model::{ColumnIndex, Control};

/// The outcome of [`Simplex::try_bounds`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    pub status: LpStatus,
    /// As [`Simplex::objective`] would give it.
    pub objective: f64,
    pub iterations: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Checkpoint {
    held: bool,
    variables: Variables,
    basics: Basics,
    flags: Flags,
    mark: FactorMark,
    running_objective: f64,
}

impl Checkpoint {
    #[inline]
    pub fn forget(&mut self) {
        self.held = false;
    }
}

impl Variables {
    /// Copies all that a pivot changes; costs and bounds have their own undoing.
    fn copy_from(&mut self, other: &Self) {
        self.status.clone_from(&other.status);
        self.direction.clone_from(&other.direction);
        self.value.clone_from(&other.value);
        self.reduced_cost.clone_from(&other.reduced_cost);
        self.free.clone_from(&other.free);
    }
}

impl Basics {
    fn copy_from(&mut self, other: &Self) {
        self.variable.clone_from(&other.variable);
        self.value.clone_from(&other.value);
        self.floor.clone_from(&other.floor);
        self.ceiling.clone_from(&other.ceiling);
        self.merit.clone_from(&other.merit);
        self.weight.clone_from(&other.weight);
    }
}

impl Simplex {
    /// Solves with other bounds on one column, then restores the bounds, the basis
    /// and the last answer. Call it after `Optimal`.
    pub fn try_bounds(
        &mut self,
        ColumnIndex(column): ColumnIndex,
        lower: f64,
        upper: f64,
        limits: Limits,
        control: &Control,
    ) -> Trial {
        let mut run = Run::new(self, limits, control);
        if !self.checkpoint.held {
            self.save(limits, &mut run);
        }
        let (old_lower, old_upper) = self.column_bounds(ColumnIndex(column));
        let (objective, iterations) = (self.answer.objective, self.iterations);
        self.set_bounds(column, lower, upper);
        let position = self
            .basics
            .variable
            .iter()
            .position(|&v| v as usize == column);
        let status = match position {
            Some(position) if lower <= upper => {
                self.load_basic_bounds(position);
                self.basics.set_value(position, self.basics.value[position]);
                let status = self.run_dual(&mut run);
                self.conclude(status, &mut run)
            }
            _ => self.optimize(&mut run),
        };
        let trial = Trial {
            status,
            objective: self.answer.objective,
            iterations: self.iterations - iterations,
        };
        self.answer.objective = objective;
        self.set_bounds(column, old_lower, old_upper);
        self.restore(&mut run);
        run.settle(self);
        trial
    }

    fn save(&mut self, limits: Limits, run: &mut Run) {
        // Factoring now is cheaper than twice in each trial.
        if !self.flags.factored || self.factor.update_count() as u64 > limits.iterations.min(10) {
            self.refactor(run);
        }
        // The caller may have changed bounds since the optimum.
        self.restore_costs();
        self.restore_bounds();
        self.place_nonbasics();
        if !self.flags.reduced_costs_hold {
            self.compute_reduced_costs();
        }
        self.force_dual_feasibility(false);
        self.compute_values();
        let checkpoint = &mut self.checkpoint;
        checkpoint.variables.copy_from(&self.variables);
        checkpoint.basics.copy_from(&self.basics);
        (checkpoint.flags, checkpoint.mark) = (self.flags, self.factor.mark());
        checkpoint.running_objective = self.running_objective;
        checkpoint.held = true;
    }

    fn restore(&mut self, run: &mut Run) {
        self.restore_costs();
        self.restore_bounds();
        self.variables.copy_from(&self.checkpoint.variables);
        self.basics.copy_from(&self.checkpoint.basics);
        (self.flags, self.running_objective) =
            (self.checkpoint.flags, self.checkpoint.running_objective);
        self.work += self.variable_count() as u64;
        self.checkpoint.held = self.factor.roll_back(self.checkpoint.mark);
        if !self.checkpoint.held {
            self.refactor(run);
        }
    }
}
