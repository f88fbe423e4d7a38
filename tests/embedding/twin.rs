//! A program as plain dense data, which a test changes by itself, and random ones.

use fastrand::Rng;
use perron::{Expression, Options, OptionsBuilder, Program, Sense, Solution, Variable};

use crate::NONE;

/// Name, lower, upper and coefficients.
pub type DenseRow = (String, f64, f64, Vec<f64>);

#[derive(Clone, Debug, Default)]
pub struct Twin {
    pub maximize: bool,
    /// Cost, lower, upper and whether it is whole.
    pub columns: Vec<(f64, f64, f64, bool)>,
    pub rows: Vec<DenseRow>,
}

impl Twin {
    /// Its variables are whole with the chance `whole`, and its rows hold at the point that is returned.
    pub fn random(
        random: &mut Rng,
        (rows, columns): (usize, usize),
        whole: f64,
    ) -> (Self, Vec<f64>) {
        let mut column = || {
            let (lower, width) = (
                f64::from(random.i32(-2..=4).min(0)),
                f64::from(random.choice([1, 1, 1, 3, 9]).unwrap()),
            );
            (
                f64::from(random.i32(-9..=9)),
                lower,
                lower + width,
                random.f64() < whole,
            )
        };
        let columns: Vec<_> = (0..columns).map(|_| column()).collect();
        let point: Vec<f64> = (columns.iter())
            .map(|it| random.i32(it.1 as i32..=it.2 as i32).into())
            .collect();
        let twin = Self {
            maximize: random.bool(),
            rows: (0..rows).map(|_| row_near(&point, random)).collect(),
            columns,
        };
        (twin, point)
    }

    pub fn program(&self) -> Program {
        let sense = [Sense::Minimize, Sense::Maximize][usize::from(self.maximize)];
        let mut builder = Program::builder(sense);
        for &(cost, lower, upper, integer) in &self.columns {
            match integer {
                true => builder.add_integer("x", cost, lower, upper),
                false => builder.add_continuous("x", cost, lower, upper),
            };
        }
        for (name, lower, upper, dense) in &self.rows {
            builder.add_row(name, *lower, *upper, dense.iter().copied().enumerate());
        }
        builder.build().unwrap()
    }

    pub fn solve(&self) -> Solution {
        perron::solve(&self.program(), &one_thread().build().unwrap()).unwrap()
    }
}

pub fn one_thread() -> OptionsBuilder {
    Options::builder().threads(1)
}

/// A row that holds at `point`.
pub fn row_near(point: &[f64], random: &mut Rng) -> DenseRow {
    let entry = |_| f64::from(random.i32(-6..=9) * i32::from(random.bool()));
    let dense: Vec<f64> = point.iter().map(entry).collect();
    let (sum, room) = (dot(&dense, point), f64::from(random.u8(..6)));
    let (lower, upper) = match random.u8(..8) {
        0 => (sum, sum),
        1 => (sum - room, sum + 1.5),
        2..5 => (sum - room, NONE),
        _ => (-NONE, sum + room),
    };
    (String::new(), lower, upper, dense)
}

pub fn dot(dense: &[f64], point: &[f64]) -> f64 {
    dense.iter().zip(point).map(|(a, x)| a * x).sum()
}

pub fn constraint((_, lower, upper, dense): &DenseRow) -> perron::Constraint {
    let sum: Expression = (0..).map(Variable::at).zip(dense.iter().copied()).collect();
    sum.between(*lower, *upper)
}

#[track_caller]
pub fn assert_same(found: &Solution, wanted: &Solution, seed: u64) {
    let [a, b] = [found, wanted].map(|it| it.objective.unwrap_or(0.0));
    assert!(
        found.status == wanted.status && (a - b).abs() <= 1e-6 * b.abs().max(1.0),
        "seed {seed}: {} at {a}, not {} at {b}: {:?}",
        found.status,
        wanted.status,
        found.reason
    );
}

/// So many seeds, times `PERRON_MORE` if that is set.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let more = std::env::var("PERRON_MORE").map_or(1, |it| it.parse().unwrap());
    (0..count * more).map(|seed| (seed, Rng::with_seed(seed)))
}
