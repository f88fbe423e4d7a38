//! New cuts against the vertex of a node. They rest on the root's bounds alone, so they hold in
//! the whole tree. Their share of the work follows how much they have raised the nodes' bounds.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::implications::Implications;
use super::point::Point;
use super::pool::Pool;
use super::rounder::Rounder;
use super::{Cut, aggregation, family_budget, gomory, zero_half};
use crate::mip::tree::Worker;
use crate::model::{Control, Counter};

/// Separating gets this share of the tree's work, times the share of the gap that a round closes.
const WORK_FOR_GAP: f64 = 10.0;
const LARGEST_SHARE: f64 = 0.5;
/// The share of the gap that a round is taken to close, before any has run.
const HOPE: f64 = 0.1;
/// Only short, deep cuts are worth a row at every later node.
const MOST_TERMS: usize = 25;
const LEAST_EFFICACY: f64 = 0.1;
const MOST_AT_ONCE: usize = 20;

/// What separating in the tree has cost one worker, and what it has brought.
#[derive(Clone, Debug, Default)]
pub(crate) struct Returns {
    work: u64,
    rounds: u32,
    /// The sum over rounds of the share of the gap that each closed at its node.
    closed: f64,
}

impl Returns {
    /// Records that a round raised its node's bound by `rise`.
    pub fn record(&mut self, rise: f64, gap: f64) {
        if gap.is_finite() && gap > 0.0 {
            self.closed += (rise / gap).clamp(0.0, 1.0);
        }
    }

    fn allow_another(&self, tree_work: u64) -> bool {
        let closed = (self.closed + HOPE) / (f64::from(self.rounds) + 1.0);
        (self.work as f64) < (WORK_FOR_GAP * closed).min(LARGEST_SHARE) * tree_work as f64
    }
}

impl Worker<'_> {
    /// Adds a round of cuts if one is due; returns whether any. `is_pool_scanned` says that no
    /// known cut is violated.
    pub fn cut_node(&mut self, is_pool_scanned: bool, control: &Control) -> bool {
        let (context, config, start) = (self.context, self.context.config, self.work());
        // The order in which workers fill the pool would depend on timing.
        if config.is_ordered()
            || !config.use_cuts
            || config.nesting > 0
            || context.cuts_failed.load(Relaxed)
            || !self.cuts.wants_more()
            || !(self.cuts.returns).allow_another(start.saturating_sub(self.root.work))
        {
            return false;
        }
        // A cut that is known already would only be found again.
        let has_cuts = (!is_pool_scanned
            && self.cuts.add_violated(&mut self.lp, &mut self.other_work))
            || self.add_new_cuts(control);
        self.cuts.returns.work += self.work() - start;
        self.cuts.returns.rounds += 1;
        has_cuts
    }

    fn add_new_cuts(&mut self, control: &Control) -> bool {
        let (context, config) = (self.context, self.context.config);
        let vertex = self.lp.simplex.values().to_vec();
        let mut pool = Pool::default();
        for cut in self.separate(&vertex) {
            if let Some(debug_solution) = &config.debug_solution {
                debug_solution.check_cut(&cut.terms, cut.side, context.store, "a cut at a node");
            }
            if cut.terms.len() <= MOST_TERMS && cut.violation(&vertex) > LEAST_EFFICACY * cut.norm()
            {
                pool.insert(cut);
            }
        }
        let mut chosen = pool.select(&vertex, &mut self.other_work);
        chosen.truncate(MOST_AT_ONCE);
        let count = chosen.len();
        control.add(Counter::Cuts, count as u64);
        self.cuts.add_new(chosen, &mut self.lp);
        count > 0
    }

    fn separate(&mut self, vertex: &[f64]) -> Vec<Cut> {
        let rows = Arc::clone(&self.lp.rows);
        let incumbent = self.context.store.incumbent();
        let mut elsewhere = vec![&self.root.values[..]];
        elsewhere.extend(incumbent.as_deref());
        elsewhere.retain(|point| !point.is_empty());
        let implications = Implications::default();
        let point = Point::new(&rows, vertex, &self.domain, &implications, &elsewhere);
        let mut rounder = Rounder::new(&point, self.random.fork());
        let budget = family_budget(&rows) / 2;
        aggregation::separate(self.context.problem, &mut rounder, budget);
        gomory::separate(&mut self.lp.simplex, &mut rounder, budget);
        zero_half::separate(&mut rounder, budget);
        self.other_work += rounder.work + 5 * rows.rows.entry_count() as u64;
        rounder.cuts
    }
}
