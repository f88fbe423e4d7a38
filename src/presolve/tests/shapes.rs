//! Structures that the search looks for must come out of presolve recognisable.

use fastrand::Rng;

use super::{Goal, INFINITY, Problem, reduced};

/// A formula over `count` variables; a literal is `(variable, is positive)`.
fn formula(count: usize, mut clauses: Vec<Vec<(usize, bool)>>) -> Problem {
    let mut rng = Rng::with_seed(7);
    let mut renamed: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut renamed);
    rng.shuffle(&mut clauses);
    let mut problem = Problem::default();
    (0..count).for_each(|_| _ = problem.push_column(0.0, 0.0, 1.0, true));
    for clause in clauses {
        let negated = clause.iter().filter(|literal| !literal.1).count();
        let term = |&(j, positive): &(usize, bool)| (renamed[j], if positive { 1.0 } else { -1.0 });
        problem.push_row(1.0 - negated as f64, INFINITY, clause.iter().map(term));
    }
    problem.index_columns();
    problem
}

/// One piece on each line of a board, and no two on cells that clash.
fn board(lines: usize, width: usize, clash: impl Fn(usize, usize) -> bool) -> Problem {
    let line = |line| (0..width).map(|k| (line * width + k, true)).collect();
    let pairs = (0..lines * width).flat_map(|a| (0..a).map(move |b| (a, b)));
    let clashes = pairs
        .filter(|&(a, b)| clash(a, b))
        .map(|(a, b)| vec![(a, false), (b, false)]);
    formula(lines * width, (0..lines).map(line).chain(clashes).collect())
}

fn row_lengths(problem: &Problem) -> Vec<usize> {
    let mut lengths: Vec<_> = (0..problem.row_count())
        .map(|i| problem.rows.range(i).len())
        .collect();
    lengths.sort_unstable();
    lengths
}

#[test]
fn pigeonhole_pairs_become_one_row_a_hole() {
    let problem = reduced(&board(21, 20, |a, b| a % 20 == b % 20), Goal::Integer).problem;
    assert_eq!(
        row_lengths(&problem),
        [[20; 21].as_slice(), &[21; 20]].concat()
    );
}

#[test]
fn queens_pairs_become_one_row_a_line() {
    const N: usize = 24;
    let attack = |a: usize, b: usize| {
        let (down, across) = ((a / N).abs_diff(b / N), (a % N).abs_diff(b % N));
        down == 0 || across == 0 || down == across
    };
    let lengths = row_lengths(&reduced(&board(N, N, attack), Goal::Integer).problem);
    // Five queens can attack one another off any line, so shorter diagonals may mix.
    let (short, long) = lengths.split_at(lengths.partition_point(|&length| length <= 5));
    let diagonals = (6..N).flat_map(|length| [length; 4]);
    assert_eq!(long, diagonals.chain([N; 2 * N + 2]).collect::<Vec<_>>());
    // The diagonals of two to five cells hold 80 pairs.
    assert!(short.len() <= 80, "{short:?}");
}

#[test]
fn clauses_stay_clauses() {
    let mut rng = Rng::with_seed(1);
    let clause = |k: usize| {
        let variables = rng.choose_multiple(0..150, if k.is_multiple_of(8) { 2 } else { 3 });
        variables.into_iter().map(|j| (j, rng.bool())).collect()
    };
    let problem = reduced(&formula(150, (0..450).map(clause).collect()), Goal::Integer).problem;
    assert!(problem.row_count() > 100);
    assert!(problem.column_upper.iter().all(|&upper| upper == 1.0));
    for i in 0..problem.row_count() {
        let values = problem.rows.outer(i).1;
        let negated = values.iter().filter(|&&value| value < 0.0).count();
        assert!(values.iter().all(|value| value.abs() == 1.0));
        assert_eq!(
            (problem.row_lower[i], problem.row_upper[i]),
            (1.0 - negated as f64, INFINITY)
        );
    }
}

#[test]
fn equal_items_of_a_knapsack_become_integers() {
    let mut problem = Problem::default();
    let item = |j: usize| {
        let kind = (j % 5) as f64;
        (
            problem.push_column(-3.0 - 2.0 * kind, 0.0, 1.0, true),
            1e10 + 3.0 * kind,
        )
    };
    let terms: Vec<_> = (0..100).map(item).collect();
    problem.push_row(-INFINITY, 5e11 + 100.0, terms);
    problem.index_columns();
    let reduction = reduced(&problem, Goal::Integer);
    assert_eq!(reduction.problem.column_upper, [20.0; 5]);
    assert_eq!(reduction.problem.row_upper, [5e11 + 100.0]);
    let values = reduction.postsolve.values(&[7.0, 0.0, 20.0, 1.0, 3.0]);
    assert!(super::is_feasible(&problem, &values, 0.0));
    assert_eq!(values.iter().sum::<f64>(), 31.0);
}

#[test]
fn covering_rows_keep_their_penalty_columns() {
    let (mut problem, mut rng) = (Problem::default(), Rng::with_seed(3));
    let sites: Vec<_> = (0..30)
        .map(|_| (problem.push_column(0.0, 0.0, 8.0, true), 1.0))
        .collect();
    problem.push_row(-INFINITY, 8.0, sites.clone());
    for _ in 0..200 {
        let mut terms = rng.choose_multiple(sites.iter().copied(), 4);
        for cost in [1.0 + rng.f64(), rng.f64()] {
            terms.push((problem.push_column(cost, 0.0, 1.0, true), 1.0));
        }
        problem.push_row(2.0, INFINITY, terms);
    }
    problem.index_columns();
    let smaller = reduced(&problem, Goal::Integer).problem;
    assert_eq!(smaller.columns, problem.columns);
    assert_eq!(
        (smaller.cost, smaller.row_lower),
        (problem.cost, problem.row_lower)
    );
}
