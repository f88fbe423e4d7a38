//! The rounds of cuts at the root: every separator that is due, then the best of the pool.

use std::sync::Arc;

use super::implications::Implications;
use super::point::Point;
use super::pool::Pool;
use super::rounder::Rounder;
use super::{Cut, FROM_IMPLICATIONS, FROM_ROWS, Probed, add_rows, combine, family_budget};
use crate::mip::relaxation::Relaxation;
use crate::mip::view::View;
use crate::model::{BasisStatus, Counter, Problem};

/// A cut leaves the relaxation after it was slack in this many rounds in a row.
const SLACK_ROUNDS: u32 = 2;

/// A separator that finds nothing sits out rounds, twice as many each time.
#[derive(Clone, Copy, Debug, Default)]
struct Backoff {
    failures: u32,
    rounds_left: u32,
}

impl Backoff {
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

/// What separation keeps from round to round.
#[derive(Default)]
pub(in crate::mip) struct RootCuts {
    pool: Pool,
    implications: Implications,
    model_rows: usize,
    /// The multiple of the usual work that a separator gets. Above 1, none sits out for long.
    effort: u64,
    /// For each cut in the relaxation, the rounds since it was last tight.
    ages: Vec<u32>,
    backoffs: [Backoff; FROM_ROWS.len()],
}

impl RootCuts {
    pub fn new(problem: &Problem, effort: u64) -> Self {
        Self {
            effort,
            model_rows: problem.row_count(),
            ..Self::default()
        }
    }

    /// Adds one round of cuts against the optimal vertex, and returns how many
    /// cuts and fixings it made.
    pub fn add_round(&mut self, view: &mut View) -> usize {
        let (context, control, problem) = (view.context, view.control, view.context.problem);
        let vertex = view.lp.simplex.values().to_vec();
        let fractional = context.fractional(view.domain, &vertex);
        let budget =
            (self.effort * family_budget(&view.lp.rows)).min(context.config.work_limit / 100);
        let fixings = self.implications.probe(&fractional, view.domain, budget);
        if view.domain.is_empty() {
            return fixings;
        }
        let mut probed = Probed {
            problem,
            implications: &mut self.implications,
            domain: view.domain,
            vertex: &vertex,
            fractional: &fractional,
            budget,
        };
        let mut cuts = Vec::new();
        for &(technique, separate) in FROM_IMPLICATIONS {
            if let Some(call) = control.call(technique) {
                let found = separate(&mut probed);
                call.found(found.len());
                cuts.extend(found);
            }
        }

        let rows = Arc::clone(&view.lp.rows);
        let point = Point::new(&rows, &vertex, view.domain, &self.implications, &[]);
        let mut cuts: Vec<Cut> = cuts.into_iter().filter_map(|cut| point.tidy(cut)).collect();
        let mut rounder = Rounder::new(&point, view.random.fork(), control);
        for (&separator, backoff) in FROM_ROWS.iter().zip(&mut self.backoffs) {
            if backoff.is_due() && !control.should_stop() {
                let simplex = &mut view.lp.simplex;
                backoff.record(combine(separator, problem, simplex, &mut rounder, budget));
                if self.effort > 1 {
                    backoff.rounds_left = backoff.rounds_left.min(1);
                }
                cuts.append(&mut rounder.cuts);
            }
        }
        *view.other_work += rounder.work + rows.rows.entry_count() as u64;
        for cut in cuts {
            if let Some(debug_solution) = &context.config.debug_solution {
                debug_solution.check_cut(&cut.terms, cut.side, context.store, cut.family);
            }
            self.pool.insert(cut);
        }
        // The relaxation would copy its rows to change them while they are borrowed.
        drop(point);
        drop(rows);

        let chosen = self
            .pool
            .select(&vertex, control.parameters(), view.other_work);
        add_rows(view.lp, &chosen);
        control.add(Counter::Cuts, chosen.len() as u64);
        chosen.len() + fixings
    }

    /// Moves the cuts that have long been slack, or all that are slack now, back to the pool.
    pub fn retire_slack_cuts(&mut self, lp: &mut Relaxation, all: bool) {
        let statuses = &lp.simplex.statuses()[lp.rows.column_count()..];
        self.ages.resize(statuses.len() - self.model_rows, 0);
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
