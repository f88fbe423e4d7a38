//! The way into the store for every point that a search or a heuristic finds.

use super::heuristics::one_opt;
use super::tree::Context;
use crate::model::{Control, Problem, Technique, side_less, tolerance};
use crate::search::Verdict;

/// An integer's coefficient is a big M at this multiple of the row's continuous ones.
const BIG_M: f64 = 1e4;

impl Context<'_> {
    /// Offers a point to the store, and then what single moves make of it. It refuses a point
    /// that owes its value to the tolerance beside a big M, which the check alone would let pass.
    pub fn submit(&self, values: &[f64], work: &mut u64, control: &Control) -> Verdict {
        let (problem, store) = (self.problem, self.store);
        let is_mixed = !self.is_all_integer();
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
            && self.config.use_heuristics
            && let Some(call) = control.call(Technique::OneOpt)
        {
            *work += 3 * problem.rows.entry_count() as u64;
            if let Some(better) = one_opt::shifted(problem, values) {
                call.found((offer(&better) == Verdict::Improved).into());
            }
        }
        verdict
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
