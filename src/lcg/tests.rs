//! The solver against enumeration. It must find every point, so no clause may cut one off.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::atom::Atom;
use super::model::Model;
use super::solver::{Answer, Solver};
use crate::model::{Control, Problem};
use crate::search::Checker;

const NONE: f64 = f64::INFINITY;

fn model_of(problem: &Problem) -> Model {
    Model::new(problem, |j| {
        (problem.column_lower[j], problem.column_upper[j])
    })
    .unwrap()
}

/// Two groups of binaries and three integers, one of them wide, in rows that weigh whole groups.
fn random_problem(seed: u64) -> Problem {
    let (mut random, mut problem) = (Rng::with_seed(seed), Problem::default());
    let mut whole = |from: i32, to: i32| f64::from(random.i32(from..=to));
    for [lower, upper] in [[0.0, 1.0]; 8]
        .into_iter()
        .chain([[-2.0, 1.0], [1.0, 3.0], [-9.0, 9.0]])
    {
        problem.push_column(whole(-5, 5), lower, upper, true);
    }
    for first in [0, 4] {
        problem.push_row(whole(0, 1), 1.0, (first..first + 4).map(|j| (j, 1.0)));
    }
    for _ in 0..whole(2, 5) as usize {
        let unit = [1.0, 1.0, 0.1][whole(0, 2) as usize];
        let terms = (0..11).map(|j| (j, unit * whole(-6, 6) * whole(0, 3).min(1.0)));
        let terms: Vec<_> = terms.filter(|term| term.1 != 0.0).collect();
        let (side, width) = (
            unit * whole(-5, 15),
            [NONE, NONE, 9.0, 2.0][whole(0, 3) as usize],
        );
        problem.push_row(side - unit * width, side, terms);
    }
    problem.index_columns();
    problem
}

fn all_points(problem: &Problem) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::new()];
    for j in 0..problem.column_count() {
        let values = problem.column_lower[j] as i32..=problem.column_upper[j] as i32;
        let longer = |point: &Vec<f64>| {
            let point = point.clone();
            values
                .clone()
                .map(move |x| [&point[..], &[x.into()]].concat())
        };
        points = points.iter().flat_map(longer).collect();
        // Two ones in a group are no solution, and would only slow the test.
        points.retain(|point| j >= 8 || point[j / 4 * 4..].iter().sum::<f64>() <= 1.0);
    }
    points.retain(|point| problem.check(point).is_some());
    points
}

#[test]
fn every_point_is_found_whatever_was_learnt_under_other_values_of_k() {
    let (control, mut total, mut encodings) = (Control::default(), 0, 0);
    for seed in 0..150 {
        let (problem, mut random) = (random_problem(seed), Rng::with_seed(seed));
        let model = model_of(&problem);
        assert!(model.is_exact);
        encodings += model.variable_count() - problem.column_count() - 1;
        let (mut solver, mut found) = (Solver::new(&model, seed), BTreeSet::new());
        let key = |values: &[f64]| values.iter().map(|&x| x as i32).collect::<Vec<_>>();
        let expected: BTreeSet<_> = all_points(&problem).iter().map(|it| key(it)).collect();
        loop {
            let k = random.bool().then(|| random.i32(-40..40));
            let assumption =
                k.map(|k| Atom::at_most(model.objective(), model.most_within(k.into())));
            let is_within = |point: &Vec<i32>| {
                let values: Vec<f64> = point.iter().map(|&x| x.into()).collect();
                k.is_none_or(|k| problem.objective(&values) <= k.into())
            };
            match solver.search(assumption, u64::MAX, &control) {
                Answer::Found(point) => {
                    let columns = key(&model.values_at(&point));
                    let differs = columns
                        .iter()
                        .enumerate()
                        .flat_map(|(j, &x)| [Atom::at_most(j, x - 1), Atom::at_least(j, x + 1)]);
                    solver.add_clause(&differs.collect::<Vec<_>>(), 0);
                    assert!(
                        is_within(&columns) && expected.contains(&columns),
                        "seed {seed}"
                    );
                    assert!(found.insert(columns), "seed {seed}");
                }
                answer => {
                    assert_eq!(answer, Answer::Refuted);
                    assert!(!expected.difference(&found).any(is_within), "seed {seed}");
                    if k.is_none() {
                        break;
                    }
                }
            }
        }
        total += found.len();
    }
    assert!(
        total > 10_000 && encodings > 100,
        "{total} points, {encodings} encodings"
    );
}

/// Two starts with `later − earlier ≥ gap` and `weight × later − earlier ≤ 9`.
fn two_starts(gap: f64, weight: f64) -> Problem {
    let mut problem = Problem::default();
    let [earlier, later] = [0.0, 1.0].map(|cost| problem.push_column(cost, 0.0, 20.0, false));
    problem.push_row(gap, NONE, [(earlier, -1.0), (later, 1.0)]);
    problem.push_row(-NONE, 9.0, [(earlier, -1.0), (later, weight)]);
    problem.index_columns();
    problem
}

#[test]
fn a_grid_is_exact_only_for_differences_with_limits_on_it() {
    let is_exact = |gap, weight| model_of(&two_starts(gap, weight)).is_exact;
    assert!(is_exact(3.0, 1.0) && is_exact(2.37, 1.0));
    assert!(!is_exact(std::f64::consts::PI, 1.0) && !is_exact(3.0, 2.0) && !is_exact(3.0, -1.0));
    let mut off_the_grid = two_starts(2.371, 1.0);
    off_the_grid.column_lower[0] = 5e-9;
    assert!(!model_of(&off_the_grid).is_exact);
    let mut unbounded = two_starts(3.0, 1.0);
    unbounded.column_upper[0] = NONE;
    assert!(!model_of(&unbounded).is_exact);
}

#[test]
fn bounds_that_creep_up_a_wide_range_end_the_search_unproven() {
    let mut problem = Problem::default();
    let [x, y] = [0; 2].map(|_| problem.push_column(0.0, 0.0, 1e9, true));
    problem.push_row(1.0, NONE, [(x, 1.0), (y, -1.0)]);
    problem.push_row(1.0, NONE, [(x, -1.0), (y, 1.0)]);
    problem.index_columns();
    let mut solver = Solver::new(&model_of(&problem), 0);
    assert_eq!(
        solver.search(None, u64::MAX, &Control::default()),
        Answer::Unknown
    );
    assert!(solver.is_stuck);
}

#[test]
fn a_conflict_at_the_end_of_a_long_creep_is_analysed() {
    let mut problem = Problem::default();
    let [x, y] = [0; 2].map(|_| problem.push_column(0.0, 0.0, 2e5, true));
    let switch = problem.push_column(1.0, 0.0, 1.0, true);
    problem.push_row(1.0, NONE, [(x, 1.0), (y, -1.0), (switch, 1e6)]);
    problem.push_row(1.0, NONE, [(x, -1.0), (y, 1.0), (switch, 1e6)]);
    problem.index_columns();
    let answer = Solver::new(&model_of(&problem), 0).search(None, u64::MAX, &Control::default());
    assert!(matches!(answer, Answer::Found(point) if point[switch] == 1));
}
