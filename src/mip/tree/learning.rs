//! A worker's no-goods: learned from contradictions, passed to the other workers when short,
//! and forgotten when they cost more than they save.

use super::{Context, Worker};
use crate::mip::domain::{Bound, Reason};
use crate::model::Control;

/// No-goods up to this length are passed to the other workers.
const LONGEST_SHARED: usize = 4;
/// The no-goods are weighed after this many nodes...
const REVIEW_NODES: u64 = 500;
/// ...and may take this share of the work without saving any.
const NOGOOD_SHARE: f64 = 0.04;

/// A worker's part in the exchange of no-goods.
#[derive(Clone, Default)]
pub(in crate::mip) struct Sharing {
    pub(super) worker: usize,
    /// How many of the shared no-goods it has read.
    pub(super) read: usize,
    /// Set by a no-good of one bound, which fixes a variable at the root.
    pub(super) has_root_news: bool,
}

impl Sharing {
    pub fn post(&mut self, nogood: Vec<Bound>, context: &Context) {
        self.has_root_news |= nogood.len() <= 1;
        if context.config.threads > 1 && nogood.len() <= LONGEST_SHARED {
            context.shared_nogoods.lock().push((self.worker, nogood));
        }
    }
}

impl Worker<'_> {
    /// After a contradiction, learns from it and leaves the level where it arose.
    pub(super) fn survives(&mut self, propagation: Result<(), Reason>, control: &Control) -> bool {
        let Err(clash) = propagation else {
            return true;
        };
        if self.domain.level() > 0 {
            self.view(control).learn(|domain, _| domain.analyse(clash));
            self.backtrack(self.domain.level() - 1);
        }
        false
    }

    /// Now and then, forgets half the no-goods if they cost more than they save.
    pub(super) fn review_nogoods(&mut self) {
        let (nodes, work) = (
            self.nodes - self.last_review.0,
            self.work() - self.last_review.1,
        );
        if nodes < REVIEW_NODES {
            return;
        }
        self.last_review = (self.nodes, self.work());
        let usage = self.domain.take_nogood_usage();
        let share_earned = NOGOOD_SHARE + 0.5 * usage.nodes_saved / nodes as f64;
        if usage.work as f64 > share_earned * work as f64 || self.domain.has_too_many_nogoods() {
            self.backtrack(0);
            self.domain.forget_nogoods();
            self.sharing.has_root_news = true;
        }
    }

    pub(super) fn read_shared_nogoods(&mut self) {
        let shared = self.context.shared_nogoods.lock();
        self.adopt_nogoods(&shared[self.sharing.read..]);
        self.sharing.read = shared.len();
    }

    pub(super) fn adopt_nogoods(&mut self, nogoods: &[(usize, Vec<Bound>)]) {
        for (_, nogood) in nogoods
            .iter()
            .filter(|entry| entry.0 != self.sharing.worker)
        {
            self.domain.add_nogood(nogood);
            self.sharing.has_root_news |= nogood.len() <= 1;
        }
    }
}
