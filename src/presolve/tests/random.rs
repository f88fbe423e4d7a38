//! Small random problems, rich in what presolve looks for. Most are built around a
//! feasible point and are highly degenerate.

use fastrand::Rng;

use super::{INFINITY, Problem, problem};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Linear,
    Mixed,
    /// Bounded integers.
    Whole,
    /// The same, with coefficients near multiples of 1e10.
    Huge,
    /// 0-1 columns in clauses, at-most-one rows and a few knapsacks.
    Logical,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn column(rng: &mut Rng, kind: Kind) -> (f64, f64, f64, bool) {
    let cost = pick(rng, &[0.0, 0.0, 1.0, 1.0, 2.0, 3.0, 5.0, -1.0, -2.0]);
    let integer = kind != Kind::Linear && (kind != Kind::Mixed || rng.bool());
    let (lower, upper) = if kind == Kind::Logical || integer && rng.u8(..3) > 0 {
        (0.0, 1.0)
    } else if integer {
        pick(
            rng,
            &[
                (0.0, 2.0),
                (0.0, 4.0),
                (-1.0, 1.0),
                (-3.0, -1.0),
                (1.0, 2.0),
                (2.0, 2.0),
            ],
        )
    } else {
        let lower = pick(rng, &[0.0, 0.0, 0.0, 0.0, -2.0, 1.0, -INFINITY]);
        let width = pick(
            rng,
            &[0.0, 1.0, 2.5, 4.0, 20.0, INFINITY, INFINITY, INFINITY],
        );
        (
            lower,
            if lower.is_finite() {
                lower + width
            } else {
                width
            },
        )
    };
    (cost, lower, upper, integer)
}

fn coefficient(rng: &mut Rng, kind: Kind) -> f64 {
    let small = pick(rng, &[1.0, 1.0, 1.0, -1.0, -1.0, 2.0, -2.0, 3.0, 4.0, -6.0]);
    match kind {
        Kind::Huge => small * 1e10 + pick(rng, &[0.0, 0.0, 1.0, -1.0]),
        Kind::Linear | Kind::Mixed if rng.u8(..8) == 0 => small * pick(rng, &[0.1, 0.5, 0.7, 10.0]),
        _ => small,
    }
}

fn matrix(rng: &mut Rng, kind: Kind, height: usize, width: usize) -> Vec<Vec<f64>> {
    let signs: &[f64] = pick(rng, &[&[1.0], &[1.0, -1.0], &[1.0, 1.0, 1.0, -1.0]]);
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for i in 0..height {
        let mut row = vec![0.0; width];
        let is_unit = rng.u8(..6) < if kind == Kind::Logical { 5 } else { 1 };
        let mut fresh = pick(rng, &[1, 2, 2, 2, 3, 3, 4, 5, 7])
            + usize::from(kind == Kind::Logical && rng.bool());
        if i > 0 && rng.u8(..6) == 0 {
            let factor = pick(rng, &[1.0, 1.0, -1.0, 2.0]);
            row = rows[rng.usize(..i)]
                .iter()
                .map(|value| factor * value)
                .collect();
            fresh = rng.usize(..3);
        }
        for _ in 0..fresh {
            row[rng.usize(..width)] = if is_unit {
                pick(rng, signs)
            } else {
                coefficient(rng, kind)
            };
        }
        rows.push(row);
    }
    rows
}

/// The same problem in other units, which no double holds exactly, and the size of
/// each column's new unit.
pub fn rescaled(problem: &Problem, seed: u64) -> (Problem, Vec<f64>) {
    let rng = &mut Rng::with_seed(seed);
    let mut factor = || pick(rng, &[1.0, 0.1, 0.003, 1.0 / 3.0, 7.7, 1e3]);
    let units: Vec<f64> = problem
        .integer
        .iter()
        .map(|&integer| if integer { 1.0 } else { factor() })
        .collect();
    let mut scaled = Problem::default();
    for (j, unit) in units.iter().enumerate() {
        let (lower, upper) = (
            problem.column_lower[j] / unit,
            problem.column_upper[j] / unit,
        );
        scaled.push_column(problem.cost[j] * unit, lower, upper, problem.integer[j]);
    }
    for i in 0..problem.row_count() {
        let factor = factor();
        let terms = problem
            .rows
            .entries(i)
            .map(|(j, value)| (j, factor * value * units[j]));
        scaled.push_row(
            factor * problem.row_lower[i],
            factor * problem.row_upper[i],
            terms,
        );
    }
    scaled.index_columns();
    (scaled, units)
}

pub fn generate(seed: u64, kind: Kind) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let width = rng.usize(
        2..if kind == Kind::Linear {
            16
        } else if kind == Kind::Logical {
            11
        } else {
            9
        },
    );
    let height = rng.usize(
        1..if kind == Kind::Logical {
            2 * width
        } else {
            width + 2
        },
    );
    let mut columns: Vec<_> = (0..width).map(|_| column(rng, kind)).collect();
    let mut rows = matrix(rng, kind, height, width);
    for _ in 0..rng.usize(..3) {
        let (from, to) = (rng.usize(..width), rng.usize(..width));
        let factor = pick(
            rng,
            &[
                1.0,
                1.0,
                -1.0,
                if kind == Kind::Logical { 1.0 } else { 2.0 },
            ],
        );
        rows.iter_mut().for_each(|row| row[to] = factor * row[from]);
        if rng.bool() {
            columns[to].0 = factor * columns[from].0;
        }
    }
    let inside = |&(_, lower, upper, _): &(f64, f64, f64, bool)| {
        f64::from(rng.i8(-2..4)).clamp(lower, upper)
    };
    let point: Vec<f64> = columns.iter().map(inside).collect();
    let is_planted = rng.u8(..8) > 0;
    let sides = |row: &Vec<f64>| {
        let miss = if is_planted {
            0.0
        } else {
            pick(rng, &[0.0, 0.0, 1.0, -1.0])
        };
        let sum = miss + row.iter().zip(&point).map(|(a, x)| a * x).sum::<f64>();
        let mut room = || {
            pick(
                rng,
                &[
                    0.0,
                    0.0,
                    1.0,
                    2.0,
                    if kind == Kind::Huge { 1e10 } else { 5.0 },
                ],
            )
        };
        let (lower, upper) = (sum - room(), sum + room());
        let negative = row.iter().filter(|&&value| value < 0.0).count() as f64;
        let is_logical = kind == Kind::Logical && row.iter().all(|value| value.abs() <= 1.0);
        match rng.u8(..10) {
            0 | 1 if is_logical && sum == 1.0 - negative => (sum, sum),
            _ if is_logical && sum > 1.0 - negative => (1.0 - negative, INFINITY),
            _ if is_logical => (-INFINITY, 1.0 - negative),
            0..=2 => (sum, sum),
            3 => (lower, upper),
            4..=6 => (lower, INFINITY),
            _ => (-INFINITY, upper),
        }
    };
    let sides: Vec<_> = rows.iter().map(sides).collect();
    let rows: Vec<_> = rows
        .iter()
        .zip(sides)
        .map(|(row, (lower, upper))| (lower, &row[..], upper))
        .collect();
    problem(&columns, &rows)
}
