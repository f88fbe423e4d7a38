//! A problem in whole numbers: rows, clauses and at-most-one groups over bounded integers.
//!
//! Continuous variables are counted on a [`grid`]. Sums that choose one of several weights get a
//! variable of their own, an [`encoding`]. The last variable bounds the objective from above.

mod encoding;
mod grid;

use super::atom::Atom;
use crate::graph::Adjacency;
use crate::model::{Problem, common_divisor, largest_size, tolerance};
use crate::search::{LARGEST_DECIMAL, common_step, steps_within};
use encoding::Encodings;

/// No bound is larger, so that the difference of two fits in 32 bits.
const LARGEST_BOUND: f64 = 1e9;
/// No row's terms add up to more, so that its sum is exact in a double too.
const LARGEST_SUM: f64 = 1e15;
/// A row with no common step is rounded so that its largest coefficient is this.
const ROUNDED_SIZE: f64 = 1e6;

/// Variables with their coefficients.
type Sum = Vec<(usize, i64)>;

/// `Σ weight × view ≤ side`, with positive weights.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub terms: Vec<(u32, i64)>,
    pub side: i64,
}

#[derive(Debug, Default)]
pub(super) struct Model {
    /// The least value of each view.
    pub bounds: Vec<i32>,
    pub rows: Vec<Row>,
    pub clauses: Adjacency<Atom>,
    /// At most one atom of each holds.
    pub groups: Adjacency<Atom>,
    /// Whether a value that no point of the model reaches is beyond the problem too.
    pub is_exact: bool,
    /// Whether a missing bound had to be made up. A cutoff may supply it later.
    pub is_clamped: bool,
    /// For each column, how many of its variable's units make one of its own.
    parts: Vec<f64>,
    /// Each variable past the columns is a constant plus a sum of earlier ones.
    definitions: Vec<(i64, Sum)>,
    /// The objective is `offset` plus `step` times the last variable.
    offset: f64,
    step: f64,
}

impl Model {
    /// `range` gives bounds that every wanted solution keeps. `None` if the numbers are too large.
    pub fn new(problem: &Problem, range: impl Fn(usize) -> (f64, f64)) -> Option<Self> {
        let (parts, is_exact) = grid::choose(problem);
        let mut model = Self {
            is_exact,
            parts: (problem.integer.iter())
                .map(|&is_integer| if is_integer { 1.0 } else { parts })
                .collect(),
            ..Self::default()
        };
        model.read_bounds(problem, range)?;
        let mut sums = Vec::new();
        for i in 0..problem.row_count() {
            let sides = [-problem.row_lower[i], problem.row_upper[i]];
            let (sum, step, error) = model.in_steps(problem.rows.entries(i))?;
            let size = step * model.size_of(&sum);
            // A side too far to count is past every sum.
            let most = |side: f64| match error == 0.0 {
                true => steps_within(side, step, size).unwrap_or((side / step).ceil()),
                false => ((side + tolerance::FEASIBILITY) / step + error).ceil(),
            };
            sums.push((sum, sides.map(|side| most(side).clamp(-4e18, 4e18) as i64)));
        }
        let mut encodings = Encodings::new(&mut model, &sums);
        for (sum, sides) in sums {
            let (sum, constant) = encodings.shorten(&mut model, sum);
            model.add_row(&sum, -1, sides[0] + constant);
            model.add_row(&sum, 1, sides[1] - constant);
        }
        model.read_objective(problem, &mut encodings)?;
        Some(model)
    }

    fn read_bounds(
        &mut self,
        problem: &Problem,
        range: impl Fn(usize) -> (f64, f64),
    ) -> Option<()> {
        let limits = [&problem.row_lower, &problem.row_upper]
            .into_iter()
            .flatten();
        let far = 100.0 * largest_size(limits.copied().filter(|it| it.is_finite())).max(100.0);
        for j in 0..problem.column_count() {
            let ((lower, upper), parts) = (range(j), self.parts[j]);
            let ends = [lower, -upper].map(|end| self.least_on_grid(j, end));
            for (end, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
                let is_missing = end < -LARGEST_BOUND;
                let made_up = ((-other).min(0.0) - parts * far).max(-LARGEST_BOUND);
                self.is_clamped |= is_missing;
                let end = if is_missing { made_up } else { end };
                (end <= LARGEST_BOUND && end <= -other).then(|| self.bounds.push(end as i32))?;
            }
        }
        self.is_exact &= !self.is_clamped;
        Some(())
    }

    /// A lower bound on a column or on its negative, rounded inward to its variable's units.
    fn least_on_grid(&self, column: usize, bound: f64) -> f64 {
        (self.parts[column] * bound - tolerance::NOTABLE).ceil()
    }

    /// The terms as whole multiples of a step, the step, and how many steps rounding can be worth.
    fn in_steps(&self, terms: impl Iterator<Item = (usize, f64)>) -> Option<(Sum, f64, f64)> {
        let terms: Vec<_> = terms.map(|(j, a)| (j, a / self.parts[j])).collect();
        let sizes: Vec<f64> = terms.iter().map(|term| term.1.abs()).collect();
        let total: f64 = terms.iter().map(|&(j, a)| a.abs() * self.extent(j)).sum();
        let exact = match sizes.iter().all(|&size| size == sizes[0]) {
            true => Some(sizes.first().copied().unwrap_or(1.0)),
            false => common_step(&sizes),
        };
        let is_whole = sizes.iter().all(|size| size.fract() == 0.0);
        let most_steps = if is_whole {
            LARGEST_SUM
        } else {
            LARGEST_DECIMAL
        };
        let exact = exact.filter(|step| total <= most_steps * step);
        let coarse = (largest_size(sizes.into_iter()) / ROUNDED_SIZE).max(total / LARGEST_SUM);
        let step = exact.unwrap_or(coarse);
        let loss = |&(j, a): &(usize, f64)| (a / step - (a / step).round()).abs() * self.extent(j);
        let error = exact.map_or_else(|| 1.0 + terms.iter().map(loss).sum::<f64>(), |_| 0.0);
        let whole = terms.iter().map(|&(j, a)| (j, (a / step).round() as i64));
        (step.is_normal()).then(|| (whole.filter(|term| term.1 != 0).collect(), step, error))
    }

    fn read_objective(&mut self, problem: &Problem, encodings: &mut Encodings) -> Option<()> {
        let costs = problem.cost.iter().copied().enumerate();
        let (mut sum, mut step, error) = self.in_steps(costs.filter(|term| term.1 != 0.0))?;
        let coarsening = (self.size_of(&sum) / LARGEST_BOUND).ceil();
        self.is_exact &= error == 0.0 && coarsening <= 1.0;
        if coarsening > 1.0 {
            step *= coarsening;
            sum.iter_mut().for_each(|term| term.1 /= coarsening as i64);
            sum.retain(|term| term.1 != 0);
        }
        let (least, most) = (self.least(&sum, 1), -self.least(&sum, -1));
        let (mut short, constant) = encodings.shorten(self, sum.clone());
        short.push((self.define(0, sum, least as i32, most as i32), -1));
        self.add_row(&short, 1, -constant);
        (self.offset, self.step) = (problem.offset, step);
        Some(())
    }

    fn define(&mut self, constant: i64, sum: Sum, lower: i32, upper: i32) -> usize {
        self.definitions.push((constant, sum));
        self.bounds.extend([lower, -upper]);
        self.variable_count() - 1
    }

    /// Adds `sign × sum ≤ side`, as a clause or a group if it is one.
    fn add_row(&mut self, sum: &Sum, sign: i64, side: i64) {
        if side >= -self.least(sum, -sign) {
            return;
        }
        let mut slack = side - self.least(sum, sign);
        let free = sum.iter().filter(|term| self.width(2 * term.0) > 0);
        let mut terms: Vec<_> = free.map(|&(j, a)| view_of(j, sign * a)).collect();
        let divisor = terms
            .iter()
            .map(|term| term.1)
            .fold(0, common_divisor)
            .max(1);
        terms.iter_mut().for_each(|term| term.1 /= divisor);
        slack = slack.div_euclid(divisor);
        let reach = |&(view, weight): &(u32, i64)| weight * self.width(view as usize);
        terms.sort_unstable_by_key(|term| -reach(term));
        let is_binary = terms.iter().all(|term| self.width(term.0 as usize) == 1);
        let total: i64 = terms.iter().map(reach).sum();
        let floor = |view: u32| self.bounds[view as usize];
        let raised = (terms.iter()).map(|&(view, _)| Atom::new(view as usize, floor(view) + 1));
        match terms[..] {
            _ if slack < 0 => self.clauses.push([]),
            [.., (_, least)] if is_binary && total - least <= slack => {
                self.clauses.push(raised.map(|atom| !atom));
            }
            [(_, most), .., (_, a), (_, b)] if is_binary && most <= slack && a + b > slack => {
                self.groups.push(raised);
            }
            _ => {
                let least: i64 = terms.iter().map(|it| it.1 * i64::from(floor(it.0))).sum();
                let side = least + slack;
                self.rows.push(Row { terms, side });
            }
        }
    }

    fn width(&self, view: usize) -> i64 {
        -i64::from(self.bounds[view]) - i64::from(self.bounds[view ^ 1])
    }

    fn extent(&self, j: usize) -> f64 {
        f64::from(
            self.bounds[2 * j]
                .abs()
                .max(self.bounds[2 * j + 1].abs())
                .max(1),
        )
    }

    fn size_of(&self, sum: &Sum) -> f64 {
        let sizes = sum.iter().map(|&(j, a)| a.abs() as f64 * self.extent(j));
        sizes.sum()
    }

    /// The least value of `sign × sum`.
    fn least(&self, sum: &Sum, sign: i64) -> i64 {
        let terms = sum.iter().map(|&(j, a)| view_of(j, sign * a));
        (terms.map(|(view, weight)| weight * i64::from(self.bounds[view as usize]))).sum()
    }

    pub fn variable_count(&self) -> usize {
        self.bounds.len() / 2
    }

    pub fn objective(&self) -> usize {
        self.variable_count() - 1
    }

    /// The columns with a cost, and that cost in steps.
    pub fn costs(&self) -> impl Iterator<Item = (usize, i64)> {
        self.definitions
            .last()
            .into_iter()
            .flat_map(|it| &it.1)
            .copied()
    }

    /// About the ticks of one pass over it.
    pub fn size(&self) -> u64 {
        let terms: usize = self.rows.iter().map(|row| row.terms.len()).sum();
        (terms + self.clauses.items.len() + self.groups.items.len() + self.bounds.len()) as u64
    }

    /// The problem's objective where the model's is `k`.
    pub fn value_of(&self, k: i32) -> f64 {
        self.offset + self.step * f64::from(k)
    }

    /// The greatest `k` whose value is within `cutoff`.
    pub fn most_within(&self, cutoff: f64) -> i32 {
        let noise = tolerance::SUM_ERROR * (cutoff.abs() + self.offset.abs()) / self.step;
        let k = (cutoff - self.offset) / self.step + noise + tolerance::NOTABLE;
        k.floor().clamp(-LARGEST_BOUND - 1.0, LARGEST_BOUND) as i32
    }

    /// The atoms that keep a column within these bounds.
    pub fn atoms_within(&self, column: usize, (lower, upper): (f64, f64)) -> [Atom; 2] {
        [(0, lower), (1, -upper)].map(|(side, end)| {
            let end = self.least_on_grid(column, end);
            Atom::new(
                2 * column + side,
                end.clamp(-LARGEST_BOUND, LARGEST_BOUND + 1.0) as i32,
            )
        })
    }

    /// The point nearest to values of the columns.
    pub fn point_near(&self, values: &[f64]) -> Vec<i32> {
        let scaled = values.iter().zip(&self.parts).map(|(x, parts)| x * parts);
        let mut point: Vec<i32> = scaled.map(|x| x.round() as i32).collect();
        for (constant, sum) in &self.definitions {
            let terms = sum.iter().map(|&(j, a)| a as f64 * f64::from(point[j]));
            point.push((*constant as f64 + terms.sum::<f64>()) as i32);
        }
        point
    }

    pub fn values_at(&self, point: &[i32]) -> Vec<f64> {
        let columns = point.iter().zip(&self.parts);
        columns.map(|(&x, parts)| f64::from(x) / parts).collect()
    }
}

/// A term as a view with a positive weight.
fn view_of(variable: usize, coefficient: i64) -> (u32, i64) {
    (
        2 * variable as u32 + u32::from(coefficient < 0),
        coefficient.abs(),
    )
}
