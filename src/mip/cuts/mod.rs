//! Cutting planes: many rounds at the root, and one now and then [`at_node`].
//!
//! Most families differ only in how they combine rows: one row alone, a path of
//! rows ([`aggregation`]), a row of the tableau ([`gomory`]) or half of a sum
//! ([`zero_half`]). The [`rounder`] makes it a mixed [`knapsack`], which is rounded
//! ([`mir`]) or covered ([`cover`], [`flow_cover`]). [`dicuts`] mix several
//! combinations. [`cliques`] and implied bounds come from [`implications`].
//! All but the [`cardinality`] cuts pass through the [`pool`]; those that are left
//! at the end come and go [`in_tree`].

mod accumulator;
mod aggregation;
mod at_node;
mod balances;
mod cardinality;
mod cliques;
mod cover;
mod dicuts;
mod flow_cover;
mod gomory;
mod implications;
mod in_tree;
mod knapsack;
mod mir;
mod point;
mod pool;
mod rounder;
mod zero_half;

use accumulator::Accumulator;
use implications::Implications;
pub(super) use in_tree::TreeCuts;
use point::Point;
use pool::Pool;
use rounder::Rounder;

use super::relaxation::Relaxation;
use super::tree::Worker;
use crate::model::{BasisStatus, Control, Counter, Problem, SparseMatrix};

/// The ticks that each family may spend in a round.
const LEAST_BUDGET: u64 = 100_000;
const BUDGET_AN_ENTRY: u64 = 15;
/// A cut must lie at least this far from the vertex.
const LEAST_EFFICACY: f64 = 1e-4;
/// A cut leaves the relaxation after it was slack in this many rounds in a row.
const SLACK_ROUNDS: u32 = 2;

/// The inequality `terms ≤ side`.
#[derive(Clone, Debug, PartialEq)]
struct Cut {
    terms: Vec<(usize, f64)>,
    side: f64,
    family: &'static str,
}

impl Cut {
    fn from_row(rows: &Problem, row: usize) -> Self {
        Self {
            terms: rows.rows.entries(row).collect(),
            side: rows.row_upper[row],
            family: "an earlier cut",
        }
    }

    fn violation(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>() - self.side
    }

    fn norm(&self) -> f64 {
        self.terms.iter().map(|&(_, a)| a * a).sum::<f64>().sqrt()
    }
}

/// A family that finds nothing sits out rounds, twice as many each time.
#[derive(Clone, Copy, Debug, Default)]
struct Rest {
    failures: u32,
    rounds_left: u32,
}

impl Rest {
    fn is_due(&mut self) -> bool {
        let is_due = self.rounds_left == 0;
        self.rounds_left = self.rounds_left.saturating_sub(1);
        is_due
    }

    fn record(&mut self, found: usize) {
        self.failures = if found > 0 { 0 } else { self.failures + 1 };
        self.rounds_left = (1 << self.failures.min(8)) - 1;
    }
}

/// The ways of combining rows for the [`Rounder`].
#[derive(Clone, Copy)]
enum Family {
    Paths,
    Tableau,
    Dicuts,
    ZeroHalf,
}

impl Family {
    const ALL: [Self; 4] = [Self::Paths, Self::Tableau, Self::Dicuts, Self::ZeroHalf];
}

/// What separation keeps from round to round.
pub(super) struct Separator {
    pool: Pool,
    implications: Implications,
    model_rows: usize,
    /// For each cut in the relaxation, the rounds since it was last tight.
    ages: Vec<u32>,
    rests: [Rest; Family::ALL.len()],
}

impl Separator {
    pub fn new(problem: &Problem) -> Self {
        Self {
            pool: Pool::default(),
            implications: Implications::default(),
            model_rows: problem.row_count(),
            ages: Vec::new(),
            rests: Default::default(),
        }
    }

    /// Adds one round of cuts against the optimal vertex, and returns how many
    /// cuts and fixings it made.
    pub fn add_cuts(&mut self, worker: &mut Worker, control: &Control) -> usize {
        let context = worker.context;
        let vertex = worker.lp.simplex.values().to_vec();
        let fractional = worker.fractional(&vertex);
        let budget = family_budget(&worker.lp.rows).min(context.config.work_limit / 100);
        let domain = &mut worker.domain;
        let fixings = self.implications.probe(&fractional, domain, budget);
        if domain.is_empty() {
            return fixings;
        }
        let mut cuts = self.implications.bound_cuts(&fractional, &vertex, domain);
        let graph = (&mut self.implications, context.problem);
        cliques::separate(graph, &fractional, &vertex, domain, budget, &mut cuts);

        let rows = std::sync::Arc::clone(&worker.lp.rows);
        let point = Point::new(&rows, &vertex, &worker.domain, &self.implications, &[]);
        let mut cuts: Vec<Cut> = cuts.into_iter().filter_map(|cut| point.tidy(cut)).collect();
        let mut rounder = Rounder::new(&point, worker.random.fork());
        for (family, rest) in Family::ALL.into_iter().zip(&mut self.rests) {
            if rest.is_due() && !control.should_stop() {
                match family {
                    Family::Paths => aggregation::separate(context.problem, &mut rounder, budget),
                    Family::Tableau => {
                        gomory::separate(&mut worker.lp.simplex, &mut rounder, budget)
                    }
                    Family::Dicuts => dicuts::separate(context.problem, &mut rounder, 2 * budget),
                    Family::ZeroHalf => zero_half::separate(&mut rounder, budget),
                }
                rest.record(rounder.cuts.len());
                cuts.append(&mut rounder.cuts);
            }
        }
        worker.other_work += rounder.work + rows.rows.entry_count() as u64;
        for cut in cuts {
            if let Some(debug_solution) = &context.config.debug_solution {
                debug_solution.check_cut(&cut.terms, cut.side, context.store, cut.family);
            }
            self.pool.insert(cut);
        }
        drop(point);
        drop(rows);

        let chosen = self.pool.select(&vertex, &mut worker.other_work);
        add_rows(&mut worker.lp, &chosen);
        control.add(Counter::Cuts, chosen.len() as u64);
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
                self.pool.insert(Cut::from_row(&lp.rows, i));
            }
        }
        if keep.contains(&false) {
            let mut kept = keep[self.model_rows..].iter();
            self.ages.retain(|_| kept.next() == Some(&true));
            lp.delete_rows(&keep);
        }
    }
}

fn family_budget(rows: &Problem) -> u64 {
    LEAST_BUDGET + BUDGET_AN_ENTRY * rows.rows.entry_count() as u64
}

fn add_rows<'a>(lp: &mut Relaxation, cuts: impl IntoIterator<Item = &'a Cut>) {
    let (mut terms, mut sides) = (SparseMatrix::default(), Vec::new());
    for cut in cuts {
        terms.push_outer(cut.terms.iter().copied());
        sides.push(cut.side);
    }
    if !sides.is_empty() {
        lp.add_rows(&terms, &sides);
    }
}

/// Keeps the shortest cuts of `lp`, those from row `first` on, up to so many entries.
pub(super) fn keep_shortest(lp: &mut Relaxation, first: usize, entries: usize) {
    let length = |i: usize| lp.rows.rows.range(i).len();
    let mut cuts: Vec<usize> = (first..lp.rows.row_count()).collect();
    cuts.sort_by_key(|&i| length(i));
    let (mut keep, mut total) = (vec![true; lp.rows.row_count()], 0);
    for i in cuts {
        total += length(i);
        keep[i] = total <= entries;
    }
    if total > entries {
        lp.delete_rows(&keep);
    }
}
