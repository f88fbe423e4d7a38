//! Tolerances, large numbers and limits.

use std::time::Duration;

use super::{Control, Goal, INFINITY, Presolved, Problem, problem, reduce, reduced};

const BINARY: (f64, f64, f64, bool) = (1.0, 0.0, 1.0, true);

fn is_refuted(problem: &Problem, goal: Goal) -> bool {
    matches!(
        reduce(problem, goal, &Control::default()),
        Presolved::Infeasible(_)
    )
}

#[test]
fn only_a_violation_beyond_tolerance_is_infeasible() {
    let short_by = |miss: f64| {
        problem(
            &[(1.0, 0.0, 0.5, false); 2],
            &[(1.0 + miss, &[1.0, 1.0], INFINITY)],
        )
    };
    for goal in [Goal::Linear, Goal::Integer] {
        assert!(!is_refuted(&short_by(9e-7), goal));
        assert!(is_refuted(&short_by(1e-5), goal));
    }
}

#[test]
fn tenths_add_up() {
    let tenths = problem(&[BINARY; 2], &[(0.3, &[0.1, 0.2], 0.3)]);
    assert_eq!(
        reduced(&tenths, Goal::Integer).postsolve.values(&[]),
        [1.0, 1.0]
    );
}

#[test]
fn fractional_bounds_of_integers_round_inward() {
    let rounded = problem(&[(1.0, 0.2, 7.5, true), (-1.0, -3.0, -0.5, true)], &[]);
    assert_eq!(
        reduced(&rounded, Goal::Integer).postsolve.values(&[]),
        [1.0, -1.0]
    );
    assert!(is_refuted(
        &problem(&[(0.0, 0.2, 0.8, true)], &[]),
        Goal::Integer
    ));
}

#[test]
fn an_equation_without_a_whole_solution_is_infeasible() {
    let free = [(0.0, -INFINITY, INFINITY, true); 3];
    for (values, side) in [([6.0, -10.0, 4.0], 3.0), ([0.6, -1.0, 0.4], 0.3)] {
        assert!(is_refuted(
            &problem(&free, &[(side, &values, side)]),
            Goal::Integer
        ));
    }
}

#[test]
fn a_big_m_shrinks_to_the_bound_that_it_guards() {
    let columns = [
        (-1.0, 0.0, 3.5, false),
        (-2.0, 0.0, 4.25, false),
        (5.0, 0.0, 1.0, true),
    ];
    let gate = (-INFINITY, &[1.0, 1.0, -1e9][..], 0.0);
    let coupled = problem(&columns, &[gate, (-4.0, &[1.0, -1.0, 0.0], 3.0)]);
    assert_eq!(
        reduced(&coupled, Goal::Integer).problem.rows.outer(0).1,
        [1.0, 1.0, -7.75]
    );
    // With nothing else in their way, both columns follow the gate.
    let alone = reduced(&problem(&columns, &[gate]), Goal::Integer);
    assert_eq!(alone.postsolve.values(&[]), [3.5, 4.25, 1.0]);
}

#[test]
fn a_row_of_tiny_numbers_still_binds() {
    let tiny = problem(&[(1.0, 0.0, 5.0, false)], &[(2e-10, &[1e-10], INFINITY)]);
    assert_eq!(reduced(&tiny, Goal::Linear).postsolve.values(&[]), [2.0]);
}

#[test]
fn a_tiny_cost_still_counts() {
    let tiny = problem(&[(-1e-12, 0.0, 5.0, false)], &[]);
    assert_eq!(reduced(&tiny, Goal::Linear).postsolve.values(&[]), [5.0]);
}

#[test]
fn numbers_past_exactness_leave_the_problem_alone() {
    let huge = problem(&[BINARY; 3], &[(1e17, &[1e17, 1.0, -1.0], 1e17)]);
    assert_eq!(reduced(&huge, Goal::Integer).problem, huge);
}

#[test]
fn a_stopped_solve_is_not_even_loaded() {
    let easy = problem(&[BINARY; 2], &[(2.0, &[1.0, 1.0], INFINITY)]);
    let stopped = Control::default().with_time_limit(Duration::ZERO);
    assert!(matches!(
        reduce(&easy, Goal::Integer, &stopped),
        Presolved::Stopped
    ));
}

#[test]
fn bounds_that_creep_for_ever_do_not_hang() {
    let columns = [(1.0, 0.0, INFINITY, true); 3];
    let rows: [(f64, &[f64], f64); 2] = [
        (1.0, &[2.0, -3.0, -1.0], INFINITY),
        (1.0, &[-5.0, 7.0, -1.0], INFINITY),
    ];
    let creeping = problem(&columns, &rows);
    if let Presolved::Reduced(reduction) = reduce(&creeping, Goal::Integer, &Control::default()) {
        assert!(
            reduction
                .problem
                .column_lower
                .iter()
                .all(|&lower| lower < 1e4)
        );
    }
}

#[test]
fn a_long_chain_collapses_within_the_effort_limit() {
    const LENGTH: usize = 100_000;
    let mut chain = Problem::default();
    (0..=LENGTH).for_each(|_| _ = chain.push_column(1.0, 0.0, INFINITY, false));
    (0..LENGTH).for_each(|j| chain.push_row(1.0, 1.0, [(j, 1.0), (j + 1, -1.0)]));
    chain.push_row(0.0, 1e12, (0..=LENGTH).map(|j| (j, 1.0)));
    chain.index_columns();
    let values = reduced(&chain, Goal::Linear).postsolve.values(&[]);
    assert_eq!((values[0], values[LENGTH]), (LENGTH as f64, 0.0));
}
