//! Dense positive definite LCPs, solved in turn by Perron and by Lemke in Siconos.
//!
//! Both run on one thread, from a matrix in memory. Both answers are checked.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use perron::internals::lcp::Parts;
use perron::verify::check_lcp;
use perron::{Lcp, Options, solve_lcp};

use crate::problems::Dense;

/// The driver's seconds and `u`.
fn siconos(driver: &str, problem: &Dense) -> (f64, Vec<f64>) {
    let order = problem.q.len();
    let by_column = (0..order * order).map(|k| problem.matrix[k % order * order + k / order]);
    let input: Vec<u8> = by_column
        .chain(problem.q.iter().copied())
        .flat_map(f64::to_ne_bytes)
        .collect();
    let mut child = Command::new(driver)
        .arg(order.to_string())
        .env("OPENBLAS_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("the driver starts");
    child.stdin.take().unwrap().write_all(&input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "Siconos failed");
    let text = String::from_utf8(output.stdout).unwrap();
    let mut numbers = text.lines().map(|line| line.parse().expect("a number"));
    (numbers.next().unwrap(), numbers.collect())
}

fn checked_seconds(lcp: &Lcp, solve: impl FnOnce() -> Option<Vec<f64>>) -> f64 {
    let start = Instant::now();
    let u = solve().expect("Perron finds a solution");
    let seconds = start.elapsed().as_secs_f64();
    check_lcp(lcp, &u).expect("Perron's answer passes the check");
    seconds
}

pub fn print(driver: &str) {
    let options = Options::builder().threads(1).build().unwrap();
    println!(
        "{:<16}{:>6}{:>12}{:>14}{:>8}{:>16}{:>8}",
        "matrix", "order", "Siconos, s", "solve_lcp, s", "ratio", "our Lemke, s", "ratio"
    );
    for (name, ridge, skew) in [
        ("symmetric", 0.1, 0.0),
        ("near singular", 1e-8, 0.0),
        ("mostly skew", 1e-3, 3.0),
    ] {
        for order in [500, 1000, 2000] {
            let problem = Dense::definite(order, ridge, skew);
            let lcp = problem.lcp();
            let (theirs, u) = siconos(driver, &problem);
            check_lcp(&lcp, &u).expect("Siconos's answer passes the check");
            let ours = checked_seconds(&lcp, || solve_lcp(&lcp, &options).unwrap().values);
            let lemke = checked_seconds(&lcp, || Parts::new(1).lemke(&lcp));
            println!(
                "{name:<16}{order:>6}{theirs:>12.3}{ours:>14.4}{:>8.4}{lemke:>16.4}{:>8.4}",
                ours / theirs,
                lemke / theirs
            );
        }
    }
}
