//! The rows of a problem in the form that propagation wants: each side as its own
//! `Σ a x ≤ b`, with the terms that can move the sum most in front.

use crate::model::{Problem, SparseMatrix, tolerance};

/// Sums of whole numbers are exact below this.
const EXACT_SUM: f64 = 1e15;

/// What all domains of one problem share. The last inequality is the objective.
#[derive(Debug, Default)]
pub(super) struct Inequalities {
    pub terms: SparseMatrix,
    /// For each term, how far it can move the sum within the problem's bounds.
    pub reach: Vec<f64>,
    pub side: Vec<f64>,
    /// The excess that still counts as no violation.
    pub tolerance: Vec<f64>,
    /// Whether updating the least sum, term by term, never rounds.
    pub is_exact: Vec<bool>,
    /// For each [`super::Bound::side`], the terms whose least value it sets.
    pub by_side: SparseMatrix,
    pub integer: Vec<bool>,
    /// The objective's constant, with the cost of the fixed variables.
    pub offset: f64,
}

impl Inequalities {
    pub fn new(problem: &Problem) -> Self {
        let mut result = Self {
            integer: problem.integer.clone(),
            ..Self::default()
        };
        let mut scratch = Vec::new();
        for i in 0..problem.row_count() {
            for (sign, side) in [(1.0, problem.row_upper[i]), (-1.0, problem.row_lower[i])] {
                if side.is_finite() {
                    scratch.extend(problem.rows.entries(i).map(|(j, a)| (j, sign * a, 0.0)));
                    result.push(problem, &mut scratch, sign * side);
                }
            }
        }
        result.offset = problem.offset;
        for (j, &cost) in problem.cost.iter().enumerate() {
            if problem.column_lower[j] == problem.column_upper[j] {
                result.offset += cost * problem.column_lower[j];
            } else if cost != 0.0 {
                scratch.push((j, cost, 0.0));
            }
        }
        result.push(problem, &mut scratch, f64::INFINITY);

        let mut sides = result.terms.clone();
        for (index, &a) in sides.index.iter_mut().zip(&sides.value) {
            *index = 2 * *index + u32::from(a < 0.0);
        }
        result.by_side = sides.transposed(2 * problem.column_count());
        result
    }

    pub fn objective(&self) -> usize {
        self.side.len() - 1
    }

    fn push(&mut self, problem: &Problem, terms: &mut Vec<(usize, f64, f64)>, side: f64) {
        let (mut size, mut largest, mut whole) = (0.0, 0.0_f64, true);
        for (j, a, reach) in terms.iter_mut() {
            let (lower, upper) = (problem.column_lower[*j], problem.column_upper[*j]);
            *reach = a.abs() * (upper - lower);
            size += a.abs() * lower.abs().max(upper.abs());
            largest = largest.max(a.abs());
            whole &= problem.integer[*j] && *a == a.trunc();
        }
        terms.sort_by(|a, b| b.2.total_cmp(&a.2));
        for (j, a, reach) in terms.drain(..) {
            self.terms.push_entry(j, a);
            self.reach.push(reach);
        }
        self.terms.end_outer();
        self.side.push(side);
        let scale = if largest > 0.0 { largest.min(1.0) } else { 1.0 };
        // The last place of a large side, or of the terms that reach it, may be worth more.
        let is_rounded = !whole && side.is_finite();
        let rounding = if is_rounded {
            tolerance::SUM_ERROR * side.abs()
        } else {
            0.0
        };
        self.tolerance
            .push(tolerance::FEASIBILITY * scale + rounding);
        self.is_exact.push(whole && size < EXACT_SUM);
    }
}
