//! Five kinds of program with 20 binaries, each with a solution. `benches/python.py`
//! draws from the same distributions.

use fastrand::Rng;

const WIDTH: usize = 20;

/// A program to minimise.
pub struct Case {
    pub cost: Vec<f64>,
    pub rows: Vec<Row>,
}

/// `terms ≤ side`, or `terms = side`.
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub side: f64,
    pub is_equation: bool,
}

type Draw = fn(&mut Rng) -> Case;

pub const FAMILIES: [(&str, Draw); 5] = [
    ("knapsack", |rng| knapsacks(rng, 1)),
    ("5 knapsacks", |rng| knapsacks(rng, 5)),
    ("set cover", set_cover),
    ("assignment", assignment),
    ("mixed signs", mixed_signs),
];

fn draw(rng: &mut Rng, least: i32, most: i32) -> Vec<f64> {
    (0..WIDTH).map(|_| rng.i32(least..=most).into()).collect()
}

fn at_most(dense: impl IntoIterator<Item = f64>, side: f64) -> Row {
    let terms = dense.into_iter().enumerate().filter(|term| term.1 != 0.0);
    Row {
        terms: terms.collect(),
        side,
        is_equation: false,
    }
}

/// Each row has room for half of its weights.
fn knapsacks(rng: &mut Rng, count: usize) -> Case {
    let cost = draw(rng, -100, -1);
    let row = |_| {
        let weights = draw(rng, 1, 100);
        let room = (weights.iter().sum::<f64>() / 2.0).floor();
        at_most(weights, room)
    };
    let rows = (0..count).map(row).collect();
    Case { cost, rows }
}

/// Thirty elements, each in four sets.
fn set_cover(rng: &mut Rng) -> Case {
    let cost = draw(rng, 1, 100);
    let row = |_| {
        let sets = rng.choose_multiple(0..WIDTH, 4);
        at_most((0..WIDTH).map(|j| -f64::from(sets.contains(&j))), -1.0)
    };
    let rows = (0..30).map(row).collect();
    Case { cost, rows }
}

/// Five jobs for four machines, each with room for any one job, and one for two.
fn assignment(rng: &mut Rng) -> Case {
    let (cost, sizes) = (draw(rng, 1, 100), draw(rng, 5, 25));
    let job = |job| Row {
        is_equation: true,
        ..at_most((0..WIDTH).map(|j| f64::from(j / 4 == job)), 1.0)
    };
    let machine = |machine| {
        let own = (0..WIDTH).map(|j| sizes[j] * f64::from(j % 4 == machine));
        at_most(own, if machine == 0 { 50.0 } else { 25.0 })
    };
    let rows = (0..5).map(job).chain((0..4).map(machine)).collect();
    Case { cost, rows }
}

/// Ten dense rows that a hidden point keeps with a little to spare.
fn mixed_signs(rng: &mut Rng) -> Case {
    let (cost, point) = (draw(rng, -50, 50), draw(rng, 0, 1));
    let row = |_| {
        let dense = draw(rng, -10, 10);
        let sum: f64 = dense.iter().zip(&point).map(|(a, x)| a * x).sum();
        at_most(dense, sum + f64::from(rng.i32(0..=10)))
    };
    let rows = (0..10).map(row).collect();
    Case { cost, rows }
}
