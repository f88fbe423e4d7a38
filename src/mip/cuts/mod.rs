//! Cutting planes: many rounds [`at_root`], and one now and then [`at_node`].
//!
//! A separator is a file, and a line in one of the two lists below. Most differ only in how they
//! combine rows. The [`rounder`] makes a combination a mixed [`knapsack`], which is rounded
//! ([`mir`]) or covered ([`cover`], [`flow_cover`]). The others read the [`implications`]. All but
//! the [`cardinality`] cuts pass through the [`pool`]; those that are left at the end come and go
//! [`in_tree`].

mod accumulator;
mod aggregation;
mod at_node;
mod at_root;
mod balances;
pub(super) mod cardinality;
mod cliques;
mod cover;
mod dicuts;
mod flow_cover;
mod gomory;
mod implications;
mod implied_bounds;
mod in_tree;
mod knapsack;
mod mir;
mod point;
mod pool;
mod rounder;
mod zero_half;

use accumulator::Accumulator;
pub(super) use at_root::RootCuts;
use implications::Implications;
pub(super) use in_tree::TreeCuts;
use rounder::Rounder;

use super::domain::Domain;
use super::relaxation::Relaxation;
use crate::lp::Simplex;
use crate::model::{Inequality, Problem, SparseMatrix, Technique};

/// The ticks that each family may spend in a round.
const LEAST_BUDGET: u64 = 100_000;
const BUDGET_AN_ENTRY: u64 = 15;

/// What a separator that reads the implications sees.
struct Probed<'a> {
    problem: &'a Problem,
    implications: &'a mut Implications,
    domain: &'a mut Domain,
    vertex: &'a [f64],
    fractional: &'a [usize],
    budget: u64,
}

type FromImplications = fn(&mut Probed) -> Vec<Cut>;
/// A separator that combines rows. The problem has the first rows of the relaxation, and its
/// columns; the number is the budget. Its cuts collect in the rounder.
type FromRows = fn(&Problem, &mut Simplex, &mut Rounder, u64);

/// The separators, in the order in which they run. These run at the root alone...
const FROM_IMPLICATIONS: &[(Technique, FromImplications)] = &[
    (Technique::ImpliedBoundCuts, implied_bounds::separate),
    (Technique::CliqueCuts, cliques::separate),
];
/// ...and of these, those marked `true` run at nodes too.
const FROM_ROWS: &[(Technique, FromRows, bool)] = &[
    (Technique::AggregationCuts, aggregation::separate, true),
    (Technique::GomoryCuts, gomory::separate, true),
    (Technique::Dicuts, dicuts::separate, false),
    (Technique::ZeroHalfCuts, zero_half::separate, true),
];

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

    fn from_callback(row: &Inequality) -> Self {
        Self {
            terms: row.terms.clone(),
            side: row.side,
            family: "a row from a callback",
        }
    }

    fn violation(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>() - self.side
    }

    fn norm(&self) -> f64 {
        self.terms.iter().map(|&(_, a)| a * a).sum::<f64>().sqrt()
    }
}

/// Runs one separator unless it is switched off, and returns how many cuts it found.
fn combine(
    (technique, separate, _): (Technique, FromRows, bool),
    problem: &Problem,
    simplex: &mut Simplex,
    rounder: &mut Rounder,
    budget: u64,
) -> usize {
    let (Some(call), before) = (rounder.control.call(technique), rounder.cuts.len()) else {
        return 0;
    };
    separate(problem, simplex, rounder, budget);
    call.found(rounder.cuts.len() - before);
    rounder.cuts.len() - before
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

pub(super) fn add_inequalities(lp: &mut Relaxation, rows: &[Inequality]) {
    add_rows(lp, &rows.iter().map(Cut::from_callback).collect::<Vec<_>>());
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
