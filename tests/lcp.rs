//! Whole LCP solves against exact enumeration, planted solutions and recorded answers.

mod common;

use std::time::Duration;

use fastrand::Rng;
use perron::verify::check_lcp;
use perron::{CancelToken, Lcp, Method, Options, Solution, Status, solve_lcp};

const METHODS: [Method; 2] = [Method::Auto, Method::Paper];

/// An LCP in whole numbers, `M` by row.
#[derive(Clone, Debug)]
struct Case {
    matrix: Vec<Vec<i64>>,
    q: Vec<i64>,
}

impl Case {
    fn random(rng: &mut Rng, order: usize, size: i64, zeros: f64) -> Self {
        let mut entry = || {
            if rng.f64() < zeros {
                0
            } else {
                rng.i64(-size..=size)
            }
        };
        let mut row = || (0..order).map(|_| entry()).collect::<Vec<_>>();
        Self {
            matrix: (0..order).map(|_| row()).collect(),
            q: row(),
        }
    }

    /// Sets `q` so that a random complementary point is a solution.
    fn planted(mut self, rng: &mut Rng) -> Self {
        let point: Vec<i64> = self.q.iter().map(|_| rng.i64(-5..=5)).collect();
        for ((q, row), own) in self.q.iter_mut().zip(&self.matrix).zip(&point) {
            *q = (-own).max(0)
                - row
                    .iter()
                    .zip(&point)
                    .map(|(m, &u)| m * u.max(0))
                    .sum::<i64>();
        }
        self
    }

    fn lcp(&self) -> Lcp {
        self.in_units(&vec![1.0; self.q.len()], &vec![1.0; self.q.len()])
    }

    fn in_units(&self, rows: &[f64], columns: &[f64]) -> Lcp {
        let entries = self.matrix.iter().zip(rows).flat_map(|(row, factor)| {
            row.iter()
                .zip(columns)
                .map(move |(&m, column)| m as f64 * factor * column)
        });
        let q = self
            .q
            .iter()
            .zip(rows)
            .map(|(&q, factor)| q as f64 * factor);
        Lcp::dense(entries.collect(), q.collect()).unwrap()
    }

    /// If any point is a solution, so is a vertex of the smallest face that holds
    /// it. So it is enough to try each basis of `[I  −M]`, in exact arithmetic.
    fn is_solvable(&self) -> bool {
        let order = self.q.len();
        let mut bases = (0..1_u32 << (2 * order)).filter(|set| set.count_ones() as usize == order);
        bases.any(|set| {
            let basic: Vec<usize> = (0..2 * order).filter(|j| set >> j & 1 == 1).collect();
            self.signs(&basic).is_some_and(|signs| {
                let positive = basic
                    .iter()
                    .zip(&signs)
                    .fold(0, |set, (j, &sign)| set | u32::from(sign > 0) << j);
                !signs.contains(&-1) && positive & positive >> order == 0
            })
        })
    }

    /// The signs of the basic values, by fraction-free elimination; `None` if singular.
    fn signs(&self, basic: &[usize]) -> Option<Vec<i128>> {
        let order = basic.len();
        let entry = |i: usize, j: usize| {
            if j < order {
                i64::from(i == j)
            } else {
                -self.matrix[i][j - order]
            }
        };
        let row = |i| {
            basic
                .iter()
                .map(|&j| entry(i, j))
                .chain([self.q[i]])
                .map(i128::from)
                .collect()
        };
        let mut rows: Vec<Vec<i128>> = (0..order).map(row).collect();
        let mut previous = 1;
        for k in 0..order {
            let chosen = (k..order).find(|&i| rows[i][k] != 0)?;
            rows.swap(k, chosen);
            for i in (0..order).filter(|&i| i != k) {
                for j in k + 1..=order {
                    rows[i][j] = (rows[i][j] * rows[k][k] - rows[i][k] * rows[k][j]) / previous;
                }
            }
            previous = rows[k][k];
        }
        Some(
            rows.iter()
                .map(|row| row[order].signum() * previous.signum())
                .collect(),
        )
    }
}

/// Solves, and checks any values that come back.
fn solve(lcp: &Lcp, method: Method, threads: usize) -> Solution {
    let options = Options::builder()
        .method(method)
        .threads(threads)
        .build()
        .unwrap();
    let solution = solve_lcp(lcp, &options).unwrap();
    assert_eq!(
        solution.values.is_some(),
        solution.status == Status::Optimal
    );
    if let Some(u) = &solution.values {
        check_lcp(lcp, u).unwrap();
    }
    solution
}

fn status_of(solvable: bool) -> Status {
    if solvable {
        Status::Optimal
    } else {
        Status::Infeasible
    }
}

/// The LCP of "twice the sum of `count` 0-1 variables is odd", whose relaxation
/// stays feasible until about half of them are fixed.
fn odd_sum(count: usize) -> Case {
    let order = count + 2;
    let mut matrix = vec![vec![0; order]; order];
    for j in 0..count {
        (matrix[j][j], matrix[count][j], matrix[count + 1][j]) = (-1, 2, -2);
    }
    let odd = count as i64 | 1;
    Case {
        matrix,
        q: [vec![1; count], vec![-odd, odd]].concat(),
    }
}

#[test]
fn random_problems_agree_with_enumeration() {
    let mut rng = Rng::with_seed(1);
    let (mut solvable, mut refuted_by_branching) = (0, 0);
    for number in 0..1200 {
        let (size, zeros) = [(1, 0.0), (2, 0.5), (3, 0.2), (99, 0.0)][number % 4];
        let order = rng.usize(1..=6);
        let case = Case::random(&mut rng, order, size, zeros);
        let expected = status_of(case.is_solvable());
        solvable += usize::from(expected == Status::Optimal);
        for method in METHODS {
            for threads in [1, 2, 8] {
                let solution = solve(&case.lcp(), method, threads);
                assert_eq!(
                    solution.status, expected,
                    "{method:?} on {threads}: {case:?}"
                );
                refuted_by_branching +=
                    usize::from(expected == Status::Infeasible && solution.nodes > 1);
            }
        }
    }
    assert!(
        solvable > 300 && refuted_by_branching > 300,
        "{solvable}, {refuted_by_branching}"
    );
}

#[test]
fn units_do_not_change_the_answer() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..600 {
        let order = rng.usize(2..=5);
        let case = Case::random(&mut rng, order, 4, 0.1);
        let expected = status_of(case.is_solvable());
        let mut units = || {
            let overall = rng.i32(-40..=40);
            (0..order)
                .map(|_| 2_f64.powi(overall + rng.i32(-10..=10)))
                .collect::<Vec<_>>()
        };
        let lcp = case.in_units(&units(), &units());
        for method in METHODS {
            assert_eq!(
                solve(&lcp, method, 1).status,
                expected,
                "{method:?}: {lcp:?}"
            );
        }
    }
}

#[test]
fn planted_solutions_are_found_in_deep_trees() {
    let mut rng = Rng::with_seed(3);
    let mut nodes = 0;
    for number in 0..45 {
        let order = rng.usize(12..=22);
        let case = Case::random(&mut rng, order, 9, [0.0, 0.8][number % 2]).planted(&mut rng);
        for method in METHODS {
            let solution = solve(&case.lcp(), method, [1, 2, 8][number % 3]);
            assert_eq!(solution.status, Status::Optimal, "{method:?}: {case:?}");
            nodes += solution.nodes;
        }
    }
    assert!(nodes > 1000);
}

#[test]
fn threads_share_a_proof() {
    for method in METHODS {
        for threads in [1, 2, 8] {
            let solution = solve(&odd_sum(11).lcp(), method, threads);
            assert_eq!(solution.status, Status::Infeasible);
            let stolen = solution
                .stats
                .counts
                .iter()
                .any(|&(label, _)| label == "stolen_nodes");
            assert!(solution.nodes > 900 && (threads > 1 || !stolen));
        }
    }
}

#[test]
fn a_deterministic_tree_is_that_of_one_thread() {
    let lcp = odd_sum(11).lcp();
    for method in METHODS {
        let options = Options::builder().method(method).threads(8);
        let solution = solve_lcp(&lcp, &options.deterministic(true).build().unwrap()).unwrap();
        let alone = solve(&lcp, method, 1);
        assert_eq!(solution.stats.counts, alone.stats.counts);
    }
}

#[test]
fn a_refutation_skips_branches_that_it_does_not_need() {
    // Forty independent pairs, each violated at the relaxation's vertices, beside a
    // small problem with no solution: plain backtracking would take 2^20 nodes.
    let (core, order) = (odd_sum(3), 45);
    let mut matrix = vec![vec![0; order]; order];
    for i in 0..40 {
        matrix[i][i ^ 1] = 1;
        matrix[i][i] = 2;
    }
    for (row, own) in matrix[40..].iter_mut().zip(&core.matrix) {
        row[40..].copy_from_slice(own);
    }
    let q = (0..40).map(|i| [-100, -150][i % 2]).chain(core.q).collect();
    let solution = solve(&Case { matrix, q }.lcp(), Method::Auto, 1);
    assert_eq!(solution.status, Status::Infeasible);
    assert!(solution.nodes < 200, "{} nodes", solution.nodes);
}

#[test]
fn a_far_solution_is_found_and_never_denied() {
    for exponent in 1..=36 {
        let matrix = vec![1.0, -1.0, -1.0, 1.0 + 0.5_f64.powi(exponent)];
        let lcp = Lcp::dense(matrix, vec![-1.0, -1.0]).unwrap();
        for method in METHODS {
            let solution = solve(&lcp, method, 1);
            let excused =
                exponent > 20 && solution.status == Status::Unknown && solution.reason.is_some();
            assert!(
                solution.status == Status::Optimal || excused,
                "{method:?} at 2^-{exponent}: {solution:?}"
            );
        }
    }
}

#[test]
fn a_limit_gives_unknown() {
    let lcp = odd_sum(60).lcp();
    let cancelled = CancelToken::new();
    cancelled.cancel();
    for method in METHODS {
        for threads in [1, 2] {
            let options = || Options::builder().method(method).threads(threads);
            for limited in [
                options().time_limit(Duration::from_millis(30)),
                options().cancel_token(cancelled.clone()),
            ] {
                let solution = solve_lcp(&lcp, &limited.build().unwrap()).unwrap();
                assert_eq!((solution.status, solution.reason), (Status::Unknown, None));
            }
        }
    }
}

#[test]
fn the_empty_problem_is_solved() {
    for method in METHODS {
        assert_eq!(
            solve(&Lcp::dense(vec![], vec![]).unwrap(), method, 1).values,
            Some(vec![])
        );
    }
}

#[test]
fn a_large_sparse_obstacle_problem_is_solved() {
    let side = 70;
    let mut matrix = sprs::TriMat::new((side * side, side * side));
    for k in 0..side * side {
        matrix.add_triplet(k, k, 4.0);
        for other in [(k % side > 0).then(|| k - 1), k.checked_sub(side)]
            .into_iter()
            .flatten()
        {
            matrix.add_triplet(k, other, -1.0);
            matrix.add_triplet(other, k, -1.0);
        }
    }
    let q = (0..side * side)
        .map(|k| 0.2 + ((k / side) as f64 / 9.0).sin() * ((k % side) as f64 / 7.0).cos());
    let lcp = Lcp::sparse(matrix.to_csc::<usize>().view(), q.collect()).unwrap();
    let solution = solve(&lcp, Method::Auto, 1);
    assert_eq!((solution.status, solution.nodes), (Status::Optimal, 0));
}

#[test]
fn the_public_problems_get_their_recorded_answers() {
    for recorded in common::recorded("lcp", |_| true) {
        let q = recorded
            .path
            .with_file_name(recorded.file.replace(".M.", ".q."));
        let lcp = perron::formats::read_lcp(&recorded.path, &q).unwrap();
        let expected = status_of(recorded.status == "solvable");
        assert_eq!(
            solve(&lcp, Method::Auto, 2).status,
            expected,
            "{}",
            recorded.file
        );

        // The published rule branches on the first violated pair, which takes too
        // long at order 40. There it need only not be wrong.
        let large = lcp.order() >= 40;
        let limit = Duration::from_millis(if large { 200 } else { 60_000 });
        let options = Options::builder().method(Method::Paper).time_limit(limit);
        let status = solve_lcp(&lcp, &options.build().unwrap()).unwrap().status;
        assert!(
            status == expected || (large && status == Status::Unknown),
            "{}: {status}",
            recorded.file
        );
    }
}
