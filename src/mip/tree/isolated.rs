//! The deterministic tree: each worker has its own store and history, and trades
//! news with the shared ones only when the order of the workers allows.

use std::sync::atomic::Ordering::Relaxed;

use super::{Context, Worker};
use crate::mip::dichotomy::{self, End, Explorer, Layout, Turn};
use crate::model::Control;
use crate::search::REFUSED_POINT;
use crate::search::{Config, SolutionStore, Verdict};

/// Histories are merged after this many ticks for each variable.
const TICKS_BETWEEN_MERGES: u64 = 300;

struct Isolated<'a> {
    worker: Worker<'a>,
    shared: &'a Context<'a>,
    /// One for each worker.
    contexts: &'a [Context<'a>],
    nogoods_read: usize,
    next_merge: u64,
}

/// Searches the tree below the root of `worker`, and leaves it the first worker's domain.
pub(in crate::mip) fn search_in_order(
    worker: &mut Worker,
    config: &Config,
    control: &Control,
) -> End {
    let shared = worker.context;
    let own_store = |_| {
        let store = SolutionStore::new(shared.problem, shared.store.gap(), shared.problem);
        (store.with_ceiling(shared.store.cutoff())).exact_like(shared.store)
    };
    let stores: Vec<SolutionStore> = (0..config.threads).map(own_store).collect();
    let own_context = |store| Context::new(store, shared.warm_start(), shared.config);
    let contexts: Vec<Context> = stores.iter().map(own_context).collect();
    (contexts[0].has_more_cuts).store(shared.has_more_cuts.load(Relaxed), Relaxed);
    let mut first = Isolated {
        worker: Worker {
            context: &contexts[0],
            ..worker.clone()
        },
        shared,
        contexts: &contexts,
        nogoods_read: 0,
        next_merge: 0,
    };
    let end = dichotomy::run(
        Layout::SharedTree,
        &mut first,
        shared.store,
        config,
        control,
    );
    worker.domain = first.worker.domain;
    end
}

impl Isolated<'_> {
    fn trade_solutions(&self) {
        let (own, shared) = (self.worker.context.store, self.shared.store);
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
            shared.leave_unresolved(shared.bound(), REFUSED_POINT);
        }
        if let Some(reason) = own.unresolved_reason() {
            shared.leave_unresolved(shared.bound(), reason);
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
        let work = self.worker.explore(turn);
        if self.worker.context.store.is_settled() {
            turn.halt();
        }
        work
    }

    fn fork(&mut self) -> Self {
        let mut worker = self.worker.fork();
        worker.context = &self.contexts[worker.sharing.worker];
        Self {
            worker,
            next_merge: 0,
            ..*self
        }
    }

    fn synchronise(&mut self) {
        self.trade_solutions();
        let (own, shared) = (self.worker.context, self.shared);
        (shared.wants_restart).fetch_or(own.wants_restart.load(Relaxed), Relaxed);
        if let Some(root) = own.better_root.lock().take() {
            *shared.better_root.lock() = Some(root);
        }
        let mut nogoods = shared.shared_nogoods.lock();
        nogoods.append(&mut own.shared_nogoods.lock());
        self.worker.adopt_nogoods(&nogoods[self.nogoods_read..]);
        (self.nogoods_read, self.worker.sharing.read) = (nogoods.len(), 0);
        if self.worker.work() >= self.next_merge {
            own.history.merge(&shared.history);
            let pause = TICKS_BETWEEN_MERGES * own.problem.column_count() as u64;
            self.next_merge = self.worker.work() + pause;
        }
    }
}
