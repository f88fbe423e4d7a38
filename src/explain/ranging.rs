//! Sensitivity analysis: how far one number of a linear program may move before its optimal basis
//! changes (Chvátal, 1983, chapter 10).
//!
//! Each row of the tableau gives the range of its basic variable's cost, and narrows the ranges of
//! the bounds at which the nonbasic variables rest.

use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::{
    BasisStatus, Control, Error, Options, Problem, Program, Result, Solution, guarded,
    largest_size, tolerance,
};

/// The least and greatest value that each number may take, while the others stay as they are.
///
/// The range of a row or a variable is that of the limit at which it rests: both, if they are equal.
/// For a basic one it is that of its nearer limit, which may come up to its value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranging {
    /// For each variable, the costs at which the solution stays optimal.
    pub costs: Vec<[f64; 2]>,
    /// For each variable, the bounds at which its reduced cost holds.
    pub bounds: Vec<[f64; 2]>,
    /// For each row, the sides at which its dual holds.
    pub sides: Vec<[f64; 2]>,
}

/// Ranges the basis of `solution`, the optimal answer to the linear `program`. Of `options`, only
/// the limits count.
///
/// # Errors
/// [`Error::Invalid`] when the answer has no optimal basis of this program, or a limit comes first.
pub fn ranging(program: &Program, solution: &Solution, options: &Options) -> Result<Ranging> {
    let fits = |basis: &&crate::Basis| {
        (basis.columns.len(), basis.rows.len()) == (program.cost.len(), program.row_lower.len())
    };
    let is_linear = !program.integer.contains(&true) && program.logic.is_empty();
    let basis = solution.duals.as_ref().map(|it| &it.basis).filter(fits);
    let Some(basis) = basis.filter(|_| is_linear) else {
        let cause = "ranging needs the optimal answer to a linear program";
        return Err(Error::Invalid(cause.into()));
    };
    let (control, problem) = (Control::new(options), Problem::from_program(program));
    guarded(|| {
        let mut simplex = Simplex::new(&problem);
        simplex.load_statuses(&[&basis.columns[..], &basis.rows].concat());
        let is_solved = simplex.solve(Limits::NONE, &control) == LpStatus::Optimal;
        let found = is_solved.then(|| ranges(program, &problem, &mut simplex, &control));
        found.flatten().ok_or_else(|| {
            Error::Invalid(match control.should_stop() {
                true => "a limit came before the ranging was done".into(),
                false => "the basis is not optimal, or too ill-conditioned for ranging".into(),
            })
        })
    })
}

/// Narrows `range` to the steps `t` with `least ≤ rate × t ≤ most`. It always holds zero.
fn narrow(range: &mut [f64; 2], rate: f64, [least, most]: [f64; 2]) {
    let ends = [least.min(0.0) / rate, most.max(0.0) / rate];
    *range = [
        range[0].max(ends[0].min(ends[1])),
        range[1].min(ends[0].max(ends[1])),
    ];
}

fn ranges(
    program: &Program,
    problem: &Problem,
    simplex: &mut Simplex,
    control: &Control,
) -> Option<Ranging> {
    const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
    // These list the variables, and then the rows' sums.
    let lower = [&problem.column_lower[..], &problem.row_lower].concat();
    let upper = [&problem.column_upper[..], &problem.row_upper].concat();
    let values = [simplex.values(), &program.activities(simplex.values())?].concat();
    let prices = [simplex.reduced_costs(), simplex.duals()].concat();
    let statuses = simplex.statuses().to_vec();
    // How far a nonbasic variable's price may move.
    let price_room = |k: usize| match statuses[k] {
        _ if lower[k] == upper[k] => ANY,
        BasisStatus::AtLower => [-prices[k].max(0.0), f64::INFINITY],
        BasisStatus::AtUpper => [f64::NEG_INFINITY, -prices[k].min(0.0)],
        _ => [0.0; 2],
    };
    let mut cost_steps: Vec<_> = (0..values.len()).map(price_room).collect();
    let mut limit_steps = vec![ANY; values.len()];
    let mut row = TableauRow::default();
    for position in 0..problem.row_count() {
        (!control.should_stop()).then_some(())?;
        let basic = simplex.basic_variables()[position] as usize;
        let room = [lower[basic] - values[basic], upper[basic] - values[basic]];
        cost_steps[basic] = ANY;
        row.visit(problem, simplex, position, |k, entry| {
            if statuses[k] != BasisStatus::Basic {
                narrow(&mut cost_steps[basic], -entry, price_room(k));
                narrow(&mut limit_steps[k], -entry, room);
            }
        });
    }
    let limit_range = |k: usize| {
        let ([least, most], x) = (limit_steps[k].map(|step| values[k] + step), values[k]);
        match statuses[k] {
            _ if lower[k] == f64::NEG_INFINITY && upper[k] == f64::INFINITY => ANY,
            BasisStatus::Basic if lower[k] == upper[k] => [lower[k]; 2],
            BasisStatus::Basic if upper[k] - x < x - lower[k] => [x, f64::INFINITY],
            BasisStatus::Basic => [f64::NEG_INFINITY, x],
            _ if lower[k] == upper[k] => [least, most],
            BasisStatus::AtUpper => [least.max(lower[k]), most],
            _ => [least, most.min(upper[k])],
        }
    };
    let cost_range = |(steps, cost): (&[f64; 2], &f64)| {
        let ends = steps.map(|step| cost + program.sense.sign() * step);
        [ends[0].min(ends[1]), ends[0].max(ends[1])]
    };
    Some(Ranging {
        costs: cost_steps
            .iter()
            .zip(&program.cost)
            .map(cost_range)
            .collect(),
        bounds: (0..program.cost.len()).map(limit_range).collect(),
        sides: (program.cost.len()..values.len())
            .map(limit_range)
            .collect(),
    })
}

/// Memory for working out rows of the tableau.
#[derive(Default)]
struct TableauRow {
    multipliers: Vec<(u32, f64)>,
    /// By column, the entry and the sum of its terms' sizes.
    sums: Vec<(f64, f64)>,
    touched: Vec<usize>,
}

impl TableauRow {
    /// Visits the entries `α` of `Σ α x = 0`, in which the basic variable at `position` has a 1.
    fn visit(
        &mut self,
        problem: &Problem,
        simplex: &mut Simplex,
        position: usize,
        mut visit: impl FnMut(usize, f64),
    ) {
        self.sums.resize(problem.column_count(), (0.0, 0.0));
        simplex.inverse_row(position, &mut self.multipliers);
        let weight =
            |&(i, y): &(u32, f64)| y * problem.rows.largest(i as usize).max(f64::MIN_POSITIVE);
        let noise = tolerance::MULTIPLIER * largest_size(self.multipliers.iter().map(weight));
        for &(i, y) in self
            .multipliers
            .iter()
            .filter(|it| weight(it).abs() > noise)
        {
            visit(problem.column_count() + i as usize, -y);
            for (j, a) in problem.rows.entries(i as usize) {
                let (sum, size) = self.sums[j];
                self.touched.extend((size == 0.0).then_some(j));
                self.sums[j] = (sum + y * a, size + (y * a).abs());
            }
        }
        for j in self.touched.drain(..) {
            let (sum, size) = std::mem::take(&mut self.sums[j]);
            if sum.abs() > tolerance::MULTIPLIER * size {
                visit(j, sum);
            }
        }
    }
}
