//! Models of 60 to 400 rows, too large for the exact oracle, built around a known point.
//!
//! All numbers are decimals, and the point meets every row exactly. Where the costs come from
//! planted prices, the point is also optimal. `PERRON_PLANTED=FROM..TO` chooses the seeds, and
//! `PERRON_KEEP=FOLDER` saves the models that fail.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use fastrand::Rng;

use crate::model::{Options, Program, Sense, Solution, Status};
use crate::verify;

type Terms = Vec<(usize, f64)>;

/// What a model suffers from, besides coefficients that lie 10^7 apart.
const TRAITS: [&str; 5] = ["scaled rows", "offsets", "far bounds", "penalties", "big M"];
/// A model takes milliseconds. One that meets a limit counts as unanswered.
const NODE_LIMIT: u64 = 20_000;
const TIME_LIMIT: Duration = Duration::from_secs(10);

/// `digits × 10^exponent`.
#[derive(Clone, Copy, Default)]
struct Decimal(i128, i32);

impl Decimal {
    /// Positive, of up to four digits, and within a factor of ten below `10^size`.
    fn random(size: i32, random: &mut Rng) -> Self {
        let digits = [1, 1, 2, 4][random.usize(..4)];
        Self(
            random.i128(10_i128.pow(digits - 1)..10_i128.pow(digits)),
            size - digits as i32,
        )
    }

    fn signed(self, random: &mut Rng) -> Self {
        self * Self([1, -1][random.usize(..2)], 0)
    }

    fn double(self) -> f64 {
        format!("{}e{}", self.0, self.1).parse().unwrap()
    }
}

impl std::ops::Mul for Decimal {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 + other.1)
    }
}

impl std::ops::Add for Decimal {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.0 == 0 || other.0 == 0 {
            return if self.0 == 0 { other } else { self };
        }
        let exponent = self.1.min(other.1);
        let digits = |it: Self| {
            it.0.checked_mul(10_i128.pow((it.1 - exponent) as u32))
                .unwrap()
        };
        Self(digits(self) + digits(other), exponent)
    }
}

struct Variable {
    value: Decimal,
    /// The power of ten of its range.
    size: i32,
    ends: [f64; 2],
    is_integer: bool,
    cost: Decimal,
}

struct Planted {
    program: Program,
    point: Vec<f64>,
    is_optimal: bool,
}

struct Planter {
    random: Rng,
    traits: [bool; TRAITS.len()],
    variables: Vec<Variable>,
    rows: Vec<([f64; 2], Terms)>,
}

impl Planter {
    /// Ends around `value`, and a price that holds it there: 1 at the lower end, -1 at the upper.
    fn ends(&mut self, value: Decimal, size: i32, is_whole: bool) -> ([f64; 2], i128) {
        let mut end = |side: i128| match self.random.u32(..10) {
            0..3 => Some(value),
            3..6 => None,
            _ if is_whole => Some(value + Decimal(side * self.random.i128(1..6), 0)),
            _ => Some(value + Decimal::random(size, &mut self.random) * Decimal(side, 0)),
        };
        let ends =
            [-1, 1].map(|side| end(side).map_or(side as f64 * f64::INFINITY, Decimal::double));
        let price = match ends.map(|end| end == value.double()) {
            _ if self.random.u32(..6) == 0 => 0,
            [true, true] => [1, -1][self.random.usize(..2)],
            [lower, upper] => i128::from(lower) - i128::from(upper),
        };
        (ends, price)
    }

    fn add_variable(&mut self, is_integer: bool) {
        let size = if is_integer {
            1
        } else {
            self.random.i32(-1..5)
        };
        let mut value = match is_integer {
            true => Decimal(self.random.i128(0..10), 0),
            false if self.random.u32(..5) == 0 => Decimal::default(),
            false => Decimal::random(size, &mut self.random).signed(&mut self.random),
        };
        if self.traits[1] && self.random.u32(..4) == 0 {
            value = value + Decimal(self.random.i128(1..10), 6);
        }
        let (mut ends, price) = self.ends(value, size, is_integer);
        for (end, side) in ends
            .iter_mut()
            .zip([-1.0, 1.0])
            .filter(|it| it.0.is_infinite())
        {
            if is_integer {
                *end = value.double() + 8.0 * side;
            } else if self.traits[2] {
                *end = 1e12 * side;
            }
        }
        let cost =
            Decimal::random(self.random.i32(1..4) - size, &mut self.random) * Decimal(price, 0);
        self.variables.push(Variable {
            value,
            size,
            ends,
            is_integer,
            cost,
        });
    }

    /// A variable that rests at zero, or a switch that is on.
    fn add_extra(&mut self, value: i128, upper: f64, is_integer: bool, cost: Decimal) -> usize {
        let (value, ends) = (Decimal(value, 0), [0.0, upper]);
        self.variables.push(Variable {
            value,
            size: 0,
            ends,
            is_integer,
            cost,
        });
        self.variables.len() - 1
    }

    fn add_row(&mut self, columns: usize) {
        let scale = if self.traits[0] {
            self.random.i32(-4..=6)
        } else {
            0
        };
        let mut chosen: Vec<_> = (0..self.random.usize(2..8))
            .map(|_| self.random.usize(..columns))
            .collect();
        chosen.sort_unstable();
        chosen.dedup();
        let mut terms = Vec::new();
        for j in chosen {
            let size = scale + self.random.i32(1..4) - self.variables[j].size;
            terms.push((
                j,
                Decimal::random(size, &mut self.random).signed(&mut self.random),
            ));
        }
        if self.traits[3] && self.random.u32(..8) == 0 {
            let slack = self.add_extra(0, f64::INFINITY, false, Decimal(1, 9));
            terms.push((slack, Decimal(1, scale).signed(&mut self.random)));
        }
        let sum = (terms.iter()).fold(Decimal::default(), |sum, &(j, a)| {
            sum + a * self.variables[j].value
        });
        let (sides, sign) = loop {
            let found = self.ends(sum, scale + 2, false);
            if found.0.iter().any(|side| side.is_finite()) {
                break found;
            }
        };
        let price =
            Decimal::random(self.random.i32(0..2) - scale, &mut self.random) * Decimal(sign, 0);
        for &(j, a) in terms.iter().filter(|it| it.0 < columns) {
            self.variables[j].cost = self.variables[j].cost + price * a;
        }
        self.rows
            .push((sides, terms.iter().map(|&(j, a)| (j, a.double())).collect()));
    }

    /// `x ≤ value + M z`, in a unit of its own. The switch is free of cost, or off.
    fn add_big_m(&mut self, column: usize) {
        let (is_on, unit) = (self.random.bool(), Decimal(1, self.random.i32(-3..=3)));
        let cost = Decimal(i128::from(!is_on) * self.random.i128(1..1000), 0);
        let switch = self.add_extra(is_on.into(), 1.0, true, cost);
        let Variable { value, size, .. } = self.variables[column];
        let side = (value + Decimal(-i128::from(is_on), size)) * unit;
        let big = Decimal(-1, self.random.i32(5..=8)) * unit;
        let terms = vec![(column, unit.double()), (switch, big.double())];
        self.rows.push(([f64::NEG_INFINITY, side.double()], terms));
    }
}

fn plant(seed: u64) -> Planted {
    let mut random = Rng::with_seed(seed);
    let mut planter = Planter {
        traits: TRAITS.map(|_| random.u32(..5) < 2),
        random: random.fork(),
        variables: Vec::new(),
        rows: Vec::new(),
    };
    let rows = (60.0 * (400.0_f64 / 60.0).powf(random.f64().powi(2))) as usize;
    let columns = rows * random.usize(7..=14) / 10;
    let integers = usize::from(random.u32(..3) > 0) * random.usize(2..12);
    (0..columns).for_each(|j| planter.add_variable(j < integers));
    (0..rows).for_each(|_| planter.add_row(columns));
    for _ in (0..6)
        .filter(|_| integers > 0 && planter.traits[4])
        .collect::<Vec<_>>()
    {
        planter.add_big_m(random.usize(integers..columns));
    }
    // Other costs on the integers leave the program bounded, and its relaxation fractional.
    let is_optimal = integers == 0 || random.bool();
    let mut builder = Program::builder(Sense::Minimize);
    for (j, variable) in planter.variables.iter().enumerate() {
        let (name, [lower, upper]) = (format!("x{j}"), variable.ends);
        let shift = f64::from(!is_optimal) * f64::from(random.i32(-3000..3000));
        match variable.is_integer {
            true => builder.add_integer(&name, variable.cost.double() + shift, lower, upper),
            false => builder.add_continuous(&name, variable.cost.double(), lower, upper),
        };
    }
    for ([lower, upper], terms) in planter.rows {
        builder.add_row("", lower, upper, terms);
    }
    Planted {
        program: builder.build().unwrap(),
        point: planter
            .variables
            .iter()
            .map(|it| it.value.double())
            .collect(),
        is_optimal,
    }
}

/// Whether the answer is whole, or what is wrong with it.
fn judge(planted: &Planted, answer: &Solution) -> Result<bool, String> {
    let program = &planted.program;
    let known = verify::check(program, &planted.point).unwrap();
    let terms = program
        .cost
        .iter()
        .zip(&planted.point)
        .map(|(cost, x)| (cost * x).abs());
    let slack = 1e-6 * known.abs().max(1.0) + 1e-12 * terms.sum::<f64>();
    if let Some(values) = &answer.values {
        verify::check(program, values).map_err(|it| it.to_string())?;
    }
    match answer.status {
        Status::Infeasible | Status::Unbounded => Err(answer.status.to_string()),
        _ if answer.bound > Some(known + slack) => {
            Err(format!("the bound {:?} cuts off {known}", answer.bound))
        }
        Status::Optimal if planted.is_optimal && answer.objective < Some(known - 100.0 * slack) => {
            Err(format!(
                "{:?} is far below the optimum {known}",
                answer.objective
            ))
        }
        status => Ok(status == Status::Optimal),
    }
}

#[test]
fn planted_models_get_their_answers() {
    let range = std::env::var("PERRON_PLANTED").unwrap_or_else(|_| "0..300".into());
    let (from, to) = range.split_once("..").expect("PERRON_PLANTED is FROM..TO");
    let (from, to): (u64, u64) = (from.parse().unwrap(), to.parse().unwrap());
    let [next, wrong, unanswered] = [from, 0, 0].map(AtomicU64::new);
    let options = Options::builder()
        .threads(1)
        .node_limit(NODE_LIMIT)
        .time_limit(TIME_LIMIT)
        .build()
        .unwrap();
    let work = || {
        for seed in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&it| it < to)
        {
            let planted = plant(seed);
            let mut options = options.clone();
            if seed.is_multiple_of(3) {
                options.lp_method = crate::LpMethod::Interior;
            }
            let outcome = crate::solve(&planted.program, &options).map_err(|it| it.to_string());
            let answer = outcome.clone().unwrap_or_default();
            let (count, note) = match outcome.and_then(|_| judge(&planted, &answer)) {
                Ok(true) => continue,
                Ok(false) => (
                    &unanswered,
                    format!("{}: {:?}", answer.status, answer.reason),
                ),
                Err(fault) => (&wrong, format!("WRONG: {fault}")),
            };
            count.fetch_add(1, Relaxed);
            if let Ok(folder) = std::env::var("PERRON_KEEP") {
                crate::formats::write_program(&planted.program, format!("{folder}/{seed}.mps"))
                    .unwrap();
            }
            let kind = if planted.program.integer.contains(&true) {
                "mixed"
            } else {
                "linear"
            };
            println!("seed {seed}, {kind}: {note}");
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(work);
        work();
    });
    let [wrong, unanswered] = [wrong, unanswered].map(AtomicU64::into_inner);
    println!(
        "{} models: {wrong} wrong, {unanswered} unanswered",
        to - from
    );
    assert!(wrong == 0 && 10_000 * unanswered <= to - from);
}
