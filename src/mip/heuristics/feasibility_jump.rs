//! Feasibility jump (Luteberget and Sartor, 2023): a local search that needs no LP.
//!
//! A variable jumps to the value that makes the weighted violation of its rows
//! least. Where no jump helps, the weights of the violated rows rise.

use super::Heuristic;
use crate::mip::domain::Domain;
use crate::mip::view::View;
use crate::model::{Problem, Technique, tolerance};

/// So many variables of violated rows are tried for each move.
const SAMPLE: usize = 20;
const NOWHERE: u32 = u32::MAX;

struct Walk<'a> {
    problem: &'a Problem,
    domain: &'a Domain,
    values: Vec<f64>,
    sums: Vec<f64>,
    weights: Vec<f64>,
    /// One over each row's largest coefficient, so that rows weigh alike.
    scales: Vec<f64>,
    violated: Vec<u32>,
    place_in_violated: Vec<u32>,
    breakpoints: Vec<(f64, f64)>,
    work: u64,
}

pub(super) const FEASIBILITY_JUMP: Heuristic = Heuristic {
    technique: Technique::FeasibilityJump,
    applies: |context| context.is_outermost() && !context.has_solution(),
    run: jump,
};

fn jump(view: &mut View, budget: u64) {
    let mut walk = Walk::new(view.context.problem, view.domain, &view.root.values);
    let mut next_look = 0;
    while !walk.violated.is_empty() && walk.work < budget {
        walk.step(view.random);
        if walk.work > next_look {
            next_look = walk.work + 100_000;
            if view.control.should_stop() {
                break;
            }
        }
    }
    *view.other_work += 2 * walk.work;
    if walk.violated.is_empty() {
        let values = walk.values;
        view.submit(&values);
        if !view.context.is_all_integer() && !view.root.values.is_empty() {
            view.complete(&values);
        }
    }
}

impl<'a> Walk<'a> {
    /// Starts from `point` rounded or, if that is empty, from the cheapest bounds.
    fn new(problem: &'a Problem, domain: &'a Domain, point: &[f64]) -> Self {
        let start = |j: usize| {
            let cheapest = domain.bound(j, problem.cost[j] < 0.0);
            let x = point.get(j).copied().unwrap_or(cheapest);
            let x = if x.is_finite() { x } else { 0.0 };
            domain.clamp(j, if problem.integer[j] { x.round() } else { x })
        };
        let values: Vec<f64> = (0..problem.column_count()).map(start).collect();
        let rows = 0..problem.row_count();
        let largest = |i| problem.rows.largest(i).max(1e-9);
        let scales: Vec<f64> = rows.clone().map(|i| 1.0 / largest(i)).collect();
        let mut walk = Self {
            problem,
            domain,
            sums: rows.clone().map(|i| problem.rows.dot(i, &values)).collect(),
            values,
            weights: scales.clone(),
            scales,
            violated: Vec::new(),
            place_in_violated: vec![NOWHERE; rows.len()],
            breakpoints: Vec::new(),
            work: problem.rows.entry_count() as u64,
        };
        rows.for_each(|i| walk.classify(i));
        walk
    }

    fn violation(&self, i: usize, sum: f64) -> f64 {
        (self.problem.row_lower[i] - sum)
            .max(sum - self.problem.row_upper[i])
            .max(0.0)
    }

    fn classify(&mut self, i: usize) {
        let is_violated = self.violation(i, self.sums[i]) > tolerance::PRIMAL;
        let place = self.place_in_violated[i];
        if is_violated && place == NOWHERE {
            self.place_in_violated[i] = self.violated.len() as u32;
            self.violated.push(i as u32);
        } else if !is_violated && place != NOWHERE {
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.place_in_violated[moved as usize] = place;
            }
            self.place_in_violated[i] = NOWHERE;
        }
    }

    fn step(&mut self, random: &mut fastrand::Rng) {
        let mut best = (tolerance::EQUAL, None);
        self.work += 4 * SAMPLE as u64;
        for _ in 0..SAMPLE {
            let row = self.violated[random.usize(..self.violated.len())];
            let (columns, _) = self.problem.rows.outer(row as usize);
            let Some(j) = random.choice(columns).map(|&j| j as usize) else {
                continue;
            };
            let shift = self.best_shift(j);
            let change = |(i, a): (usize, f64)| {
                let sum = self.sums[i];
                self.weights[i] * (self.violation(i, sum) - self.violation(i, sum + a * shift))
            };
            let gain: f64 = self.problem.columns.entries(j).map(change).sum();
            self.work += 2 * self.problem.columns.range(j).len() as u64;
            if gain > best.0 {
                best = (gain, Some((j, shift)));
            }
        }
        if let Some((j, shift)) = best.1 {
            self.values[j] += shift;
            for (i, a) in self.problem.columns.entries(j) {
                self.sums[i] += a * shift;
                self.classify(i);
            }
        } else {
            self.work += self.violated.len() as u64;
            for &i in &self.violated {
                self.weights[i as usize] += self.scales[i as usize];
            }
        }
    }

    /// The move of one variable that leaves the least weighted violation.
    fn best_shift(&mut self, j: usize) -> f64 {
        let (problem, x) = (self.problem, self.values[j]);
        let (lower, upper) = (self.domain.lower(j), self.domain.upper(j));
        if problem.integer[j] && upper - lower <= 1.0 {
            return lower + upper - 2.0 * x;
        }
        // The violation is convex in the shift; its slope rises at each breakpoint.
        let mut slope = 0.0;
        self.breakpoints.clear();
        for (i, a) in problem.columns.entries(j) {
            let ends =
                [problem.row_lower[i], problem.row_upper[i]].map(|side| (side - self.sums[i]) / a);
            let (mut from, mut to) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            if problem.integer[j] {
                (from, to) = (
                    (from - tolerance::EQUAL).ceil(),
                    (to + tolerance::EQUAL).floor(),
                );
            }
            let rate = self.weights[i] * a.abs();
            if from.is_finite() {
                slope -= rate;
                self.breakpoints.push((from, rate));
            }
            if to.is_finite() {
                self.breakpoints.push((to, rate));
            }
        }
        self.breakpoints
            .sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.work += 8 * self.breakpoints.len() as u64;
        let turning = self.breakpoints.iter().find(|&&(_, rate)| {
            slope += rate;
            slope >= -tolerance::EQUAL * rate
        });
        turning.map_or(0.0, |&(shift, _)| self.domain.clamp(j, x + shift) - x)
    }
}
