//! The interior-point method alone, with no simplex behind it, and then with its crossover.

#[path = "../../../tests/common/mod.rs"]
mod common;

use fastrand::Rng;

use super::{Ending, Outcome, Plan};
use crate::lp::simplex::tests::{certify, random_problem};
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::{Control, Problem};

fn run(simplex: &Simplex) -> Outcome {
    let control = &Control::default();
    let plan = Plan::new(simplex.scaled(), control).unwrap();
    plan.run(simplex.scaled(), &1.into(), &mut |_| true, control)
        .unwrap()
}

fn objective(problem: &Problem, simplex: &Simplex, Outcome { guess, .. }: &Outcome) -> f64 {
    problem.objective(&simplex.scaled().lead(&guess.values, &guess.duals).values)
}

#[test]
fn it_finds_the_simplexs_optimum_and_crossover_certifies_any_ending() {
    let (mut optima, mut reached) = (0, 0);
    for seed in 0..3000 {
        let (problem, _) = random_problem(&mut Rng::with_seed(seed));
        let (mut simplex, control) = (Simplex::new(&problem), &Control::default());
        let mut oracle = simplex.clone();
        let expected = oracle.solve(Limits::NONE, control);
        let outcome = run(&simplex);
        optima += usize::from(expected == LpStatus::Optimal);
        if outcome.ending == Ending::Optimal {
            assert_eq!(expected, LpStatus::Optimal, "seed {seed}");
            let miss = objective(&problem, &simplex, &outcome) - oracle.objective();
            assert!(miss.abs() < 1e-3, "seed {seed} misses by {miss}");
            reached += 1;
        }
        if outcome.ending != Ending::Stalled {
            let status = simplex.cross_over(&outcome.guess, &mut |_| true, control);
            assert_eq!(certify(status, &simplex, &problem), expected, "seed {seed}");
        }
    }
    assert!(
        optima > 500 && 100 * reached >= 99 * optima,
        "{reached} of {optima}"
    );
}

/// Every assignment is optimal and every basis degenerate, and some columns are long.
#[test]
fn crossover_leaves_the_simplex_nothing_to_do() {
    const SIZE: usize = 40;
    let mut problem = Problem::default();
    for cell in 0..SIZE * SIZE {
        problem.push_column(
            (cell / SIZE + cell % SIZE) as f64,
            0.0,
            f64::INFINITY,
            false,
        );
    }
    let long = problem.push_column(1e4, 0.0, f64::INFINITY, false);
    for k in 0..SIZE {
        problem.push_row(
            1.0,
            1.0,
            (0..SIZE).map(|j| (k * SIZE + j, 1.0)).chain([(long, 1.0)]),
        );
        problem.push_row(
            1.0,
            1.0,
            (0..SIZE).map(|i| (i * SIZE + k, 1.0)).chain([(long, 1.0)]),
        );
    }
    problem.index_columns();
    let (mut simplex, control) = (Simplex::new(&problem), &Control::default());
    let outcome = run(&simplex);
    assert!(outcome.guess.values[..long].iter().all(|&x| x > 1e-3));
    let status = simplex.cross_over(&outcome.guess, &mut |_| true, control);
    assert_eq!(certify(status, &simplex, &problem), LpStatus::Optimal);
    assert!((simplex.objective() - (SIZE * (SIZE - 1)) as f64).abs() < 1e-9);
    assert!(
        simplex
            .values()
            .iter()
            .all(|x| (x - x.round()).abs() < 1e-9)
    );
    assert!(simplex.iterations() <= control.count(crate::model::Counter::Pushes));
}

#[test]
fn alone_it_ends_netlib_with_the_recorded_statuses() {
    let mut inexact = Vec::new();
    // The first is infeasible by less than any tolerance; the others are slow in a test build.
    let left_out = ["cplex2.mps.gz", "dfl001.mps.gz", "pilot87.mps.gz"];
    let cases = ["netlib", "netlib-infeas"]
        .map(|set| common::recorded(set, |file| !left_out.contains(&file)));
    for case in cases.into_iter().flatten() {
        let (path, status, value) = (case.path, case.status, case.objective);
        let problem = Problem::from_program(&crate::formats::read_program(&path, None).unwrap());
        let (mut simplex, expected) = (
            Simplex::new(&problem),
            if status == "optimal" {
                Ending::Optimal
            } else {
                Ending::Infeasible
            },
        );
        let outcome = run(&simplex);
        let found = objective(&problem, &simplex, &outcome);
        assert_eq!(outcome.ending, expected, "{path:?}");
        let misses = |found: f64| value.is_some_and(|it| (found - it).abs() > 1e-5 * it.abs());
        if misses(found) {
            simplex.cross_over(&outcome.guess, &mut |_| true, &Control::default());
            assert!(!misses(simplex.objective()), "{path:?}");
            inexact.push(path);
        }
    }
    // Its optimum lies so far out that a point 0.13% short meets the method's tolerances.
    assert!(
        inexact.iter().all(|it| it.ends_with("greenbea.mps.gz")),
        "{inexact:?}"
    );
}
