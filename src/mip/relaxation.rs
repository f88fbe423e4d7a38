//! The LP relaxation of a node: a simplex that follows a domain's integer bounds,
//! and whose verdicts are confirmed by a [`Proof`] before they are passed on. Over
//! continuous variables, the simplex's optimal value is taken on trust.

use std::sync::Arc;

use super::domain::{Bound, Domain};
use super::safe_bound::Proof;
use crate::lp::{Limits, LpStatus, Simplex, solve_cold};
use crate::model::{ColumnIndex, Control, Problem, RowIndex, SparseMatrix, Switch, tolerance};

/// Following shallow slopes may take this many ticks, and one part in this many of all work.
const SHARPENING_WORK: u64 = 1_000_000;
const SHARPENING_PARTS: u64 = 50;

/// A root that the simplex solves in this many ticks is a small part of any search, and the tree
/// does better from its vertex and edge weights than from a crossover's.
const SIMPLEX_HEAD_START: f64 = 2e8;

/// What the relaxation says about a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LpOutcome {
    /// The simplex holds an optimal vertex; no solution is below `bound`.
    Vertex {
        bound: f64,
    },
    /// No solution is at the cutoff or below: the proof exceeds `limit` everywhere.
    Refuted {
        limit: f64,
    },
    Unbounded,
    Interrupted,
    /// Numerical trouble: nothing is known.
    Trouble,
}

#[derive(Clone)]
pub(super) struct Relaxation {
    pub simplex: Simplex,
    /// The problem's rows, then the cuts. Its `columns` are not kept.
    pub rows: Arc<Problem>,
    /// The proof behind the last verdict.
    pub proof: Proof,
    is_all_integer: bool,
    extra_work: u64,
    sharpening_work: u64,
}

impl Relaxation {
    pub fn new(problem: &Problem) -> Self {
        Self {
            simplex: Simplex::new(problem),
            rows: Arc::new(Problem {
                columns: SparseMatrix::default(),
                ..problem.clone()
            }),
            proof: Proof::default(),
            is_all_integer: !problem.integer.contains(&false),
            extra_work: 0,
            sharpening_work: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.simplex.work() + self.extra_work
    }

    /// Takes over the domain's bounds on integers. Those that propagation put on
    /// continuous variables follow from the rows, and would only add degeneracy.
    pub fn follow(&mut self, domain: &mut Domain) {
        domain.drain_changed(|j, lower, upper| {
            if self.rows.integer[j] && self.simplex.column_bounds(ColumnIndex(j)) != (lower, upper)
            {
                self.simplex.set_column_bounds(ColumnIndex(j), lower, upper);
            }
        });
        if !self.rows.switches.is_empty() {
            self.follow_switches(|switch| domain.holds(Bound::turning_on(switch)));
        }
    }

    /// Bounds the continuous columns of the switches that are on, and frees the others.
    pub fn follow_switches(&mut self, is_on: impl Fn(Switch) -> bool) {
        let rows = &*self.rows;
        let bounds = rows.bounds_under(is_on);
        for j in rows
            .switches
            .iter()
            .map(|it| it.column)
            .filter(|&j| !rows.integer[j])
        {
            if self.simplex.column_bounds(ColumnIndex(j)) != bounds[j] {
                self.simplex
                    .set_column_bounds(ColumnIndex(j), bounds[j].0, bounds[j].1);
            }
        }
        self.extra_work += (bounds.len() + 2 * rows.switches.len()) as u64;
    }

    /// Solves the node in `domain`, where only values up to `cutoff` matter.
    pub fn solve(&mut self, domain: &mut Domain, cutoff: f64, control: &Control) -> LpOutcome {
        self.solve_with_pauses(domain, cutoff, false, &mut |_, _| true, control)
    }

    /// The same, but tells `pause` now and then of the ticks since its last call. It says
    /// whether to go on. Only the first solve of a `root` may use the interior-point method.
    pub fn solve_with_pauses(
        &mut self,
        domain: &mut Domain,
        cutoff: f64,
        root: bool,
        pause: &mut dyn FnMut(&Domain, u64) -> bool,
        control: &Control,
    ) -> LpOutcome {
        self.follow(domain);
        let limits = Limits {
            cutoff: cutoff + 10.0 * tolerance::EQUAL * cutoff.abs(),
            ..Limits::NONE
        };
        let turn = &mut |ticks: u64| pause(domain, ticks);
        let status = match root && self.simplex.is_cold() {
            true => solve_cold(&mut self.simplex, limits, SIMPLEX_HEAD_START, turn, control).0,
            false => self.simplex.solve_in_turns(limits, turn, control),
        };
        let mut verdict = self.confirm(status, domain, cutoff);
        if verdict == LpOutcome::Trouble {
            verdict = self.attempt(domain, cutoff, control);
        }
        if verdict == LpOutcome::Trouble {
            self.start_afresh();
            verdict = self.attempt(domain, cutoff, control);
        }
        let can_afford = self.sharpening_work <= SHARPENING_WORK + self.work() / SHARPENING_PARTS;
        if can_afford && self.may_hide_a_slope(verdict, domain, cutoff) {
            let before = self.work();
            verdict = match self.follow_shallow_slopes(control) {
                true => LpOutcome::Unbounded,
                false => self.attempt(domain, cutoff, control),
            };
            self.sharpening_work += self.work() - before;
        }
        verdict
    }

    /// Whether the verdict's bound rests on the dual tolerance: a slope within that adds up
    /// along a long edge.
    fn may_hide_a_slope(&self, verdict: LpOutcome, domain: &Domain, cutoff: f64) -> bool {
        let (rows, bluntness) = (&self.rows, self.proof.bluntness);
        let is_blunt = || {
            bluntness > 0.0
                && bluntness
                    > tolerance::sharp_share(&rows.cost, self.simplex.values(), rows.offset)
        };
        match verdict {
            LpOutcome::Vertex { bound } => {
                let value = self.simplex.objective();
                let size = value.abs().min((value - rows.offset).abs());
                let proven = match self.is_all_integer {
                    true => bound,
                    false => self.proof.least(domain),
                };
                is_blunt() || proven < value - tolerance::IMPROVEMENT * size.max(1.0)
            }
            LpOutcome::Refuted { limit } => limit == cutoff && is_blunt(),
            _ => false,
        }
    }

    /// Pivots on with a far finer tolerance. Returns whether that finds a ray, with a slope
    /// that is more than rounding.
    fn follow_shallow_slopes(&mut self, control: &Control) -> bool {
        let limits = self.simplex.magnify_costs();
        let is_unbounded = self.simplex.solve(limits, control) == LpStatus::Unbounded && {
            let ray = self.simplex.primal_ray().iter();
            let terms = ray.zip(&self.rows.cost).map(|(rate, cost)| rate * cost);
            terms.clone().sum::<f64>() < -tolerance::SHARP * terms.map(f64::abs).sum::<f64>()
        };
        self.simplex.set_costs(&self.rows.cost);
        is_unbounded
    }

    /// Solves within the simplex's own bounds, for a caller who prunes nothing.
    /// Returns whether there is a vertex below `cutoff`.
    pub fn solve_unproven(&mut self, cutoff: f64, control: &Control) -> bool {
        let limits = Limits {
            cutoff,
            ..Limits::NONE
        };
        self.simplex.solve(limits, control) == LpStatus::Optimal
    }

    /// A copy with the objective as one more row, kept at `cutoff` or less.
    pub fn with_objective_row(&self, cutoff: f64) -> Self {
        let mut copy = self.clone();
        let costs = self.rows.cost.iter().copied().enumerate();
        let mut row = SparseMatrix::default();
        row.push_outer(costs.filter(|&(_, cost)| cost != 0.0));
        copy.add_rows(&row, &[cutoff - self.rows.offset]);
        copy
    }

    /// Replaces the costs; the objective's constant stays.
    pub fn set_costs(&mut self, costs: &[f64]) {
        costs.clone_into(&mut Arc::make_mut(&mut self.rows).cost);
        self.simplex.set_costs(costs);
    }

    fn attempt(&mut self, domain: &Domain, cutoff: f64, control: &Control) -> LpOutcome {
        let status = self.simplex.solve(Limits::NONE, control);
        self.confirm(status, domain, cutoff)
    }

    fn confirm(&mut self, status: LpStatus, domain: &Domain, cutoff: f64) -> LpOutcome {
        match status {
            LpStatus::Optimal | LpStatus::Cutoff => {
                let duals = self.simplex.duals();
                self.extra_work += self.proof.combine(&self.rows, duals, 1.0, domain);
                let mut bound = self.proof.least(domain);
                if bound > cutoff {
                    return LpOutcome::Refuted { limit: cutoff };
                }
                if status == LpStatus::Cutoff {
                    return LpOutcome::Trouble;
                }
                // Branching cannot make up for a weak proof over continuous variables.
                if !self.is_all_integer {
                    bound = bound.max(self.simplex.objective());
                }
                LpOutcome::Vertex { bound }
            }
            LpStatus::Infeasible if self.confirms_infeasible(domain) => {
                LpOutcome::Refuted { limit: 0.0 }
            }
            LpStatus::Unbounded => LpOutcome::Unbounded,
            LpStatus::Interrupted => LpOutcome::Interrupted,
            _ => LpOutcome::Trouble,
        }
    }

    /// Whether the ray of a simplex that ended infeasible is a proof.
    pub fn confirms_infeasible(&mut self, domain: &Domain) -> bool {
        let ray = self.simplex.farkas_ray();
        self.extra_work += self.proof.combine(&self.rows, ray, 0.0, domain);
        self.proof.least(domain) > 0.0
    }

    fn start_afresh(&mut self) {
        let mut problem = Problem::clone(&self.rows);
        for j in 0..problem.column_count() {
            (problem.column_lower[j], problem.column_upper[j]) =
                self.simplex.column_bounds(ColumnIndex(j));
        }
        problem.index_columns();
        self.extra_work += self.simplex.work();
        self.simplex = Simplex::new(&problem);
    }

    pub fn set_row_upper(&mut self, RowIndex(row): RowIndex, upper: f64) {
        let rows = Arc::make_mut(&mut self.rows);
        rows.row_upper[row] = upper;
        self.simplex
            .set_row_bounds(RowIndex(row), rows.row_lower[row], upper);
    }

    /// Appends the rows `terms ≤ sides`.
    pub fn add_rows(&mut self, terms: &SparseMatrix, sides: &[f64]) {
        let rows = Arc::make_mut(&mut self.rows);
        for (outer, &side) in sides.iter().enumerate() {
            rows.push_row(f64::NEG_INFINITY, side, terms.entries(outer));
        }
        let lower = vec![f64::NEG_INFINITY; sides.len()];
        self.simplex.add_rows(terms, &lower, sides);
    }

    pub fn delete_rows(&mut self, keep: &[bool]) {
        let rows = Arc::make_mut(&mut self.rows);
        rows.rows.retain_outer(|row| keep[row]);
        for sides in [&mut rows.row_lower, &mut rows.row_upper] {
            let mut keep = keep.iter();
            sides.retain(|_| keep.next() == Some(&true));
        }
        self.simplex.delete_rows(keep);
    }
}
