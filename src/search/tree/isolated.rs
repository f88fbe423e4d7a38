//! The deterministic tree: each worker has its own ledger and history, and trades
//! news with the shared ones only when the order of the workers allows.

use std::sync::atomic::Ordering::Relaxed;

use super::{Context, Searcher};
use crate::model::Control;
use crate::search::dichotomy::{self, End, Explorer, Layout, Turn};
use crate::search::ledger::REFUSED_POINT;
use crate::search::{Ledger, Plan, Verdict};

/// Histories are merged after this many ticks for each variable.
const TICKS_BETWEEN_MERGES: u64 = 300;

struct Isolated<'a> {
    searcher: Searcher<'a>,
    shared: &'a Context<'a>,
    /// One for each worker.
    contexts: &'a [Context<'a>],
    nogoods_read: usize,
    next_merge: u64,
}

/// Searches the tree below the root of `searcher`, and leaves it the first worker's domain.
pub(in crate::search) fn search_in_order(
    searcher: &mut Searcher,
    plan: &Plan,
    control: &Control,
) -> End {
    let shared = searcher.context;
    let own_ledger = |_| {
        let ledger = Ledger::new(shared.problem, shared.ledger.gap(), shared.problem);
        (ledger.with_ceiling(shared.ledger.cutoff())).exact_like(shared.ledger)
    };
    let ledgers: Vec<Ledger> = (0..plan.threads).map(own_ledger).collect();
    let own_context = |ledger| Context::new(ledger, shared.heritage(), shared.plan);
    let contexts: Vec<Context> = ledgers.iter().map(own_context).collect();
    let mut first = Isolated {
        searcher: Searcher {
            context: &contexts[0],
            ..searcher.clone()
        },
        shared,
        contexts: &contexts,
        nogoods_read: 0,
        next_merge: 0,
    };
    let end = dichotomy::run(Layout::SharedTree, &mut first, shared.ledger, plan, control);
    searcher.domain = first.searcher.domain;
    end
}

impl Isolated<'_> {
    fn trade_solutions(&self) {
        let (own, shared) = (self.searcher.context.ledger, self.shared.ledger);
        let (from, to) = match own.value() < shared.value() {
            true => (own, shared),
            false => (shared, own),
        };
        if from.value() < to.value()
            && let Some(values) = from.incumbent()
            && to.offer(&values) == Verdict::Rejected
            && own.value() < shared.value()
        {
            // The worker has dropped nodes on the word of a point that is no solution.
            shared.doubt(shared.bound(), REFUSED_POINT);
        }
        if let Some(reason) = own.standing_doubt() {
            shared.doubt(shared.bound(), reason);
        }
        match own.is_settled() {
            true => shared.close(),
            false => shared.raise_bound(own.bound()),
        }
        own.raise_bound(shared.bound());
    }
}

impl Explorer for Isolated<'_> {
    fn explore(&mut self, turn: &mut Turn) -> u64 {
        let work = self.searcher.explore(turn);
        if self.searcher.context.ledger.is_settled() {
            turn.halt();
        }
        work
    }

    fn fork(&mut self) -> Self {
        let mut searcher = self.searcher.fork();
        searcher.context = &self.contexts[searcher.worker];
        Self {
            searcher,
            next_merge: 0,
            ..*self
        }
    }

    fn synchronise(&mut self) {
        self.trade_solutions();
        let (own, shared) = (self.searcher.context, self.shared);
        (shared.wants_restart).fetch_or(own.wants_restart.load(Relaxed), Relaxed);
        let mut nogoods = shared.shared_nogoods.lock();
        nogoods.append(&mut own.shared_nogoods.lock());
        self.searcher.adopt_nogoods(&nogoods[self.nogoods_read..]);
        (self.nogoods_read, self.searcher.nogoods_read) = (nogoods.len(), 0);
        if self.searcher.work() >= self.next_merge {
            own.history.merge(&shared.history);
            let pause = TICKS_BETWEEN_MERGES * own.problem.column_count() as u64;
            self.next_merge = self.searcher.work() + pause;
        }
    }
}
