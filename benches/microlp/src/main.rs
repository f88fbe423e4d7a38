//! Times 10,000 programs of 20 binaries, one after another, in Perron and in microlp.
//!
//!     cargo run --release --package against-microlp [PROGRAMS]
//!
//! Building each model is part of its time, both solvers have their default options,
//! and their optima must agree.

mod families;

use std::time::Instant;

use families::{Case, FAMILIES};
use microlp::{ComparisonOp, OptimizationDirection};
use perron::{Options, Program, Sense};

fn by_perron(case: &Case) -> f64 {
    let mut builder = Program::builder(Sense::Minimize);
    for &cost in &case.cost {
        builder.add_binary("x", cost);
    }
    for row in &case.rows {
        let lower = if row.is_equation {
            row.side
        } else {
            f64::NEG_INFINITY
        };
        builder.add_row("c", lower, row.side, row.terms.iter().copied());
    }
    let answer = perron::solve(&builder.build().unwrap(), &Options::default()).unwrap();
    assert_eq!(answer.status, perron::Status::Optimal);
    answer.objective.unwrap()
}

fn by_microlp(case: &Case) -> f64 {
    let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
    let x: Vec<_> = (case.cost.iter())
        .map(|&cost| problem.add_binary_var(cost))
        .collect();
    for row in &case.rows {
        let relation = if row.is_equation {
            ComparisonOp::Eq
        } else {
            ComparisonOp::Le
        };
        problem.add_constraint(
            row.terms.iter().map(|&(j, a)| (x[j], a)),
            relation,
            row.side,
        );
    }
    problem
        .solve()
        .unwrap()
        .into_solution()
        .unwrap()
        .objective()
}

/// The standard library numbers its threads as it makes them.
fn next_thread_number() -> u64 {
    let id = format!("{:?}", std::thread::spawn(|| ()).thread().id());
    id.trim_matches(|c: char| !c.is_ascii_digit())
        .parse()
        .unwrap()
}

fn timed(cases: &[Case], solve: fn(&Case) -> f64) -> (f64, Vec<f64>) {
    let start = Instant::now();
    let optima = cases.iter().map(solve).collect();
    (start.elapsed().as_secs_f64(), optima)
}

fn main() {
    let total: usize = std::env::args()
        .nth(1)
        .map_or(10_000, |it| it.parse().unwrap());
    let print = |name: &str, count: usize, ours: f64, theirs: f64, threads: u64| {
        let [ours, theirs] = [ours, theirs].map(|seconds| 1e6 * seconds / count as f64);
        let share = ours / theirs;
        println!("| {name} | {count} | {ours:.0} | {theirs:.0} | {share:.2} | {threads} |");
    };
    println!("| Family | Programs | Perron, µs | microlp, µs | Share | Threads started |");
    println!("|---|---|---|---|---|---|");
    let (count, mut rng) = (total / FAMILIES.len(), fastrand::Rng::with_seed(1));
    let mut sums = (0.0, 0.0, 0);
    for (name, draw) in FAMILIES {
        let cases: Vec<_> = (0..count).map(|_| draw(&mut rng)).collect();
        let before = next_thread_number();
        let (ours, found) = timed(&cases, by_perron);
        let threads = next_thread_number() - before - 1;
        let (theirs, expected) = timed(&cases, by_microlp);
        for (k, (found, expected)) in found.iter().zip(expected).enumerate() {
            assert!(
                (found - expected).abs() < 1e-3,
                "{name} {k}: {found} and {expected}"
            );
        }
        print(name, count, ours, theirs, threads);
        sums = (sums.0 + ours, sums.1 + theirs, sums.2 + threads);
    }
    print("all", count * FAMILIES.len(), sums.0, sums.1, sums.2);
}
