//! What follows from a basis: its factors, its values and its reduced costs.

use super::budget::Run;
use super::{Basics, Simplex, Variables};
use crate::model::{BasisStatus, Counter, Phase, largest_size, tolerance};

impl Variables {
    /// Puts a nonbasic variable at its upper bound or its lower, or at the one it has.
    #[inline]
    pub(super) fn place(&mut self, variable: usize, at_upper: bool) {
        let (lower, upper) = (self.lower[variable], self.upper[variable]);
        let movable = f64::from(lower < upper);
        let (status, value, direction) =
            if upper < f64::INFINITY && (at_upper || lower == f64::NEG_INFINITY) {
                (BasisStatus::AtUpper, upper, -movable)
            } else if lower > f64::NEG_INFINITY {
                (BasisStatus::AtLower, lower, movable)
            } else {
                self.free.push(variable as u32);
                (BasisStatus::Free, 0.0, 0.0)
            };
        self.status[variable] = status;
        self.value[variable] = value;
        self.direction[variable] = direction;
    }

    /// How far a nonbasic variable's reduced cost is on the improving side.
    #[inline]
    pub(super) fn dual_violation(&self, variable: usize) -> f64 {
        let reduced_cost = self.reduced_cost[variable];
        if self.status[variable] == BasisStatus::Free {
            reduced_cost.abs()
        } else {
            -self.direction[variable] * reduced_cost
        }
    }

    #[inline]
    pub(super) fn range(&self, variable: usize) -> f64 {
        self.upper[variable] - self.lower[variable]
    }
}

/// The squared distance of `value` from `floor..ceiling`.
#[inline(always)]
pub(super) fn merit(value: f64, floor: f64, ceiling: f64) -> f64 {
    let (below, above) = (floor - value, value - ceiling);
    let outside = if below > above { below } else { above };
    let outside = if outside > 0.0 { outside } else { 0.0 };
    outside * outside
}

impl Basics {
    #[inline]
    pub(super) fn set_value(&mut self, position: usize, value: f64) {
        self.value[position] = value;
        self.merit[position] = merit(value, self.floor[position], self.ceiling[position]);
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.merit.iter().all(|&merit| merit == 0.0)
    }
}

impl Simplex {
    /// Copies a basic variable's bounds to its position.
    #[inline]
    pub(super) fn load_basic_bounds(&mut self, position: usize) {
        let variable = self.basics.variable[position] as usize;
        let tolerance = self.lp.primal_tolerance(variable);
        self.basics.floor[position] = self.variables.lower[variable] - tolerance;
        self.basics.ceiling[position] = self.variables.upper[variable] + tolerance;
    }

    /// Makes `entering` basic at `position` with this value, and places the one it displaces.
    #[inline]
    pub(super) fn exchange(
        &mut self,
        position: usize,
        entering: usize,
        value: f64,
        to_upper: bool,
    ) {
        let leaving = std::mem::replace(&mut self.basics.variable[position], entering as u32);
        let hash = |variable: u64| {
            (variable + 1)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .wrapping_pow(3)
                .rotate_left(29)
        };
        self.fingerprint ^= hash(entering as u64) ^ hash(leaving.into());
        if self.variables.status[entering] == BasisStatus::Free {
            self.variables
                .free
                .retain(|&free| free as usize != entering);
        }
        self.variables.status[entering] = BasisStatus::Basic;
        self.variables.direction[entering] = 0.0;
        self.variables.place(leaving as usize, to_upper);
        self.load_basic_bounds(position);
        self.basics.set_value(position, value);
    }

    /// Puts every nonbasic variable on a bound. False if some bounds are crossed.
    pub(super) fn place_nonbasics(&mut self) -> bool {
        let variables = &mut self.variables;
        variables.free.clear();
        let mut crossed = false;
        for variable in 0..variables.status.len() {
            crossed |= variables.range(variable) < -tolerance::PRIMAL;
            match variables.status[variable] {
                BasisStatus::Basic => variables.direction[variable] = 0.0,
                status => variables.place(variable, status == BasisStatus::AtUpper),
            }
        }
        self.work += 2 * variables.status.len() as u64;
        !crossed
    }

    /// Factors the basis, replacing dependent columns by sums of rows.
    pub(super) fn refactor(&mut self, run: &mut Run) {
        run.lap(Phase::Rebuild);
        let (variables, basics) = (&mut self.variables, &mut self.basics);
        let dependent = self.factor.factor(&self.lp.columns, &basics.variable);
        for &(position, _) in dependent {
            let (leaving, value) = (
                basics.variable[position as usize] as usize,
                basics.value[position as usize],
            );
            variables.place(
                leaving,
                variables.upper[leaving] - value < value - variables.lower[leaving],
            );
        }
        for &(position, row) in dependent {
            let entering = self.lp.column_count + row as usize;
            variables.free.retain(|&free| free as usize != entering);
            (variables.status[entering], variables.direction[entering]) = (BasisStatus::Basic, 0.0);
            basics.variable[position as usize] = entering as u32;
            basics.weight[position as usize] = 1.0;
        }
        if !dependent.is_empty() {
            self.flags.reduced_costs_hold = false;
            run.set_back(self);
        }
        self.flags.factored = true;
        run.control.add(Counter::Factorizations, 1);
        run.lap(Phase::Factor);
    }

    /// The ticks of recomputing values and reduced costs, which follows a factorisation.
    pub(super) fn rebuild_work(&self) -> usize {
        2 * self.lp.rows.entry_count() + 8 * self.variable_count()
    }

    /// Computes the basic values from the nonbasic ones.
    pub(super) fn compute_values(&mut self) {
        self.basics.value.fill(0.0);
        self.correct_values();
    }

    /// Moves the basic values by the residual of the equations, and returns whether
    /// that was small enough to trust the factors.
    pub(super) fn correct_values(&mut self) -> bool {
        let (variables, basics) = (&mut self.variables, &mut self.basics);
        for (&variable, &value) in basics.variable.iter().zip(&basics.value) {
            variables.value[variable as usize] = value;
        }
        let (columns, sums) = variables.value.split_at(self.lp.column_count);
        let residual = &mut self.by_row[..];
        residual.copy_from_slice(sums);
        for (column, &value) in columns.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let entries = self.lp.columns.entries(column);
            self.work += entries.len() as u64;
            entries.for_each(|(row, entry)| residual[row] -= entry * value);
        }
        let trusted = residual
            .iter()
            .all(|miss| miss.abs() <= tolerance::TRUSTED_RESIDUAL);
        let misses = residual.iter().copied().enumerate();
        self.factor.load::<1>(
            0,
            misses.filter(|miss| miss.1.abs() > tolerance::NEGLIGIBLE_RESIDUAL),
        );
        self.factor.ftran(&mut self.single);
        self.single
            .first()
            .for_each(|(position, change)| basics.value[position] += change);
        for position in 0..self.row_count() {
            let value = self.basics.value[position];
            self.variables.value[self.basics.variable[position] as usize] = value;
            self.load_basic_bounds(position);
            self.basics.set_value(position, value);
        }
        self.running_objective = perron_kernels::dot(&self.variables.cost, &self.variables.value);
        self.work += (self.variable_count() + 4 * self.row_count()) as u64;
        trusted
    }

    /// Computes the reduced costs of the working costs; returns whether to trust them.
    pub(super) fn compute_reduced_costs(&mut self) -> bool {
        let mut reduced = std::mem::take(&mut self.variables.reduced_cost);
        reduced.copy_from_slice(&self.variables.cost);
        let trusted = self.reduce(&mut reduced);
        self.variables.reduced_cost = reduced;
        self.flags.reduced_costs_hold = true;
        trusted
    }

    /// Turns costs into reduced costs; returns whether those of the basis came out as zero.
    pub(super) fn reduce(&mut self, costs: &mut [f64]) -> bool {
        let largest = self.subtract_duals(costs);
        self.lp.dual_noise = 8.0 * f64::EPSILON * largest;
        let mut trusted = true;
        for &variable in &self.basics.variable {
            let miss = std::mem::take(&mut costs[variable as usize]);
            trusted &= miss.abs() <= tolerance::TRUSTED_RESIDUAL * (1.0 + 1e-4 * largest);
        }
        trusted
    }

    /// Subtracts `[A −I]ᵀ y`, for the duals `y` of these costs. Returns the largest dual.
    pub(super) fn subtract_duals(&mut self, costs: &mut [f64]) -> f64 {
        let basic_costs = self
            .basics
            .variable
            .iter()
            .map(|&variable| costs[variable as usize]);
        self.factor.btran(
            basic_costs.enumerate().filter(|cost| cost.1 != 0.0),
            &mut self.single,
        );
        self.work += (self.lp.add_rows_to(costs, &self.single, -1.0) + costs.len()) as u64;
        largest_size(self.single.first().map(|entry| entry.1))
    }

    /// Whether no reduced cost could improve the objective.
    pub(super) fn is_dual_feasible(&self) -> bool {
        let variables = &self.variables;
        let is_fine = |v: usize| variables.dual_violation(v) <= self.lp.dual_tolerance(v);
        let mut signed = variables
            .direction
            .iter()
            .zip(&variables.reduced_cost)
            .enumerate();
        signed.all(|(v, (direction, cost))| direction * cost >= 0.0 || is_fine(v))
            && variables.free.iter().all(|&v| is_fine(v as usize))
    }
}
