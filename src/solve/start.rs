//! Makes a solution of a start that is partial or slightly wrong.
//!
//! Short searches keep less and less of it: all its values, its integers, and the integers outside
//! the rows that it violates. The last looks for the nearest solution, by the distance of the
//! feasibility pump (Fischetti, Glover and Lodi, 2005).

use super::verifier::Verifier;
use super::{Run, problem_of};
use crate::mip;
use crate::model::{Options, Problem, Program, StartOutcome, tolerance};
use crate::search::{Checker, Scope, SolutionStore};

/// The ticks of each search, and those for each entry of the matrix.
const WORK: u64 = 20_000_000;
const WORK_AN_ENTRY: u64 = 3000;
/// The search that follows does the rest.
const GAP: f64 = 0.01;

/// A solution that comes from `start`, in which an unknown value is not a number.
pub(super) fn prepare(
    run: &Run,
    program: &Program,
    start: &[f64],
) -> (Option<Vec<f64>>, StartOutcome) {
    let (quiet, control) = (Options::default(), run.control.aside());
    let run = &Run {
        control: &control,
        ..run.with(&quiet, run.config.clone())
    };
    let verifier = Verifier::new(program, run);
    if verifier.check(start).is_some() {
        return (Some(start.to_vec()), StartOutcome::Accepted);
    }
    let problem = &problem_of(program);
    let store = &SolutionStore::new(problem, GAP, &verifier);
    let nearest_allowed = |(j, &x): (usize, &f64)| match problem.integer[j] {
        _ if x.is_nan() => None,
        true => Some(
            x.round()
                .max(problem.column_lower[j])
                .min(problem.column_upper[j]),
        ),
        false => Some(x.max(problem.column_lower[j]).min(problem.column_upper[j])),
    };
    let all: Vec<_> = (start.iter().enumerate().map(nearest_allowed))
        .map(|value| value.filter(|it| it.is_finite()))
        .collect();
    let integers = only_integers(problem, all.iter().copied());
    let is_partial = start.iter().any(|x| x.is_nan());
    let mut tries = vec![
        integers.clone(),
        outside_violated_rows(problem, &all, &integers),
    ];
    if is_partial {
        tries.insert(0, all);
    }
    tries.dedup();
    // A try that keeps nothing would be the whole search.
    tries.retain(|it| it.iter().any(Option::is_some));
    let found = tries.iter().find_map(|kept| complete(run, store, kept));
    let found = found.or_else(|| {
        let nearest = nearest(run, problem, &integers)?;
        complete(
            run,
            store,
            &only_integers(problem, nearest.into_iter().map(Some)),
        )
    });
    let is_kept = |(x, given): (&f64, &f64)| {
        given.is_nan() || (x - given).abs() <= tolerance::FEASIBILITY * x.abs().max(1.0)
    };
    let outcome = match &found {
        Some(values) if is_partial && values.iter().zip(start).all(is_kept) => {
            StartOutcome::Completed
        }
        Some(_) => StartOutcome::Repaired,
        None => StartOutcome::Dropped,
    };
    (found, outcome)
}

fn only_integers(problem: &Problem, values: impl Iterator<Item = Option<f64>>) -> Vec<Option<f64>> {
    let values = values.zip(&problem.integer);
    values
        .map(|(value, &is_integer)| value.filter(|_| is_integer))
        .collect()
}

/// `integers`, without those of a row that cannot hold with the values of `all`.
fn outside_violated_rows(
    problem: &Problem,
    all: &[Option<f64>],
    integers: &[Option<f64>],
) -> Vec<Option<f64>> {
    let mut kept = integers.to_vec();
    for row in 0..problem.row_count() {
        let least = |sign: f64| -> f64 {
            let term = |(j, a): (usize, f64)| {
                let ends = [problem.column_lower[j], problem.column_upper[j]];
                sign * a * all[j].unwrap_or(ends[usize::from(sign * a < 0.0)])
            };
            problem.rows.entries(row).map(term).sum()
        };
        let excess =
            (least(1.0) - problem.row_upper[row]).max(least(-1.0) + problem.row_lower[row]);
        if excess > tolerance::FEASIBILITY {
            problem.rows.entries(row).for_each(|(j, _)| kept[j] = None);
        }
    }
    kept
}

fn search(run: &Run, store: &SolutionStore) {
    let entries = store.problem().rows.entry_count() as u64;
    if !run.control.should_stop() {
        let config = run.config.for_part(WORK + WORK_AN_ENTRY * entries);
        mip::presolve_and_run(store, &config, run.control);
    }
}

/// A solution with the values of `kept`.
fn complete(run: &Run, store: &SolutionStore, kept: &[Option<f64>]) -> Option<Vec<f64>> {
    let mut part = store.problem().clone();
    for (j, value) in kept.iter().enumerate() {
        if let Some(value) = *value {
            (part.column_lower[j], part.column_upper[j]) = (value, value);
        }
    }
    search(run, &store.nested(&part, &<[f64]>::to_vec, Scope::Part));
    store.incumbent()
}

/// A point of `problem` whose integers are near those of `targets`.
fn nearest(run: &Run, problem: &Problem, targets: &[Option<f64>]) -> Option<Vec<f64>> {
    let mut near = problem.clone();
    near.offset = 0.0;
    for (j, target) in targets.iter().enumerate() {
        near.cost[j] = match *target {
            Some(target) if target <= problem.column_lower[j] => 1.0,
            Some(target) if target >= problem.column_upper[j] => -1.0,
            Some(target) => {
                let distance = near.push_column(1.0, 0.0, f64::INFINITY, false);
                near.push_row(f64::NEG_INFINITY, target, [(j, 1.0), (distance, -1.0)]);
                near.push_row(target, f64::INFINITY, [(j, 1.0), (distance, 1.0)]);
                0.0
            }
            None => 0.0,
        };
        near.offset -= near.cost[j] * target.unwrap_or(0.0);
    }
    near.index_columns();
    let store = SolutionStore::new(&near, GAP, &near);
    search(run, &store);
    store.incumbent()
}
