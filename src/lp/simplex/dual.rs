//! The dual simplex, with steepest-edge pricing (Forrest and Goldfarb, 1992).
//!
//! It keeps the reduced costs feasible, shifting a cost where rounding spoils one, and pivots out
//! infeasible basic variables until none is left. The entering column, the weights' update and the
//! bound flips share one solve.

use super::basis::merit;
use super::budget::Run;
use super::dual_ratio::Violation;
use super::{LpStatus, Simplex};
use crate::lp::lu::Packed;
use crate::model::{Phase, tolerance};

/// The weight of a waiting row.
const POSTPONED: f64 = 1e30;

/// Weights are at least this, whatever cancellation says.
const LEAST_WEIGHT: f64 = 1e-4;

/// Costs are perturbed after this many pivots that made no progress.
const STALLS_BEFORE_PERTURBING: u32 = 40;

/// Pivots between two attempts to prove the cutoff.
const CUTOFF_RETRY: u64 = 10;

enum Iteration {
    Pivoted { stalled: bool },
    Again,
    Infeasible,
}

impl Simplex {
    /// Runs from dual feasible reduced costs and current values. `Optimal` is
    /// under the working costs.
    pub(super) fn run_dual(&mut self, run: &mut Run) -> LpStatus {
        self.flags.last_method = (!self.flags.objective_is_void).then_some(super::Method::Dual);
        let cutoff = (run.cutoff - self.lp.offset) * self.lp.cost_scale;
        let mut next_cutoff_test = 0;
        let mut checked_at = self.iterations;
        let mut stalls = 0;
        self.review_pricing();
        self.leaders.forget();
        loop {
            if !self.flags.factored || self.factor.is_stale(self.rebuild_work()) {
                self.refactor(run);
                self.compute_reduced_costs();
                self.force_dual_feasibility(true);
                self.compute_values();
                self.review_pricing();
                self.leaders.forget();
                checked_at = self.iterations;
            }
            if self.running_objective >= cutoff && self.iterations >= next_cutoff_test {
                next_cutoff_test = self.iterations + CUTOFF_RETRY;
                if self.proves_cutoff(run.cutoff) {
                    return LpStatus::Cutoff;
                }
            }
            run.lap(Phase::Rebuild);
            let leaving = self.choose_row();
            run.lap(Phase::Choose);
            let Some(position) = leaving else {
                if checked_at == self.iterations {
                    return LpStatus::Optimal;
                }
                checked_at = self.iterations;
                self.flags.factored = self.correct_values();
                self.leaders.forget();
                continue;
            };
            if let Some(status) = run.exhausted(self) {
                return status;
            }
            let iteration = self.dual_step(position, run);
            self.leaders.touch(position);
            match iteration {
                Iteration::Pivoted { stalled } => stalls += u32::from(stalled),
                Iteration::Again => {}
                Iteration::Infeasible => return LpStatus::Infeasible,
            }
            if stalls >= STALLS_BEFORE_PERTURBING {
                stalls = 0;
                self.perturb_costs();
            }
        }
    }

    fn choose_row(&mut self) -> Option<usize> {
        (self.leaders).choose(&self.basics.merit, &self.basics.weight, &mut self.work)
    }

    fn dual_step(&mut self, position: usize, run: &mut Run) -> Iteration {
        self.factor.btran_leaving(position, &mut self.inverse_row);
        let weight = self.leaving_weight();
        let assumed =
            std::mem::replace(&mut self.basics.weight[position], weight.max(LEAST_WEIGHT));
        run.lap(Phase::Btran);
        self.leaders.touch(position);
        if assumed < 0.25 * weight && self.choose_row() != Some(position) {
            return Iteration::Again;
        }
        self.price_within_bounds();
        run.lap(Phase::Price);

        let value = self.basics.value[position];
        let sign = if value > self.basics.ceiling[position] {
            1.0
        } else {
            -1.0
        };
        let violation = Violation {
            sign,
            excess: self.basics.merit[position].sqrt(),
        };
        let fresh = self.factor.update_count() == 0;
        let choose = |simplex: &mut Self, least_pivot: f64| {
            let chosen = simplex.ratio_test.choose(
                &simplex.pivot_row,
                &simplex.variables,
                violation,
                least_pivot,
            );
            simplex.work += 4 * simplex.ratio_test.candidate_count() as u64;
            chosen
        };
        let mut entering = choose(self, tolerance::DUAL_PIVOT[usize::from(fresh)]);
        run.lap(Phase::RatioTest);
        if entering.is_none() {
            if self.proves_infeasible(sign) {
                return Iteration::Infeasible;
            }
            entering = if fresh {
                choose(self, tolerance::DESPERATE_PIVOT)
            } else {
                None
            };
        }
        let pivot = entering.map_or(0.0, |entering| self.pivot_row.value[entering]);
        let last_chance = assumed >= 0.5 * POSTPONED;
        if pivot.abs() < tolerance::COMFORTABLE_PIVOT && !last_chance {
            self.basics.weight[position] = POSTPONED;
            return Iteration::Again;
        }
        match entering.and_then(|entering| self.dual_pivot(position, entering, sign, run)) {
            Some(stalled) => Iteration::Pivoted { stalled },
            None => {
                if fresh || last_chance {
                    self.basics.weight[position] = POSTPONED;
                }
                run.set_back(self);
                Iteration::Again
            }
        }
    }

    /// The squared norm of the leaving row of `B⁻¹`.
    #[inline]
    pub(super) fn leaving_weight(&self) -> f64 {
        self.inverse_row.first().map(|(_, x)| x * x).sum()
    }

    /// The share by which the pivot as computed by row and by column may differ.
    #[inline]
    pub(super) fn pivot_agreement(&self) -> f64 {
        match self.factor.update_count() {
            0 => tolerance::FRESH_AGREEMENT,
            _ => tolerance::PIVOT_AGREEMENT,
        }
    }

    /// Returns whether the step was degenerate, or `None` if the pivot is not to be trusted.
    fn dual_pivot(
        &mut self,
        position: usize,
        entering: usize,
        sign: f64,
        run: &mut Run,
    ) -> Option<bool> {
        if self.ratio_test.flips.is_empty() {
            let mut column = std::mem::take(&mut self.pair);
            let outcome = self.dual_pivot_with(&mut column, position, entering, sign, run);
            self.pair = column;
            outcome
        } else {
            let mut column = std::mem::take(&mut self.triple);
            let outcome = self.dual_pivot_with(&mut column, position, entering, sign, run);
            self.triple = column;
            outcome
        }
    }

    /// The sides of `column` are the entering column, the row of `B⁻¹` and, if `N` is 3, the flips.
    fn dual_pivot_with<const N: usize>(
        &mut self,
        column: &mut Packed<N>,
        position: usize,
        entering: usize,
        sign: f64,
        run: &mut Run,
    ) -> Option<bool> {
        let flipped = |values: [f64; N]| if N > 2 { values[N - 1] } else { 0.0 };
        self.factor.load::<N>(0, self.lp.columns.entries(entering));
        self.factor.load::<N>(1, self.inverse_row.first());
        for &flip in &self.ratio_test.flips {
            let change =
                self.variables.direction[flip as usize] * self.variables.range(flip as usize);
            let entries = self.lp.columns.entries(flip as usize);
            self.work += entries.len() as u64;
            self.factor
                .load::<N>(N - 1, entries.map(|(row, value)| (row, value * change)));
        }
        self.factor.ftran_entering(column);
        let at_pivot = column.get(position);
        run.lap(Phase::Ftran);
        let (pivot, row_pivot) = (at_pivot[0], self.pivot_row.value[entering]);
        let agrees = (pivot - row_pivot).abs() <= self.pivot_agreement() * row_pivot.abs();
        if !agrees {
            return None;
        }

        let variables = &mut self.variables;
        let leaving = self.basics.variable[position] as usize;
        let bound = if sign > 0.0 {
            variables.upper[leaving]
        } else {
            variables.lower[leaving]
        };
        let primal_step = (self.basics.value[position] - flipped(at_pivot) - bound) / pivot;
        for &flip in &self.ratio_test.flips {
            let (flip, before) = (flip as usize, variables.value[flip as usize]);
            variables.place(flip, variables.direction[flip] > 0.0);
            self.running_objective +=
                variables.reduced_cost[flip] * (variables.value[flip] - before);
        }
        let mut dual_step = variables.reduced_cost[entering] / row_pivot;
        if dual_step * sign < 0.0 {
            // Stepping back would spoil other reduced costs; shift this one to zero.
            let shift = variables.reduced_cost[entering];
            variables.cost[entering] -= shift;
            self.running_objective -= shift * variables.value[entering];
            self.flags.costs_shifted = true;
            dual_step = 0.0;
        } else if dual_step != 0.0 {
            self.running_objective += variables.reduced_cost[entering] * primal_step;
            self.pivot_row
                .add_to(&mut variables.reduced_cost, -dual_step);
        }
        variables.reduced_cost[entering] = 0.0;
        variables.reduced_cost[leaving] = -dual_step;
        self.flags.reduced_costs_hold = false;

        let basics = &mut self.basics;
        let rows = basics.value.len();
        let (value, weight, merits) = (
            &mut basics.value[..],
            &mut basics.weight[..rows],
            &mut basics.merit[..rows],
        );
        let (floor, ceiling) = (&basics.floor[..rows], &basics.ceiling[..rows]);
        let (pivot_weight, twice_inverse) = (weight[position] / (pivot * pivot), 2.0 / pivot);
        for (i, solved) in column.entries() {
            value[i] -= primal_step * solved[0] + flipped(solved);
            merits[i] = merit(value[i], floor[i], ceiling[i]);
            let updated =
                weight[i] + solved[0] * (solved[0] * pivot_weight - twice_inverse * solved[1]);
            weight[i] = if updated > LEAST_WEIGHT {
                updated
            } else {
                LEAST_WEIGHT
            };
        }
        weight[position] = pivot_weight.max(LEAST_WEIGHT);
        self.work += 3 * column.len() as u64;
        (self.leaders).touch_all(column.first().map(|it| it.0), column.len(), rows);

        self.exchange(
            position,
            entering,
            self.variables.value[entering] + primal_step,
            sign > 0.0,
        );
        self.factor.replace(position, pivot);
        self.iterations += 1;
        run.lap(Phase::Update);
        Some(dual_step.abs() < tolerance::ROUNDING)
    }
}
