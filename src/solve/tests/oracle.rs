//! The true answer to a small model, with no rounding and none of the engine's code.
//!
//! Integers of small range are enumerated. What is left at each leaf goes to an exact
//! simplex, with branching if integers are among it.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::model::Model;
use super::tableau::{self, Least, Ratio};

/// Branching on wide integers may never end.
const MOST_NODES: u32 = 200;
const WIDEST_ENUMERATED: i128 = 20;

#[derive(Clone, Debug)]
pub enum Truth {
    Infeasible,
    Unbounded,
    /// The least value, in the model's digits, minimised and without its offset.
    Least(Ratio),
    /// The oracle gave up. If it knows a solution, this is its value.
    Undecided(Option<Ratio>),
}

type Bounds = Vec<[Option<i128>; 2]>;

struct Oracle {
    cost: Vec<i128>,
    /// `a·x ≤ b`, where `b` has lost the terms of the variables that are set.
    rows: Vec<(Vec<i128>, i128)>,
    /// For each row, then the cost, the least sum of the variables from each depth on.
    least: Vec<Vec<Option<i128>>>,
    /// The enumerated variables come first.
    bounds: Bounds,
    integer: Vec<bool>,
    enumerated: usize,
    best: Option<Ratio>,
    best_ceiling: i128,
    nodes: u32,
    has_ray: bool,
}

pub fn decide(model: &Model) -> Truth {
    if model.is_known_infeasible {
        return Truth::Infeasible;
    }
    let sign = if model.maximise { -1 } else { 1 };
    let cost: Vec<i128> = model.variables.iter().map(|v| sign * v.cost).collect();
    let mut oracle = Oracle::new(model, &cost);
    if let Some(point) = &model.planted {
        let value: i128 = cost.iter().zip(point).map(|(c, x)| c * x).sum();
        oracle.keep(Ratio(value.into(), 1.into()));
    }
    oracle.enumerate(0, 0);
    // A program in rationals whose relaxation has a ray is unbounded if it is feasible.
    let has_ray = oracle.has_ray;
    if has_ray && oracle.best.is_none() {
        oracle = Oracle::new(model, &vec![0; cost.len()]);
        oracle.enumerate(0, 0);
    }
    match oracle.best {
        Some(_) if has_ray => Truth::Unbounded,
        best if oracle.nodes > MOST_NODES => Truth::Undecided(best),
        Some(best) => Truth::Least(best),
        None => Truth::Infeasible,
    }
}

impl Oracle {
    fn new(model: &Model, cost: &[i128]) -> Self {
        let variables = &model.variables;
        let is_narrow = |&j: &usize| {
            let range = variables[j].upper.zip(variables[j].lower);
            variables[j].integer && range.is_some_and(|(u, l)| u - l <= WIDEST_ENUMERATED)
        };
        let (mut order, rest): (Vec<usize>, Vec<usize>) = (0..cost.len()).partition(is_narrow);
        let enumerated = order.len();
        order.extend(rest);
        let ordered = |a: &[i128], sign: i128| order.iter().map(|&j| sign * a[j]).collect();
        let mut rows: Vec<(Vec<i128>, i128)> = Vec::new();
        for row in &model.rows {
            let dense = row.dense(cost.len());
            rows.extend(row.upper.map(|side| (ordered(&dense, 1), side)));
            rows.extend(row.lower.map(|side| (ordered(&dense, -1), -side)));
        }
        let cost: Vec<i128> = ordered(cost, 1);
        let bounds = order.iter().map(|&j| &variables[j]);
        let bounds: Bounds = bounds.map(|v| [v.lower, v.upper]).collect();
        let least_from = |a: &Vec<i128>, depth: usize| {
            let used = (depth..a.len()).filter(|&j| a[j] != 0);
            used.map(|j| Some(a[j] * bounds[j][usize::from(a[j] < 0)]?))
                .sum()
        };
        let sums = rows.iter().map(|row| &row.0).chain([&cost]);
        Self {
            least: (sums.map(|a| (0..=enumerated).map(|d| least_from(a, d)).collect())).collect(),
            integer: order.iter().map(|&j| variables[j].integer).collect(),
            cost,
            rows,
            bounds,
            enumerated,
            best: None,
            best_ceiling: i128::MAX,
            nodes: 0,
            has_ray: false,
        }
    }

    fn keep(&mut self, value: Ratio) {
        self.best_ceiling = (-floor(&Ratio(-&value.0, value.1.clone())))
            .to_i128()
            .unwrap();
        self.best = Some(value);
    }

    fn enumerate(&mut self, depth: usize, value: i128) {
        let mut sides = self.rows.iter().map(|row| row.1);
        let (cost, least) = self.least.split_last().unwrap();
        let is_violated = |least: &Vec<Option<i128>>| least[depth] > sides.next();
        if least.iter().any(is_violated)
            || cost[depth].is_some_and(|rest| value + rest >= self.best_ceiling)
            || self.has_ray
        {
            return;
        }
        if depth == self.cost.len() {
            return self.keep(Ratio(value.into(), 1.into()));
        } else if depth == self.enumerated {
            return self.branch(self.bounds[depth..].to_vec(), value);
        }
        let [lower, upper] = self.bounds[depth].map(Option::unwrap);
        for k in 0..=upper - lower {
            let x = if self.cost[depth] < 0 {
                upper - k
            } else {
                lower + k
            };
            (self.rows.iter_mut()).for_each(|row| row.1 -= row.0[depth] * x);
            self.enumerate(depth + 1, value + self.cost[depth] * x);
            (self.rows.iter_mut()).for_each(|row| row.1 += row.0[depth] * x);
        }
    }

    /// Breadth first, so that one endless path does not hide all others.
    fn branch(&mut self, bounds: Bounds, value: i128) {
        let mut open = std::collections::VecDeque::from([bounds]);
        while let Some(bounds) = open.pop_front() {
            let (least, point) = match self.relax(&bounds, value) {
                Least::At(least, point) => (least, point),
                Least::Infeasible => continue,
                Least::Unbounded => return self.has_ray = true,
            };
            if self.best.as_ref().is_some_and(|best| !least.is_below(best)) {
                continue;
            }
            let is_fractional = |&k: &usize| {
                self.integer[self.enumerated + k] && !(&point[k].0 % &point[k].1).is_zero()
            };
            let Some(k) = (0..point.len()).find(is_fractional) else {
                self.keep(least);
                continue;
            };
            self.nodes += 1;
            if self.nodes > MOST_NODES {
                return;
            }
            for side in 0..2 {
                let mut child = bounds.clone();
                child[k][side] = (floor(&point[k]) + 1u32 - side).to_i128();
                open.push_back(child);
            }
        }
    }

    /// Solves for the variables that are not enumerated, each measured from a bound.
    fn relax(&self, bounds: &Bounds, value: i128) -> Least {
        let (mut parts, mut origin) = (Vec::new(), Vec::new());
        for (k, &[lower, upper]) in bounds.iter().enumerate() {
            origin.push(lower.or(upper).unwrap_or(0));
            parts.extend((lower.is_some() || upper.is_none()).then_some((k, 1)));
            parts.extend(lower.is_none().then_some((k, -1)));
        }
        let shifted = |a: &[i128]| -> (Vec<i128>, i128) {
            let terms = parts.iter().map(|&(k, sign)| sign * a[k]).collect();
            (terms, a.iter().zip(&origin).map(|(a, x)| a * x).sum())
        };
        let mut rows = Vec::new();
        for (a, side) in &self.rows {
            let (terms, constant) = shifted(&a[self.enumerated..]);
            rows.push((terms, side - constant));
        }
        for (k, ends) in bounds.iter().enumerate() {
            if let [Some(lower), Some(upper)] = ends {
                let unit = parts.iter().map(|part| i128::from(part.0 == k)).collect();
                rows.push((unit, upper - lower));
            }
        }
        let (cost, constant) = shifted(&self.cost[self.enumerated..]);
        match tableau::minimise(&cost, &rows) {
            Least::At(Ratio(least, denominator), values) => {
                let whole = |x: i128| Ratio(&denominator * x, denominator.clone());
                let mut point: Vec<Ratio> = origin.into_iter().map(whole).collect();
                for (&(k, sign), part) in parts.iter().zip(values) {
                    point[k].0 += part.0 * sign;
                }
                let least = least + &denominator * (value + constant);
                Least::At(Ratio(least, denominator), point)
            }
            other => other,
        }
    }
}

fn floor(ratio: &Ratio) -> BigInt {
    &ratio.0 / &ratio.1 - i32::from((&ratio.0 % &ratio.1).is_negative())
}
