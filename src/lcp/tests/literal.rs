//! The published method taken literally, with `A` formed and the dense parametric
//! program solved by listing its vertices. It shares no code with the solver.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::{assert_near, both_forms};
use crate::lcp::perron::{PowerIteration, perron_vector, sweep_base};
use crate::lcp::relaxation::linear_problem;
use crate::lp::{Simplex, SweepEnd};
use crate::model::Control;

const ALPHA: f64 = 6.0;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `A = [1 eᵀ; a B]`, by row.
fn positive_matrix(matrix: &[f64], q: &[f64]) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![1.0; q.len() + 1]];
    for (row, q) in matrix.chunks(q.len()).zip(q) {
        let a = 1.0 - row.iter().copied().fold(0.0, f64::min).min(-q);
        rows.push([0.0].iter().chain(row).map(|entry| entry + a).collect());
    }
    rows
}

/// The Perron root and vector.
fn eigenpair(positive: &[Vec<f64>]) -> (f64, Vec<f64>) {
    (0..500).fold((0.0, vec![1.0; positive.len()]), |(_, p), _| {
        let image: Vec<f64> = positive.iter().map(|row| dot(row, &p)).collect();
        let root: f64 = image.iter().sum();
        (root, image.iter().map(|entry| entry / root).collect())
    })
}

/// Gauss-Jordan elimination on rows that end in their right-hand side.
fn solve_square(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let order = rows.len();
    for k in 0..order {
        let best = (k..order).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))?;
        rows.swap(k, best);
        let pivot = rows[k].clone();
        if pivot[k].abs() < 1e-9 {
            return None;
        }
        for row in (0..order).filter(|&row| row != k) {
            let factor = rows[row][k] / pivot[k];
            rows[row]
                .iter_mut()
                .zip(&pivot)
                .for_each(|(entry, own)| *entry -= factor * own);
        }
    }
    Some((0..order).map(|k| rows[k][order] / rows[k][k]).collect())
}

/// Each vertex `(u₀, u, z, surplus)` of `B u + (I − B) z + a u₀ + s ≥ 0`, `u₀ + eᵀu + eᵀz = α`.
fn vertices(positive: &[Vec<f64>], q: &[f64]) -> Vec<Vec<f64>> {
    let (n, width) = (q.len(), 3 * q.len() + 1);
    let mut rows = vec![[vec![1.0; 2 * n + 1], vec![0.0; n], vec![ALPHA]].concat()];
    for (i, own) in positive[1..].iter().enumerate() {
        let mut row = own.clone();
        row.extend((0..n).map(|j| f64::from(i == j) - own[1 + j]));
        row.extend((0..n).map(|j| -f64::from(i == j)));
        row.push(-(q[i] - ALPHA * own[0]));
        rows.push(row);
    }
    let vertex = |set: u32| {
        let columns: Vec<usize> = (0..width)
            .filter(|j| set >> j & 1 == 1)
            .chain([width])
            .collect();
        let values = solve_square(
            rows.iter()
                .map(|row| columns.iter().map(|&j| row[j]).collect())
                .collect(),
        )?;
        let mut point = vec![0.0; width];
        columns
            .iter()
            .zip(&values)
            .for_each(|(&j, &value)| point[j] = value);
        values.iter().all(|&value| value > -1e-9).then_some(point)
    };
    (0..1 << width)
        .filter(|set: &u32| set.count_ones() as usize == n + 1)
        .filter_map(vertex)
        .collect()
}

fn random_case(rng: &mut Rng, order: usize) -> (Vec<f64>, Vec<f64>) {
    let whole = rng.bool();
    let mut entry = || {
        if whole {
            f64::from(rng.i32(-2..4))
        } else {
            5.0 * rng.f64() - 2.0
        }
    };
    (
        (0..order * order).map(|_| entry()).collect(),
        (0..order).map(|_| entry()).collect(),
    )
}

#[test]
fn the_perron_vector_is_that_of_the_formed_matrix() {
    let mut rng = Rng::with_seed(1);
    for order in 1..40 {
        let (matrix, q) = random_case(&mut rng, order);
        let (root, expected) = eigenpair(&positive_matrix(&matrix, &q));
        for lcp in both_forms(matrix, q) {
            assert_near(
                &perron_vector(&lcp, None, &Control::default()),
                &expected,
                1e-8,
            );
            let mut iteration = PowerIteration::new(&lcp);
            for _ in 0..4 {
                let (lower, upper) = iteration.step(None).unwrap();
                assert!(lower - 1e-9 <= root && root <= upper + 1e-9);
            }
        }
    }
}

#[test]
fn huge_entries_leave_the_vector_finite() {
    for lcp in both_forms(vec![-1.7e308, 1e308, -1e308, 1.7e308], vec![1e308, -1.0]) {
        assert!(
            perron_vector(&lcp, None, &Control::default())
                .iter()
                .all(|p| p.is_finite())
        );
    }
}

#[test]
fn the_sparse_sweep_is_the_literal_dense_program() {
    let (mut rng, control) = (Rng::with_seed(2), Control::default());
    let (mut longest, mut infeasible) = (0, 0);
    for case in 0..150 {
        let n = 2 + case % 3;
        let (matrix, q) = random_case(&mut rng, n);
        let positive = positive_matrix(&matrix, &q);
        let (p, listed) = (eigenpair(&positive).1, vertices(&positive, &q));
        let c_hat: Vec<f64> = (1..=n)
            .map(|j| (0..=n).map(|i| p[i] * positive[i][j]).sum())
            .collect();

        let lcp = &both_forms(matrix, q)[case % 2];
        let mut problem = linear_problem(lcp);
        problem.push_row(f64::NEG_INFINITY, ALPHA, (0..n).map(|j| (j, 1.0)));
        problem.index_columns();
        // Each vertex's cost is a line in c₀: its height at zero, and its slope u₀.
        let mut lines: Vec<(f64, f64)> = Vec::new();
        let base = sweep_base(lcp, None, &control);
        let end = Simplex::new(&problem).sweep(&base, &vec![-1.0; n], &control, |u| {
            lines.push((dot(&c_hat, u), ALPHA - u.iter().sum::<f64>()));
            ControlFlow::Continue(())
        });
        if listed.is_empty() {
            assert_eq!(end, SweepEnd::Infeasible, "case {case}");
            infeasible += 1;
            continue;
        }
        assert_eq!(end, SweepEnd::Completed, "case {case}");
        longest = longest.max(lines.len());

        // The optimum is concave in c₀. If it meets each line at both ends of that
        // line's stretch, no vertex is missing and none is extra.
        let mut ends = vec![-1e3];
        for pair in lines.windows(2) {
            let fall = pair[0].1 - pair[1].1;
            assert!(fall > -1e-9, "case {case} is out of order");
            ends.push(if fall > 1e-9 {
                (pair[1].0 - pair[0].0) / fall
            } else {
                ends[ends.len() - 1]
            });
        }
        ends.push(1e3);
        for (&(height, slope), stretch) in lines.iter().zip(ends.windows(2)) {
            for c0 in stretch {
                let cost =
                    |x: &Vec<f64>| c0 * x[0] + dot(&c_hat, &x[1..]) + dot(&c_hat, &x[1 + n..]);
                let optimum = listed.iter().map(cost).fold(f64::INFINITY, f64::min);
                assert!(
                    (height + c0 * slope - optimum).abs() < 1e-6,
                    "case {case} at c₀ = {c0}"
                );
            }
        }
    }
    assert!(longest >= 4 && infeasible >= 5);
}
