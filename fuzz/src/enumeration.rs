//! A small integer program is solved, and compared with trying every point in exact
//! arithmetic.

use perron::{Method, Options, Program, Sense, Status};

use super::choices::Choices;

const MOST_POINTS: i64 = 4096;

#[derive(Debug)]
struct Model {
    sense: Sense,
    offset: i64,
    cost: Vec<i64>,
    bounds: Vec<(i64, i64)>,
    rows: Vec<Row>,
}

#[derive(Debug)]
struct Row {
    terms: Vec<i64>,
    lower: Option<i64>,
    upper: Option<i64>,
}

/// Says whether the program had a solution.
pub fn check(data: &[u8]) -> bool {
    let choices = &mut Choices(data);
    let options = Options::builder()
        .method(choices.among(&[Method::Auto, Method::Auto, Method::Auto, Method::Paper]))
        .seed(choices.byte().into())
        .threads(1);
    let model = Model::choose(choices);
    let solution = perron::solve(&model.program(), &options.build().unwrap()).unwrap();
    let best = model.best();
    // `unknown` is not wrong, if it says why.
    let is_excused = solution.reason.is_some();
    match solution.status {
        Status::Optimal => assert_eq!(solution.objective, best.map(|v| v as f64), "{model:?}"),
        Status::Infeasible => assert_eq!(best, None, "{model:?}"),
        Status::Feasible | Status::Unknown if is_excused => {}
        status => panic!("{status} for {model:?}"),
    }
    if let Some(values) = &solution.values {
        let point: Vec<_> = values.iter().map(|&value| value as i64).collect();
        assert!(point.iter().zip(values).all(|(&a, &b)| a as f64 == b));
        assert_eq!(model.value(&point).map(|v| v as f64), solution.objective);
    }
    best.is_some()
}

fn coefficient(choices: &mut Choices<'_>) -> i64 {
    match choices.below(8) {
        0 | 1 => 0,
        2 => 1,
        3 => -1,
        4 | 5 => choices.small() % 10,
        6 => choices.small(),
        _ => choices.small() * choices.among(&[100, 10_000, 10_000_000]) + choices.small(),
    }
}

fn dot(terms: &[i64], point: &[i64]) -> i64 {
    terms.iter().zip(point).map(|(a, x)| a * x).sum()
}

impl Model {
    fn choose(choices: &mut Choices<'_>) -> Self {
        let (mut bounds, mut points) = (Vec::new(), 1);
        for _ in 0..=choices.below(12) {
            let (lower, upper) = choices.among(&[(0, 1), (0, 1), (0, 3), (-2, 2), (1, 1), (-9, 6)]);
            points *= upper - lower + 1;
            if points <= MOST_POINTS {
                bounds.push((lower, upper));
            }
        }
        let mut rows = Vec::new();
        for _ in 0..choices.below(9) {
            let terms: Vec<_> = bounds.iter().map(|_| coefficient(choices)).collect();
            // Sides near the sum at some point make rows that matter.
            let within = |&(lower, upper): &(i64, i64)| {
                lower + choices.below((upper - lower + 1) as usize) as i64
            };
            let point: Vec<_> = bounds.iter().map(within).collect();
            let side = dot(&terms, &point) + choices.among(&[0, 0, 1, -1]);
            let (lower, upper) = match choices.below(4) {
                0 => (Some(side), None),
                1 => (None, Some(side)),
                2 => (Some(side), Some(side)),
                _ => (Some(side), Some(side + coefficient(choices))),
            };
            rows.push(Row {
                terms,
                lower,
                upper,
            });
        }
        Self {
            sense: choices.among(&[Sense::Minimize, Sense::Maximize]),
            offset: coefficient(choices),
            cost: bounds.iter().map(|_| coefficient(choices)).collect(),
            bounds,
            rows,
        }
    }

    fn program(&self) -> Program {
        let mut builder = Program::builder(self.sense);
        builder.set_offset(self.offset as f64);
        for (&cost, &(lower, upper)) in self.cost.iter().zip(&self.bounds) {
            builder.add_integer("", cost as f64, lower as f64, upper as f64);
        }
        for row in &self.rows {
            builder.add_row(
                "",
                row.lower.map_or(f64::NEG_INFINITY, |side| side as f64),
                row.upper.map_or(f64::INFINITY, |side| side as f64),
                row.terms.iter().map(|&value| value as f64).enumerate(),
            );
        }
        builder.build().unwrap()
    }

    /// The objective at `point`, if that is a solution.
    fn value(&self, point: &[i64]) -> Option<i64> {
        let is_inside = |(x, (lower, upper)): (&i64, &(i64, i64))| lower <= x && x <= upper;
        let holds = |row: &Row| {
            let sum = dot(&row.terms, point);
            row.lower.is_none_or(|side| side <= sum) && row.upper.is_none_or(|side| sum <= side)
        };
        (self.rows.iter().all(holds) && point.iter().zip(&self.bounds).all(is_inside))
            .then(|| self.offset + dot(&self.cost, point))
    }

    fn best(&self) -> Option<i64> {
        let mut point: Vec<_> = self.bounds.iter().map(|&(lower, _)| lower).collect();
        let mut values = Vec::new();
        loop {
            values.extend(self.value(&point));
            let Some(next) = (0..point.len()).find(|&j| point[j] < self.bounds[j].1) else {
                break;
            };
            point[next] += 1;
            (0..next).for_each(|j| point[j] = self.bounds[j].0);
        }
        match self.sense {
            Sense::Minimize => values.into_iter().min(),
            Sense::Maximize => values.into_iter().max(),
        }
    }
}
