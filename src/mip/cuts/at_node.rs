//! New cuts against the vertex of a node. They rest on the root's bounds alone, so they hold in
//! the whole tree. Their share of the work follows how much they have raised the nodes' bounds.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::implications::Implications;
use super::point::Point;
use super::pool::Pool;
use super::rounder::Rounder;
use super::{Cut, FROM_ROWS, TreeCuts, combine, family_budget};
use crate::mip::view::View;
use crate::model::{Counter, Phase, Technique};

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

impl TreeCuts {
    /// Adds a round of cuts if one is due; returns whether any. `is_pool_scanned` says that no
    /// known cut is violated.
    pub(in crate::mip) fn cut_node(&mut self, view: &mut View, is_pool_scanned: bool) -> bool {
        let (context, config, start) = (view.context, view.context.config, view.work());
        // The order in which workers fill the pool would depend on timing.
        if config.is_ordered()
            || !config.use_cuts
            || config.nesting > 0
            || context.cuts_failed.load(Relaxed)
            || !self.wants_more()
            || !self
                .returns
                .allow_another(start.saturating_sub(view.root.work))
        {
            return false;
        }
        let Some(call) = view.control.call(Technique::NodeCuts) else {
            return false;
        };
        // A cut that is known already would only be found again.
        let mut has_cuts = !is_pool_scanned && self.add_violated(view.lp, view.other_work);
        if !has_cuts {
            let cuts = view.control.timed(Phase::Cuts, || best_cuts(view));
            view.control.add(Counter::Cuts, cuts.len() as u64);
            call.found(cuts.len());
            has_cuts = !cuts.is_empty();
            self.add_new(cuts, view.lp);
        }
        self.returns.work += view.work() - start;
        self.returns.rounds += 1;
        has_cuts
    }
}

fn best_cuts(view: &mut View) -> Vec<Cut> {
    let (context, vertex) = (view.context, view.lp.simplex.values().to_vec());
    let mut pool = Pool::default();
    for cut in separate(view, &vertex) {
        if let Some(debug_solution) = &context.config.debug_solution {
            debug_solution.check_cut(&cut.terms, cut.side, context.store, "a cut at a node");
        }
        if cut.terms.len() <= MOST_TERMS && cut.violation(&vertex) > LEAST_EFFICACY * cut.norm() {
            pool.insert(cut);
        }
    }
    let mut chosen = pool.select(&vertex, view.control.parameters(), view.other_work);
    chosen.truncate(MOST_AT_ONCE);
    chosen
}

fn separate(view: &mut View, vertex: &[f64]) -> Vec<Cut> {
    let (problem, rows) = (view.context.problem, Arc::clone(&view.lp.rows));
    let incumbent = view.context.store.incumbent();
    let mut elsewhere = vec![&view.root.values[..]];
    elsewhere.extend(incumbent.as_deref());
    elsewhere.retain(|point| !point.is_empty());
    let implications = Implications::default();
    let point = Point::new(&rows, vertex, view.domain, &implications, &elsewhere);
    let mut rounder = Rounder::new(&point, view.random.fork(), view.control);
    let (simplex, budget) = (&mut view.lp.simplex, family_budget(&rows) / 2);
    for &separator in FROM_ROWS.iter().filter(|it| it.2) {
        combine(separator, problem, simplex, &mut rounder, budget);
    }
    *view.other_work += rounder.work + 5 * rows.rows.entry_count() as u64;
    rounder.cuts
}
