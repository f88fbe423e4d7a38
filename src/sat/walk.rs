//! Local search (Balint and Schöning, 2012): flips a variable of a false clause, preferring those
//! that make few others false. It solves many satisfiable formulas outright, and otherwise leaves
//! the solver phases that are close to a solution.

use crate::graph::{Adjacency, Literal};
use fastrand::Rng;

/// Flips that break more clauses than this all get the same, tiny, chance.
const MOST_BREAKS: usize = 63;

/// The true literals of one clause.
#[derive(Clone, Copy, Default)]
struct Support {
    count: u32,
    /// Their variables, combined by exclusive or: with one left, it is that one.
    variables: u32,
}

pub(super) struct Walker<'a> {
    clauses: &'a Adjacency<Literal>,
    occurrences: Adjacency,
    /// The relative chance of a flip, by the number of clauses it breaks.
    chances: [f64; MOST_BREAKS + 1],
    supports: Vec<Support>,
    breaks: Vec<u32>,
    false_clauses: Vec<u32>,
    /// Where each false clause is in that list.
    places: Vec<u32>,
}

impl<'a> Walker<'a> {
    pub fn new(variables: usize, clauses: &'a Adjacency<Literal>) -> Self {
        let numbered = clauses.iter().zip(0..);
        let pairs = numbered
            .flat_map(|(clause, k)| clause.iter().map(move |&literal| (literal.index(), k)));
        let length = clauses.items.len() as f64 / clauses.count().max(1) as f64;
        // The decays that Balint and Schöning found best for each length of clause.
        let chance = |breaks: usize| match length {
            ..=3.2 => (0.9 + breaks as f64).powf(-2.06),
            _ => (0.85 * length - 0.5).min(7.4).powi(-(breaks as i32)),
        };
        Self {
            clauses,
            occurrences: Adjacency::grouped(2 * variables, pairs),
            chances: std::array::from_fn(chance),
            supports: vec![Support::default(); clauses.count()],
            breaks: vec![0; variables],
            false_clauses: Vec::new(),
            places: vec![0; clauses.count()],
        }
    }

    /// Walks from `phases` for about `work` ticks, and leaves there the best point
    /// seen. Returns the work done.
    pub fn walk(
        &mut self,
        phases: &mut [bool],
        is_fixed: impl Fn(usize) -> bool,
        work: u64,
        random: &mut Rng,
    ) -> u64 {
        let mut point = phases.to_vec();
        self.count_supports(&point);
        let (mut fewest, mut spent) = (self.false_clauses.len(), 0);
        // The flips since the best point, while they are fewer than the variables.
        let (mut flips, mut sums) = (Vec::new(), Vec::new());
        while spent < work && !self.false_clauses.is_empty() {
            let chosen = self.false_clauses[random.usize(..self.false_clauses.len())];
            let (clause, mut total) = (&self.clauses[chosen as usize], 0.0);
            sums.clear();
            sums.extend(clause.iter().map(|literal| {
                if !is_fixed(literal.variable()) {
                    let breaks = self.breaks[literal.variable()] as usize;
                    total += self.chances[breaks.min(MOST_BREAKS)];
                }
                total
            }));
            let draw = random.f64() * total;
            spent += 4 + clause.len() as u64 / 2;
            let Some(&literal) = clause.get(sums.partition_point(|&sum| sum <= draw)) else {
                continue;
            };
            spent += self.make_true(literal);
            point[literal.variable()] = literal.is_positive();
            if flips.len() < point.len() {
                flips.push(literal.variable());
            }
            if self.false_clauses.len() < fewest {
                fewest = self.false_clauses.len();
                match flips.len() < point.len() {
                    true => flips.iter().for_each(|&j| phases[j] = point[j]),
                    false => phases.copy_from_slice(&point),
                }
                flips.clear();
            }
        }
        spent + self.clauses.items.len() as u64
    }

    fn count_supports(&mut self, point: &[bool]) {
        self.false_clauses.clear();
        self.breaks.fill(0);
        for (index, clause) in self.clauses.iter().enumerate() {
            let mut support = Support::default();
            for literal in clause {
                if point[literal.variable()] == literal.is_positive() {
                    support.count += 1;
                    support.variables ^= literal.variable() as u32;
                }
            }
            self.supports[index] = support;
            if support.count == 0 {
                self.places[index] = self.false_clauses.len() as u32;
                self.false_clauses.push(index as u32);
            } else if support.count == 1 {
                self.breaks[support.variables as usize] += 1;
            }
        }
    }

    fn make_true(&mut self, literal: Literal) -> u64 {
        let variable = literal.variable();
        let (gaining, losing) = (
            &self.occurrences[literal.index()],
            &self.occurrences[(!literal).index()],
        );
        for &clause in gaining {
            let support = &mut self.supports[clause as usize];
            if support.count == 0 {
                let place = self.places[clause as usize];
                self.false_clauses.swap_remove(place as usize);
                if let Some(&moved) = self.false_clauses.get(place as usize) {
                    self.places[moved as usize] = place;
                }
                self.breaks[variable] += 1;
            } else if support.count == 1 {
                self.breaks[support.variables as usize] -= 1;
            }
            support.count += 1;
            support.variables ^= variable as u32;
        }
        for &clause in losing {
            let support = &mut self.supports[clause as usize];
            support.count -= 1;
            support.variables ^= variable as u32;
            if support.count == 0 {
                self.places[clause as usize] = self.false_clauses.len() as u32;
                self.false_clauses.push(clause);
                self.breaks[variable] -= 1;
            } else if support.count == 1 {
                self.breaks[support.variables as usize] += 1;
            }
        }
        (gaining.len() + losing.len()) as u64
    }
}
