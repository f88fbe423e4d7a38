//! Cutting planes for the root's relaxation.
//!
//! Most families differ only in how they combine rows: one row alone, a path of
//! rows ([`aggregation`]), a row of the tableau ([`gomory`]) or half of a sum
//! ([`zero_half`]). The combination becomes a mixed [`knapsack`], which is rounded
//! ([`mir`]) or covered ([`cover`], [`flow_cover`]). [`cliques`] and implied bounds
//! come from [`implications`]. All cuts pass through the [`pool`].

mod aggregation;
mod cardinality;
mod cliques;
mod cover;
mod flow_cover;
mod gomory;
mod implications;
mod knapsack;
mod mir;
mod point;
mod pool;
mod zero_half;

use implications::Implications;
use knapsack::Rounder;
use point::Point;
use pool::Pool;

use super::relaxation::Relaxation;
use super::tree::Searcher;
use crate::model::{BasisStatus, Control, Counter, Problem, SparseMatrix};

/// A cut leaves the relaxation after it was slack in this many rounds in a row.
const SLACK_ROUNDS: u32 = 2;

/// The inequality `terms ≤ side`.
#[derive(Clone, Debug, PartialEq)]
struct Cut {
    terms: Vec<(usize, f64)>,
    side: f64,
    family: &'static str,
}

/// What separation keeps from round to round.
pub(super) struct Separator {
    pool: Pool,
    implications: Implications,
    model_rows: usize,
    /// For each cut in the relaxation, the rounds since it was last tight.
    ages: Vec<u32>,
}

impl Separator {
    pub fn new(problem: &Problem) -> Self {
        Self {
            pool: Pool::default(),
            implications: Implications::default(),
            model_rows: problem.row_count(),
            ages: Vec::new(),
        }
    }

    /// Adds one round of cuts against the optimal vertex, and returns how many
    /// cuts and fixings it made.
    pub fn add_cuts(&mut self, searcher: &mut Searcher, control: &Control) -> usize {
        let context = searcher.context;
        let vertex = searcher.lp.simplex.values().to_vec();
        let fractional = searcher.fractional(&vertex);
        // Each family may spend about as much as a few passes over the matrix.
        let budget = 200_000 + 30 * searcher.lp.rows.rows.entry_count() as u64;
        let domain = &mut searcher.domain;
        let fixings = self.implications.probe(&fractional, domain, budget);
        if domain.is_empty() {
            return fixings;
        }
        let mut cuts = self.implications.bound_cuts(&fractional, &vertex, domain);
        let graph = (&mut self.implications, context.problem);
        cliques::separate(graph, &fractional, &vertex, domain, budget, &mut cuts);

        let rows = std::sync::Arc::clone(&searcher.lp.rows);
        let point = Point::new(&rows, &vertex, &searcher.domain, &self.implications);
        let mut rounder = Rounder::new(&point, searcher.random.fork(), cuts);
        aggregation::separate(context.problem, &mut rounder, budget);
        if !control.should_stop() {
            gomory::separate(&mut searcher.lp.simplex, &mut rounder, budget);
            zero_half::separate(&mut rounder, budget);
        }
        searcher.other_work += rounder.work + rows.rows.entry_count() as u64;
        for cut in rounder.cuts.into_iter().filter_map(|cut| point.tidy(cut)) {
            if let Some(witness) = &context.plan.witness {
                witness.check_cut(&cut.terms, cut.side, context.ledger, cut.family);
            }
            self.pool.insert(cut);
        }
        drop(point);
        drop(rows);

        let chosen = self.pool.select(&vertex, &mut searcher.other_work);
        add_rows(&mut searcher.lp, &chosen, control);
        self.ages.resize(self.ages.len() + chosen.len(), 0);
        chosen.len() + fixings
    }

    /// Moves the cuts that have long been slack, or all that are slack now, back to the pool.
    pub fn retire_slack_cuts(&mut self, lp: &mut Relaxation, all: bool) {
        let statuses = &lp.simplex.statuses()[lp.rows.column_count()..];
        let mut keep = vec![true; statuses.len()];
        for (i, age) in (self.model_rows..).zip(&mut self.ages) {
            *age = if statuses[i] == BasisStatus::Basic {
                *age + 1
            } else {
                0
            };
            keep[i] = *age < if all { 1 } else { SLACK_ROUNDS };
            if !keep[i] {
                self.pool.insert(Cut {
                    terms: lp.rows.rows.entries(i).collect(),
                    side: lp.rows.row_upper[i],
                    family: "an earlier cut",
                });
            }
        }
        if keep.contains(&false) {
            let mut kept = keep[self.model_rows..].iter();
            self.ages.retain(|_| kept.next() == Some(&true));
            lp.delete_rows(&keep);
        }
    }
}

fn add_rows(lp: &mut Relaxation, cuts: &[Cut], control: &Control) {
    if cuts.is_empty() {
        return;
    }
    let mut terms = SparseMatrix::default();
    for cut in cuts {
        terms.push_lane(cut.terms.iter().copied());
    }
    let sides: Vec<f64> = cuts.iter().map(|cut| cut.side).collect();
    lp.add_rows(&terms, &sides);
    control.add(Counter::Cuts, cuts.len() as u64);
}

/// A sparse vector under construction.
#[derive(Debug, Default)]
struct Accumulator {
    values: Vec<f64>,
    is_listed: Vec<bool>,
    indices: Vec<usize>,
}

impl Accumulator {
    fn new(length: usize) -> Self {
        Self {
            values: vec![0.0; length],
            is_listed: vec![false; length],
            indices: Vec::new(),
        }
    }

    #[inline]
    fn add(&mut self, index: usize, value: f64) {
        if !std::mem::replace(&mut self.is_listed[index], true) {
            self.indices.push(index);
        }
        self.values[index] += value;
    }

    fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        let entries = self
            .indices
            .iter()
            .map(|&index| (index, self.values[index]));
        entries.filter(|entry| entry.1 != 0.0)
    }

    fn clear(&mut self) {
        for index in self.indices.drain(..) {
            (self.values[index], self.is_listed[index]) = (0.0, false);
        }
    }
}
