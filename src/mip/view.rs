//! What a heuristic or a separator sees of a worker, and the ways in which it answers.
//!
//! A technique reads the node's relaxation and may try decisions on its domain. It cannot reach
//! the open nodes, the path to this one, or the other techniques.

use fastrand::Rng;

use super::domain::{Bound, Domain};
use super::heuristics::one_opt;
use super::relaxation::Relaxation;
use super::tree::{Context, RootVertex, Sharing};
use crate::model::{ColumnIndex, Control, Counter, Problem, Technique, side_less, tolerance};
use crate::search::Verdict;

/// An integer's coefficient is a big M at this multiple of the row's continuous ones.
const BIG_M: f64 = 1e4;

pub(super) struct View<'a> {
    pub context: &'a Context<'a>,
    pub control: &'a Control,
    pub root: &'a RootVertex,
    pub domain: &'a mut Domain,
    pub lp: &'a mut Relaxation,
    pub random: &'a mut Rng,
    /// Work that neither `domain` nor `lp` has counted.
    pub other_work: &'a mut u64,
    pub sharing: &'a mut Sharing,
}

impl View<'_> {
    pub fn work(&self) -> u64 {
        self.lp.work() + self.domain.work + *self.other_work
    }

    /// Offers a point to the store, and then what single moves make of it. It refuses a point
    /// that owes its value to the tolerance beside a big M, which the check alone would let pass.
    pub fn submit(&mut self, values: &[f64]) -> Verdict {
        let (problem, store) = (self.context.problem, self.context.store);
        let is_mixed = !self.context.is_all_integer();
        let offer = |point: &[f64]| {
            let value = is_mixed.then(|| problem.objective(point));
            let better = value.filter(|&value| value < store.value());
            match better.is_some_and(|value| leans_on_big_m(problem, point, value)) {
                true => Verdict::Rejected,
                false => store.offer(point),
            }
        };
        let verdict = offer(values);
        if verdict == Verdict::Improved
            && self.context.config.use_heuristics
            && let Some(call) = self.control.call(Technique::OneOpt)
        {
            *self.other_work += 3 * problem.rows.entry_count() as u64;
            if let Some(better) = one_opt::shifted(problem, values) {
                call.found((offer(&better) == Verdict::Improved).into());
            }
        }
        verdict
    }

    /// Offers the best point that has the integers of `values`.
    pub fn complete(&mut self, values: &[f64]) -> Verdict {
        let mut lp = self.lp.clone();
        let start = lp.work();
        for j in self.context.integers() {
            lp.simplex
                .set_column_bounds(ColumnIndex(j), values[j], values[j]);
        }
        let is_solved = lp.solve_unproven(self.context.store.cutoff(), self.control);
        *self.other_work += lp.work() - start + lp.rows.rows.entry_count() as u64;
        match is_solved {
            true => self.submit(lp.simplex.values()),
            false => Verdict::Rejected,
        }
    }

    /// Keeps the no-good that `analyse` finds in a contradiction.
    pub fn learn(&mut self, analyse: impl FnOnce(&mut Domain, &Relaxation) -> Option<Vec<Bound>>) {
        let context = self.context;
        if let Some(call) = self.control.call(Technique::ConflictAnalysis)
            && let Some(nogood) = analyse(self.domain, self.lp)
        {
            if let Some(debug_solution) = &context.config.debug_solution {
                debug_solution.check_nogood(&nogood, context.store);
            }
            call.found(1);
            self.control.add(Counter::Conflicts, 1);
            context.history.record_conflict(&nogood);
            self.domain.add_nogood(&nogood);
            self.sharing.post(nogood, context);
        }
    }
}

/// Whether the point, its integers rounded, misses a row with a big M by more than the simplex
/// would without the M, or by enough to pay. The check may let that pass, but the point's
/// `value` is too good.
fn leans_on_big_m(problem: &Problem, point: &[f64], value: f64) -> bool {
    (0..problem.row_count()).any(|i| {
        // `price` is the most that a unit of the row's sum can cost in its continuous variables.
        let (mut largest_term, mut largest, mut price) = (1.0_f64, [0.0_f64; 2], 0.0_f64);
        for (j, a) in problem.rows.entries(i) {
            let is_integer = problem.integer[j];
            largest[usize::from(is_integer)] = largest[usize::from(is_integer)].max(a.abs());
            if !is_integer {
                largest_term = largest_term.max((a * point[j]).abs());
                price = price.max((problem.cost[j] / a).abs());
            }
        }
        if largest[0] == 0.0 || largest[1] <= BIG_M * largest[0] {
            return false;
        }
        let products = problem
            .rows
            .entries(i)
            .map(|(j, a)| match problem.integer[j] {
                true => (a, point[j].round()),
                false => (a, point[j]),
            });
        let less_sum = |side: f64| side_less(side, products.clone());
        let miss = less_sum(problem.row_lower[i]).max(-less_sum(problem.row_upper[i]));
        let pays = miss > tolerance::CANCELLED * largest_term
            && miss * price > tolerance::IMPROVEMENT * value.abs().max(1.0);
        pays || miss > tolerance::PRIMAL * largest_term + 4.0 * f64::EPSILON * largest[1]
    })
}
