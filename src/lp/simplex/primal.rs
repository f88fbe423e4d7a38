//! The primal simplex, with Devex pricing and the ratio test of Harris (1973).
//!
//! It only ever starts from a feasible basis, which the dual simplex provides, and keeps it
//! feasible by shifting a bound where rounding spoils one. The parametric sweep makes its pivots
//! through [`Simplex::primal_step`] too.

use super::budget::Run;
use super::{LpStatus, Simplex};
use crate::model::{Phase, tolerance};

/// The weight of a column whose pivot was refused, so that the others go first.
const POSTPONED: f64 = 1e30;

/// Devex weights start again from 1 when one passes this.
const LARGEST_WEIGHT: f64 = 1e8;

/// Bounds are perturbed after this many pivots in a row that made no progress.
pub(super) const STALLS_BEFORE_PERTURBING: u32 = 30;

#[derive(Clone, Debug, Default)]
pub(super) struct PrimalWork {
    /// By variable: the squared violation of its reduced cost, and its Devex weight.
    merit: Vec<f64>,
    weight: Vec<f64>,
    /// By blocking row: its position, its room up to the tolerance, and its speed.
    blockers: Vec<(u32, f64)>,
    room: Vec<f64>,
    rate: Vec<f64>,
}

/// A nonbasic variable about to move.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub variable: usize,
    pub direction: f64,
    /// Break ties among leaving rows at random, which no cycle survives.
    pub at_random: bool,
    pub accept_small_pivot: bool,
}

pub(super) enum PrimalStep {
    Flipped,
    /// The pivot row is that of the old basis; `reduced_cost` is updated.
    Pivoted {
        leaving: usize,
        pivot: f64,
        stalled: bool,
    },
    Unbounded,
    /// Nothing moved: the factors are in doubt, or the pivot is small.
    Refused,
}

impl Simplex {
    /// Runs from feasible values and current reduced costs. The status is under the working bounds.
    pub(super) fn run_primal(&mut self, run: &mut Run) -> LpStatus {
        self.flags.last_method = Some(super::Method::Primal);
        self.primal.weight.clear();
        self.primal.weight.resize(self.variable_count(), 1.0);
        self.compute_primal_merits();
        let (mut checked_at, mut stalls) = (self.iterations, 0);
        loop {
            if self.refresh_for_primal(run) {
                self.compute_primal_merits();
                checked_at = self.iterations;
            }
            run.lap(Phase::Rebuild);
            let entering =
                (self.leaders).choose(&self.primal.merit, &self.primal.weight, &mut self.work);
            run.lap(Phase::Choose);
            let Some(variable) = entering else {
                if checked_at == self.iterations {
                    return LpStatus::Optimal;
                }
                checked_at = self.iterations;
                self.flags.factored = self.compute_reduced_costs() & self.correct_values();
                self.widen_basic_bounds(true);
                self.compute_primal_merits();
                continue;
            };
            if let Some(status) = run.exhausted(self) {
                return status;
            }
            let step = Move {
                variable,
                direction: -self.variables.reduced_cost[variable].signum(),
                at_random: false,
                accept_small_pivot: self.primal.weight[variable] >= POSTPONED,
            };
            self.leaders.touch(variable);
            match self.primal_step(step, run) {
                PrimalStep::Flipped => self.primal.merit[variable] = 0.0,
                PrimalStep::Pivoted {
                    leaving,
                    pivot,
                    stalled,
                } => {
                    self.update_devex(variable, leaving, pivot);
                    stalls = if stalled { stalls + 1 } else { 0 };
                }
                PrimalStep::Unbounded => return LpStatus::Unbounded,
                PrimalStep::Refused => self.primal.weight[variable] = POSTPONED,
            }
            if stalls >= STALLS_BEFORE_PERTURBING {
                stalls = 0;
                self.widen_basic_bounds(false);
            }
        }
    }

    /// Factors afresh and recomputes everything if that is due; returns whether it was.
    pub(super) fn refresh_for_primal(&mut self, run: &mut Run) -> bool {
        let due = !self.flags.factored || self.factor.is_stale(self.rebuild_work());
        if due {
            self.refactor(run);
            self.compute_reduced_costs();
            self.compute_values();
            self.widen_basic_bounds(true);
        }
        due
    }

    #[inline]
    fn primal_merit(&self, variable: usize) -> f64 {
        let violation = self.variables.dual_violation(variable);
        if violation > self.lp.dual_tolerance(variable) {
            violation * violation
        } else {
            0.0
        }
    }

    fn compute_primal_merits(&mut self) {
        let mut merit = std::mem::take(&mut self.primal.merit);
        merit.clear();
        merit.extend((0..self.variable_count()).map(|variable| self.primal_merit(variable)));
        self.primal.merit = merit;
        self.leaders.forget();
        self.count_column_work();
    }

    fn update_devex(&mut self, entering: usize, leaving: usize, pivot: f64) {
        let (mut merit, mut weight) = (
            std::mem::take(&mut self.primal.merit),
            std::mem::take(&mut self.primal.weight),
        );
        let reference = weight[entering].min(LARGEST_WEIGHT) / (pivot * pivot);
        self.pivot_row.for_each(|variable, alpha| {
            let candidate = alpha * alpha * reference;
            weight[variable] = if candidate > weight[variable] {
                candidate
            } else {
                weight[variable]
            };
            merit[variable] = self.primal_merit(variable);
        });
        (merit[entering], merit[leaving]) = (0.0, self.primal_merit(leaving));
        weight[leaving] = reference.max(1.0);
        if reference > LARGEST_WEIGHT {
            weight.fill(1.0);
            self.leaders.forget();
        }
        let (list, total) = (self.pivot_row.list(), merit.len());
        let changed = list
            .into_iter()
            .flatten()
            .map(|&it| it as usize)
            .chain([leaving]);
        (self.leaders).touch_all(changed, list.map_or(total, <[u32]>::len), total);
        (self.primal.merit, self.primal.weight) = (merit, weight);
    }

    /// Moves one nonbasic variable as far as feasibility allows.
    pub(super) fn primal_step(&mut self, step: Move, run: &mut Run) -> PrimalStep {
        let Move {
            variable: entering,
            direction,
            ..
        } = step;
        self.factor.load::<1>(0, self.lp.columns.entries(entering));
        self.factor.ftran_entering(&mut self.single);
        run.lap(Phase::Ftran);
        let blocker = self.primal_ratio_test(step);
        run.lap(Phase::RatioTest);
        let fresh = self.factor.update_count() == 0;
        let range = self.variables.range(entering);
        let Some((position, pivot, length)) = blocker.filter(|blocker| blocker.2 < range) else {
            if range < f64::INFINITY {
                self.move_basics(direction * range);
                self.variables.place(entering, direction > 0.0);
                self.iterations += 1;
                return PrimalStep::Flipped;
            }
            if !fresh {
                self.flags.factored = false;
                return PrimalStep::Refused;
            }
            self.export_primal_ray(entering, direction);
            return PrimalStep::Unbounded;
        };
        if pivot.abs() < tolerance::COMFORTABLE_PIVOT && !(step.accept_small_pivot && fresh) {
            self.flags.factored = !step.accept_small_pivot;
            return PrimalStep::Refused;
        }
        self.factor.btran_leaving(position, &mut self.inverse_row);
        run.lap(Phase::Btran);
        self.price();
        run.lap(Phase::Price);
        let agreement = self.pivot_agreement();
        let agrees = (pivot - self.pivot_row.value[entering]).abs() <= agreement * pivot.abs();
        if !agrees {
            run.set_back(self);
            return PrimalStep::Refused;
        }

        let leaving = self.basics.variable[position] as usize;
        let to_upper = direction * pivot < 0.0;
        if length < -tolerance::ROUNDING {
            // It is already past its bound: the bound moves, so that nothing else need.
            let bounds = if to_upper {
                &mut self.variables.upper
            } else {
                &mut self.variables.lower
            };
            bounds[leaving] = self.basics.value[position];
            self.flags.bounds_shifted = true;
        }
        let change = direction * length.max(0.0);
        self.move_basics(change);
        let reduced = &mut self.variables.reduced_cost;
        let dual_step = reduced[entering] / pivot;
        self.pivot_row.add_to(reduced, -dual_step);
        (reduced[entering], reduced[leaving]) = (0.0, -dual_step);
        self.flags.reduced_costs_hold = false;
        let weight = self.leaving_weight();
        self.basics.weight[position] = (weight / (pivot * pivot)).clamp(1e-4, 1e12);
        self.exchange(
            position,
            entering,
            self.variables.value[entering] + change,
            to_upper,
        );
        self.factor.replace(position, pivot);
        self.iterations += 1;
        run.lap(Phase::Update);
        PrimalStep::Pivoted {
            leaving,
            pivot,
            stalled: length < tolerance::STALLED,
        }
    }

    fn move_basics(&mut self, change: f64) {
        for (position, rate) in self.single.first() {
            self.basics
                .set_value(position, self.basics.value[position] - change * rate);
        }
        self.work += 6 * self.single.len() as u64;
    }

    /// The position that leaves, its pivot and the step to its bound.
    fn primal_ratio_test(&mut self, step: Move) -> Option<(usize, f64, f64)> {
        let (work, basics) = (&mut self.primal, &self.basics);
        work.blockers.clear();
        work.room.clear();
        work.rate.clear();
        for (position, pivot) in self.single.first() {
            let value = basics.value[position];
            let falls = step.direction * pivot > 0.0;
            let room = if falls {
                value - basics.floor[position]
            } else {
                basics.ceiling[position] - value
            };
            if pivot.abs() > tolerance::PRIMAL_PIVOT && room < f64::INFINITY {
                work.blockers.push((position as u32, pivot));
                work.room.push(room.max(0.0));
                work.rate.push(pivot.abs());
            }
        }
        let bound = perron_kernels::harris_bound(&work.room, &work.rate, 0.0);
        let (mut best, mut best_score) = (None, 0.0);
        for (&(position, pivot), &room) in work.blockers.iter().zip(&work.room) {
            if room - tolerance::PRIMAL > bound * pivot.abs() {
                continue;
            }
            let (position, variable) = (
                position as usize,
                basics.variable[position as usize] as usize,
            );
            let falls = step.direction * pivot > 0.0;
            let limit = if falls {
                self.variables.lower[variable]
            } else {
                self.variables.upper[variable]
            };
            let length = (basics.value[position] - limit) / (step.direction * pivot);
            let luck = if step.at_random {
                1e-3 + self.random.0.f64().powi(2)
            } else {
                1.0
            };
            if length <= bound * (1.0 + tolerance::ROUNDING) && pivot.abs() * luck > best_score {
                (best, best_score) = (Some((position, pivot, length)), pivot.abs() * luck);
            }
        }
        best
    }
}
