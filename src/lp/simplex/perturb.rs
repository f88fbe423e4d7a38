//! Small changes to costs and bounds that break ties or restore feasibility, and their undoing.
//!
//! They touch only the working copies. No status is reported until they are
//! undone, or has been proven without them.

use super::{Simplex, Variables};
use crate::model::{BasisStatus, tolerance};

/// The size of a cost perturbation, relative to the cost.
const COST_PERTURBATION: f64 = 5e-7;

/// The size of a bound perturbation, relative to the bound.
const BOUND_PERTURBATION: f64 = 1e-6;

/// A generator with a fixed seed, so that a solve can be repeated.
#[derive(Clone, Debug)]
pub(super) struct Random(pub fastrand::Rng);

impl Default for Random {
    fn default() -> Self {
        Self(fastrand::Rng::with_seed(0x5eed))
    }
}

impl Variables {
    /// Takes a reduced cost just onto its feasible side.
    fn shift_cost(&mut self, variable: usize, random: &mut Random) {
        let target = self.direction[variable] * tolerance::DUAL * (1.0 + random.0.f64());
        self.cost[variable] += target - self.reduced_cost[variable];
        self.reduced_cost[variable] = target;
    }
}

impl Simplex {
    /// Moves the reduced costs that are near zero further onto their feasible side.
    pub(super) fn perturb_costs(&mut self) {
        let variables = &mut self.variables;
        for variable in 0..variables.cost.len() {
            let direction = variables.direction[variable];
            let size = COST_PERTURBATION * (1.0 + self.lp.cost[variable].abs());
            if direction != 0.0 && direction * variables.reduced_cost[variable] < size {
                let shift = direction * size * (1.0 + self.random.0.f64());
                variables.cost[variable] += shift;
                variables.reduced_cost[variable] += shift;
                self.running_objective += shift * variables.value[variable];
            }
        }
        self.flags.costs_shifted = true;
        self.work += variables.cost.len() as u64;
    }

    /// Perturbs the cost of every column that can move, ahead of a long solve.
    pub(super) fn perturb_all_costs(&mut self) {
        let variables = &mut self.variables;
        for column in 0..self.lp.column_count {
            let size = COST_PERTURBATION * (1.0 + self.lp.cost[column].abs());
            let shift = variables.direction[column] * size * (1.0 + self.random.0.f64());
            variables.cost[column] += shift;
            variables.reduced_cost[column] += shift;
        }
        self.flags.costs_shifted = true;
    }

    /// Flips boxed variables to the bound that their reduced cost wants. The others
    /// that are wrong get their cost shifted if `shift`; else they are counted.
    pub(super) fn force_dual_feasibility(&mut self, shift: bool) -> usize {
        let variables = &mut self.variables;
        let mut wrong = 0;
        for variable in 0..variables.cost.len() {
            if variables.dual_violation(variable) <= tolerance::DUAL {
                continue;
            }
            let direction = variables.direction[variable];
            if variables.range(variable) < f64::INFINITY {
                variables.place(variable, direction > 0.0);
            } else if shift {
                variables.shift_cost(variable, &mut self.random);
                self.flags.costs_shifted = true;
            } else {
                wrong += 1;
            }
        }
        self.work += variables.cost.len() as u64;
        wrong
    }

    /// Shifts the cost of every variable whose reduced cost is wrong, and so moves no value.
    pub(super) fn shift_wrong_costs(&mut self) {
        for variable in 0..self.variable_count() {
            if self.variables.dual_violation(variable) > tolerance::DUAL {
                self.variables.shift_cost(variable, &mut self.random);
                self.flags.costs_shifted = true;
            }
        }
    }

    pub(super) fn restore_costs(&mut self) {
        if std::mem::take(&mut self.flags.costs_shifted) {
            self.variables.cost.copy_from_slice(&self.lp.cost);
            self.flags.reduced_costs_hold = false;
        }
    }

    /// Widens the bounds that basic variables sit on or beyond, so that each can move.
    /// With `only_violated`, those they merely sit on stay.
    pub(super) fn widen_basic_bounds(&mut self, only_violated: bool) {
        for position in 0..self.row_count() {
            if only_violated && self.basics.merit[position] == 0.0 {
                continue;
            }
            let (variable, value) = (
                self.basics.variable[position] as usize,
                self.basics.value[position],
            );
            let size = if only_violated {
                tolerance::PRIMAL
            } else {
                BOUND_PERTURBATION * (1.0 + value.abs())
            };
            let room = size * (1.0 + self.random.0.f64());
            let variables = &mut self.variables;
            variables.lower[variable] = variables.lower[variable].min(value - room);
            variables.upper[variable] = variables.upper[variable].max(value + room);
            self.flags.bounds_shifted = true;
            self.load_basic_bounds(position);
            self.basics.merit[position] = 0.0;
        }
    }

    /// The nonbasic variables must be placed again afterwards.
    pub(super) fn restore_bounds(&mut self) {
        if std::mem::take(&mut self.flags.bounds_shifted) {
            self.variables.lower.copy_from_slice(&self.lp.lower);
            self.variables.upper.copy_from_slice(&self.lp.upper);
        }
    }

    /// Gives each fixed nonbasic variable the side that its reduced cost wants, so
    /// that the basis stays dual feasible when it is released.
    pub(super) fn orient_fixed_variables(&mut self) {
        let variables = &mut self.variables;
        for ((status, &direction), &cost) in variables
            .status
            .iter_mut()
            .zip(&variables.direction)
            .zip(&variables.reduced_cost)
        {
            if direction == 0.0
                && matches!(status, BasisStatus::AtLower | BasisStatus::AtUpper)
                && cost != 0.0
            {
                *status = if cost < 0.0 {
                    BasisStatus::AtUpper
                } else {
                    BasisStatus::AtLower
                };
            }
        }
    }
}
