//! The reduced program must have the optimum that enumeration finds in the original,
//! and each of its solutions must come back as a solution of the same value.

use super::random::{Kind, generate, rescaled};
use super::{Control, Goal, INFINITY, Problem, Rule, Tally, is_close, is_feasible, seeds};
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::ColumnIndex;
use crate::presolve::Stop;

/// Visits every whole point in the bounds of the integer columns.
fn enumerate(problem: &Problem, mut visit: impl FnMut(&[f64])) {
    let mut point = problem.column_lower.clone();
    loop {
        visit(&point);
        let can_rise = |&j: &usize| problem.integer[j] && point[j] < problem.column_upper[j];
        let Some(j) = (0..point.len()).find(can_rise) else {
            return;
        };
        point[j] += 1.0;
        point[..j].copy_from_slice(&problem.column_lower[..j]);
    }
}

/// The least objective, which is infinite if there is no solution.
fn least_by_enumeration(problem: &Problem, mut visit: impl FnMut(&[f64])) -> f64 {
    let mut least = INFINITY;
    enumerate(problem, |point| {
        if is_feasible(problem, point, 0.0) {
            least = least.min(problem.objective(point));
            visit(point);
        }
    });
    least
}

fn check_pure(kind: Kind, count: u64) -> Tally {
    let mut tally = Tally::new();
    for seed in seeds(count) {
        let problem = generate(seed, kind);
        let expected = least_by_enumeration(&problem, |_| {});
        let Ok(reduction) = tally.reduce(&problem, Goal::Integer, &super::with_switches(seed))
        else {
            assert_eq!(expected, INFINITY, "seed {seed}");
            continue;
        };
        let found = least_by_enumeration(&reduction.problem, |point| {
            let values = reduction.postsolve.values(point);
            assert!(is_feasible(&problem, &values, 0.0), "seed {seed}");
            assert_eq!(
                problem.objective(&values),
                reduction.problem.objective(point),
                "seed {seed}"
            );
        });
        assert_eq!(found, expected, "seed {seed}");
    }
    tally
}

#[test]
fn bounded_integer_programs_keep_their_optimum() {
    check_pure(Kind::Whole, 15_000).assert_exercised(&[
        Rule::Bound,
        Rule::Coefficient,
        Rule::Divisor,
        Rule::SufficientBound,
        Rule::DominatedColumn,
        Rule::MergedColumns,
        Rule::ParallelRows,
        Rule::SlackColumn,
        Rule::Doubleton,
        Rule::Substitution,
        Rule::ProbedBound,
    ]);
}

#[test]
fn huge_coefficients_stay_exact() {
    check_pure(Kind::Huge, 10_000).assert_exercised(&[
        Rule::Bound,
        Rule::Coefficient,
        Rule::Divisor,
        Rule::FailedProbe,
    ]);
}

#[test]
fn logical_programs_keep_their_optimum() {
    check_pure(Kind::Logical, 15_000).assert_exercised(&[
        Rule::Clique,
        Rule::NestedRow,
        Rule::ReplaceableColumn,
        Rule::DominatedColumn,
        Rule::DearerColumn,
        Rule::FailedProbe,
        Rule::Equivalence,
        Rule::Gate,
        Rule::ProbedCoefficient,
        Rule::TightRow,
    ]);
}

/// The least objective by plain branch and bound, visiting the solutions met. Minus
/// infinity says that the relaxation is unbounded, and `None` that the tree is too deep.
fn least_by_branching(
    problem: &Problem,
    simplex: &mut Simplex,
    depth: usize,
    control: &Control,
    best: f64,
    visit: &mut impl FnMut(&[f64]),
) -> Option<f64> {
    match simplex.solve(Limits::NONE, control) {
        LpStatus::Optimal if simplex.objective() < best - 1e-9 => {}
        LpStatus::Optimal | LpStatus::Infeasible => return Some(best),
        LpStatus::Unbounded => return Some(-INFINITY),
        status => panic!("{status:?}"),
    }
    let values = simplex.values();
    let is_fractional =
        |&j: &usize| problem.integer[j] && (values[j] - values[j].round()).abs() > 1e-9;
    let Some(j) = (0..values.len()).find(is_fractional) else {
        visit(values);
        return Some(simplex.objective());
    };
    let (below, (lower, upper)) = (values[j].floor(), simplex.column_bounds(ColumnIndex(j)));
    let mut best = best;
    for (lower, upper) in [(lower, below), (below + 1.0, upper)] {
        simplex.set_column_bounds(ColumnIndex(j), lower, upper);
        best = least_by_branching(
            problem,
            simplex,
            depth.checked_sub(1)?,
            control,
            best,
            visit,
        )?;
    }
    simplex.set_column_bounds(ColumnIndex(j), lower, upper);
    Some(best)
}

fn least(problem: &Problem, control: &Control, mut visit: impl FnMut(&[f64])) -> Option<f64> {
    least_by_branching(
        problem,
        &mut Simplex::new(problem),
        40,
        control,
        INFINITY,
        &mut visit,
    )
}

#[test]
fn rounded_data_keep_their_optimum() {
    let control = Control::default();
    for seed in seeds(20_000) {
        let (kind, goal) = [
            (Kind::Linear, Goal::Linear),
            (Kind::Mixed, Goal::Integer),
            (Kind::Whole, Goal::Integer),
        ][seed as usize % 3];
        let problem = generate(seed, kind);
        let Some(expected) = least(&problem, &control, |_| {}).filter(|value| value.is_finite())
        else {
            continue;
        };
        let (scaled, units) = rescaled(&problem, seed);
        let reduction = Tally::new().reduce(&scaled, goal, &control);
        let reduction = reduction.unwrap_or_else(|verdict| panic!("seed {seed}: {verdict:?}"));
        let found = least(&reduction.problem, &control, |point| {
            let values = reduction.postsolve.values(point);
            let values: Vec<f64> = values
                .iter()
                .zip(&units)
                .map(|(value, unit)| value * unit)
                .collect();
            assert!(is_feasible(&problem, &values, 1e-6), "seed {seed}");
        });
        assert!(
            found.is_none_or(|found| is_close(expected, found)),
            "seed {seed}: {expected} became {found:?}"
        );
    }
}

#[test]
fn mixed_programs_keep_their_optimum() {
    let (control, mut tally) = (Control::default(), Tally::new());
    let mut undecided = 0;
    for seed in seeds(20_000) {
        let problem = generate(seed, Kind::Mixed);
        let expected = least(&problem, &control, |_| {}).unwrap();
        let found = match tally.reduce(&problem, Goal::Integer, &super::with_switches(seed)) {
            Err(Stop::Stopped) => unreachable!("nothing stops it"),
            Err(Stop::Infeasible) => Some(INFINITY),
            Err(Stop::InfeasibleOrUnbounded) => Some(-INFINITY),
            Ok(reduction) => least(&reduction.problem, &control, |point| {
                let values = reduction.postsolve.values(point);
                assert!(is_feasible(&problem, &values, 1e-6), "seed {seed}");
                assert!(
                    is_close(
                        problem.objective(&values),
                        reduction.problem.objective(point)
                    ),
                    "seed {seed}"
                );
            }),
        };
        match found {
            // An unbounded relaxation leaves open whether there is a solution.
            Some(found) if expected.is_infinite() => {
                let costless = Problem {
                    cost: vec![0.0; problem.column_count()],
                    ..problem
                };
                let has_solution = least(&costless, &control, |_| {}) == Some(0.0);
                assert!(
                    found == -INFINITY || found == INFINITY && !has_solution,
                    "seed {seed}"
                );
            }
            Some(found) => assert!(
                is_close(expected, found),
                "seed {seed}: {expected} became {found}"
            ),
            None => undecided += 1,
        }
    }
    assert!(undecided * 1000 < seeds(20_000).end);
    tally.assert_exercised(&[
        Rule::ImpliedInteger,
        Rule::ScaledColumn,
        Rule::Bound,
        Rule::Coefficient,
        Rule::Substitution,
    ]);
}
