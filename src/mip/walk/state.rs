//! The walk's point, the weights of its rows, and what flipping each binary would gain.

use fastrand::Rng;

use crate::graph::Adjacency;
use crate::mip::domain::Domain;
use crate::model::{Problem, tolerance};

pub(super) const NOWHERE: u32 = u32::MAX;
/// Each rise of the weights is this much greater than the last, so that old ones fade.
const GROWTH: f64 = 1.0002;
/// Sums and gains are worked out afresh once a rise is this large.
const LARGEST_RISE: f64 = 1e4;

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub sum: f64,
    pub lower: f64,
    pub upper: f64,
    pub weight: f64,
    /// One over a typical coefficient, so that rows weigh alike.
    scale: f64,
    /// The largest coefficient, and so at least the most that a flip moves the sum.
    reach: f64,
    place_in_violated: u32,
}

impl Row {
    #[inline]
    pub fn violation(&self, sum: f64) -> f64 {
        let excess = if self.lower - sum > sum - self.upper {
            self.lower - sum
        } else {
            sum - self.upper
        };
        if excess > 0.0 { excess } else { 0.0 }
    }

    /// By how much the violation at `sum` falls if that moves by `change`.
    #[inline]
    pub fn relief(&self, sum: f64, change: f64) -> f64 {
        self.violation(sum) - self.violation(sum + change)
    }

    /// Whether the violation is linear as far as any flip reaches from between two sums.
    #[inline]
    fn is_straight(&self, a: f64, b: f64) -> bool {
        let (from, to) = (a.min(b) - self.reach, a.max(b) + self.reach);
        (self.lower <= from && to <= self.upper) || to <= self.lower || self.upper <= from
    }
}

pub(super) struct State {
    pub values: Vec<f64>,
    pub ranges: Vec<(f64, f64)>,
    /// For a binary, the shift that flips it; else zero.
    pub flips: Vec<f64>,
    /// For a binary, how much its flip lowers the weighted violation of the rows.
    pub gains: Vec<f64>,
    pub rows: Vec<Row>,
    pub violated: Vec<u32>,
    /// Disjoint sets of binaries, each with the one that is `chosen`.
    pub choices: Adjacency,
    pub chosen: Vec<u32>,
    pub choice_of: Vec<u32>,
    pub costly: Vec<u32>,
    pub objective: f64,
    /// The objective is violated above this.
    pub goal: f64,
    pub objective_weight: f64,
    objective_scale: f64,
    rise: f64,
    pub work: u64,
}

impl State {
    pub fn new(problem: &Problem, domain: &Domain, point: &[f64], random: &mut Rng) -> Self {
        let columns = 0..problem.column_count();
        // Bounds that rows imply would only pin a continuous variable to where they are violated.
        let range = |j: usize| match problem.integer[j] {
            true => domain.root_range(j),
            false => (problem.column_lower[j], problem.column_upper[j]),
        };
        let ranges: Vec<_> = columns.clone().map(range).collect();
        let start = |j: usize| {
            let (lower, upper) = ranges[j];
            let cheapest = if problem.cost[j] < 0.0 { upper } else { lower };
            let x = Some(point.get(j).copied().unwrap_or(cheapest)).filter(|x| x.is_finite());
            let x = x.unwrap_or(0.0);
            (if problem.integer[j] { x.round() } else { x })
                .max(lower)
                .min(upper)
        };
        let costly: Vec<u32> = (columns.clone().filter(|&j| problem.cost[j] != 0.0))
            .map(|j| j as u32)
            .collect();
        let objective_scale = scale_of(costly.iter().map(|&j| problem.cost[j as usize]));
        let mut state = Self {
            values: columns.clone().map(start).collect(),
            ranges,
            flips: Vec::new(),
            gains: Vec::new(),
            rows: Vec::new(),
            violated: Vec::new(),
            choices: Adjacency::default(),
            chosen: Vec::new(),
            choice_of: vec![NOWHERE; columns.len()],
            costly,
            objective: 0.0,
            goal: f64::INFINITY,
            objective_weight: objective_scale,
            objective_scale,
            rise: 1.0,
            work: 0,
        };
        for i in 0..problem.row_count() {
            let (lower, upper) = match state.add_choice(problem, i, point, random) {
                true => (f64::NEG_INFINITY, f64::INFINITY),
                false => (problem.row_lower[i], problem.row_upper[i]),
            };
            let scale = scale_of(problem.rows.entries(i).map(|term| term.1));
            let (reach, place_in_violated) = (problem.rows.largest(i), NOWHERE);
            state.rows.push(Row {
                sum: 0.0,
                lower,
                upper,
                weight: scale,
                scale,
                reach,
                place_in_violated,
            });
        }
        let flip = |j: usize| match state.ranges[j] {
            (lower, upper) if problem.integer[j] && upper - lower == 1.0 => {
                lower + upper - 2.0 * state.values[j]
            }
            _ => 0.0,
        };
        state.flips = columns.map(flip).collect();
        state.refresh(problem);
        state
    }

    /// Takes row `i` as a choice, if it is one among binaries that have none yet.
    fn add_choice(&mut self, problem: &Problem, i: usize, point: &[f64], random: &mut Rng) -> bool {
        let side = problem.row_lower[i];
        let open = (problem.rows.entries(i)).filter(|&(j, _)| self.ranges[j] != (0.0, 0.0));
        let is_member = |(j, a): (usize, f64)| {
            a == side
                && problem.integer[j]
                && self.ranges[j] == (0.0, 1.0)
                && self.choice_of[j] == NOWHERE
        };
        if side != problem.row_upper[i] || !open.clone().all(is_member) {
            return false;
        }
        let members: Vec<u32> = open.map(|term| term.0 as u32).collect();
        let merits = members.iter().map(|&j| {
            (
                point.get(j as usize).unwrap_or(&0.0) + 1e-3 * random.f64(),
                j,
            )
        });
        let Some((_, chosen)) = merits.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return false;
        };
        for &j in &members {
            self.values[j as usize] = f64::from(j == chosen);
            self.choice_of[j as usize] = self.chosen.len() as u32;
        }
        self.choices.push(members);
        self.chosen.push(chosen);
        true
    }

    /// Works out all that is otherwise updated, and brings the weights back to their first size.
    fn refresh(&mut self, problem: &Problem) {
        self.gains = vec![0.0; self.values.len()];
        self.objective = problem.objective(&self.values);
        self.objective_weight /= self.rise;
        for i in 0..self.rows.len() {
            let row = &mut self.rows[i];
            let weight = (row.weight / self.rise).max(row.scale);
            (row.sum, row.weight) = (problem.rows.dot(i, &self.values), 0.0);
            self.classify(i);
            self.add_weight(problem, i, weight);
        }
        self.rise = 1.0;
        self.work += (6 * problem.rows.entry_count() + 10 * self.values.len()) as u64;
    }

    #[inline]
    fn classify(&mut self, i: usize) {
        let row = &mut self.rows[i];
        let (is_violated, place) = (
            row.violation(row.sum) > tolerance::EQUAL,
            row.place_in_violated,
        );
        if is_violated && place == NOWHERE {
            row.place_in_violated = self.violated.len() as u32;
            self.violated.push(i as u32);
        } else if !is_violated && place != NOWHERE {
            row.place_in_violated = NOWHERE;
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.rows[moved as usize].place_in_violated = place;
            }
        }
    }

    pub fn shift(&mut self, problem: &Problem, j: usize, shift: f64) {
        let (own_gain, own_flip) = (self.gains[j], self.flips[j]);
        self.values[j] += shift;
        self.objective += problem.cost[j] * shift;
        self.work += 4 * problem.columns.range(j).len() as u64;
        for (i, a) in problem.columns.entries(j) {
            let row = self.rows[i];
            let sum = row.sum + a * shift;
            self.rows[i].sum = sum;
            if row.is_straight(row.sum, sum) {
                continue;
            }
            self.classify(i);
            self.work += 4 + 2 * problem.rows.range(i).len() as u64;
            for (k, b) in problem.rows.entries(i) {
                let change = b * self.flips[k];
                self.gains[k] +=
                    row.weight * (row.relief(sum, change) - row.relief(row.sum, change));
            }
        }
        (self.gains[j], self.flips[j]) = (-own_gain, -own_flip);
    }

    pub fn add_weight(&mut self, problem: &Problem, i: usize, weight: f64) {
        self.rows[i].weight += weight;
        let row = self.rows[i];
        self.work += 4 + problem.rows.range(i).len() as u64;
        for (k, b) in problem.rows.entries(i) {
            self.gains[k] += weight * row.relief(row.sum, b * self.flips[k]);
        }
    }

    /// Raises the weights of these rows, and of the objective if it is violated.
    pub fn raise_weights(&mut self, problem: &Problem, rows: &[u32]) {
        for &i in rows {
            self.add_weight(problem, i as usize, self.rise * self.rows[i as usize].scale);
        }
        if self.objective > self.goal {
            self.objective_weight += self.rise * self.objective_scale;
        }
        self.rise *= GROWTH;
        if self.rise > LARGEST_RISE {
            self.refresh(problem);
        }
    }

    /// How much the objective's weighted violation falls if it moves by `change`.
    #[inline]
    pub fn objective_gain(&self, change: f64) -> f64 {
        let excess = self.objective - self.goal;
        self.objective_weight * (excess.max(0.0) - (excess + change).max(0.0))
    }
}

/// One over the mean size of some numbers.
fn scale_of(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = numbers.len() as f64;
    Some(count / numbers.map(f64::abs).sum::<f64>())
        .filter(|it| it.is_finite())
        .unwrap_or(1.0)
}
