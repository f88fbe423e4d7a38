//! Presolve against oracles: the optimality conditions for linear programs, and
//! enumeration for integer ones.

mod edge_cases;
mod integer;
mod linear;
mod random;
mod shapes;

use super::rule::Rule;
use super::workspace::Workspace;
use super::{Goal, Outcome, Presolved, Reduction, reduce, schedule};
use crate::model::{Control, Options, Parameters, Problem};

const INFINITY: f64 = f64::INFINITY;

/// How often each rule applied over many problems.
struct Tally([usize; Rule::COUNT]);

impl Tally {
    fn new() -> Self {
        Self([0; Rule::COUNT])
    }

    fn reduce(&mut self, problem: &Problem, goal: Goal, control: &Control) -> Outcome<Reduction> {
        let mut workspace = Workspace::new(problem, goal, control)?;
        schedule::run(&mut workspace)?;
        for (total, applied) in self.0.iter_mut().zip(workspace.applied) {
            *total += usize::from(applied > 0);
        }
        workspace.finish()
    }

    fn assert_exercised(&self, rules: &[Rule]) {
        for &rule in rules {
            assert!(
                self.0[rule as usize] >= 10,
                "{rule:?} hardly applied: {:?}",
                self.0
            );
        }
    }
}

/// The seeds of a random test; `PERRON_ROUNDS` multiplies their number.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let rounds = std::env::var("PERRON_ROUNDS").map_or(1, |text| text.parse().unwrap());
    0..count * rounds
}

/// No reduction may count on another's having run.
fn with_switches(seed: u64) -> Control {
    let parameters = Parameters::varied(seed);
    Control::new(&Options {
        parameters,
        ..Options::default()
    })
}

/// A problem from `(cost, lower, upper, integer)` columns and dense rows.
fn problem(columns: &[(f64, f64, f64, bool)], rows: &[(f64, &[f64], f64)]) -> Problem {
    let mut problem = Problem::default();
    for &(cost, lower, upper, integer) in columns {
        problem.push_column(cost, lower, upper, integer);
    }
    for &(lower, values, upper) in rows {
        let terms = values.iter().copied().enumerate();
        problem.push_row(lower, upper, terms.filter(|term| term.1 != 0.0));
    }
    problem.index_columns();
    problem
}

fn reduced(problem: &Problem, goal: Goal) -> Reduction {
    match reduce(problem, goal, &Control::default()) {
        Presolved::Reduced(reduction) => *reduction,
        other => panic!("{other:?}"),
    }
}

/// Whether `values` is within `tolerance` of every bound, side and whole number.
fn is_feasible(problem: &Problem, values: &[f64], tolerance: f64) -> bool {
    let within = |lower: f64, value: f64, upper: f64| {
        lower - tolerance <= value && value <= upper + tolerance
    };
    (0..problem.column_count()).all(|j| {
        within(problem.column_lower[j], values[j], problem.column_upper[j])
            && (!problem.integer[j] || (values[j] - values[j].round()).abs() <= tolerance)
    }) && (0..problem.row_count()).all(|i| {
        within(
            problem.row_lower[i],
            problem.rows.dot(i, values),
            problem.row_upper[i],
        )
    })
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * a.abs().max(1.0)
}
