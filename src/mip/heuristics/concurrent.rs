//! The root is one thread's work, so a second looks for solutions meanwhile.

use super::Heuristic;
use super::schedule::WHILE_CUTTING;
use crate::mip::dichotomy::Explorer;
use crate::mip::tree::Worker;
use crate::model::{CancelToken, Control, Technique};

/// The second thread goes through its heuristics this often; after that they only repeat themselves.
const MOST_PASSES: usize = 4;
/// Cutting and the root's heuristics take at least this many ticks for each entry.
const TICKS_AN_ENTRY: u64 = 1000;

/// The first relaxation of a problem with fewer entries is over before a thread could help.
const FEWEST_ENTRIES: usize = 20_000;

impl Worker<'_> {
    /// Runs `work`, with the searches that need no vertex beside it for as long as it lasts.
    pub fn with_concurrent_searches<T>(
        &mut self,
        control: &Control,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        match self.context.problem.rows.entry_count() < FEWEST_ENTRIES {
            true => work(self),
            false => self.accompanied(&[], control, work),
        }
    }

    /// The same with heuristics that start from the first vertex.
    pub fn with_concurrent_heuristics<T>(
        &mut self,
        control: &Control,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.accompanied(&WHILE_CUTTING.repeat(MOST_PASSES), control, work)
    }

    fn accompanied<T>(
        &mut self,
        heuristics: &[Heuristic],
        control: &Control,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let recall = CancelToken::new();
        let recalled = control.with_token(recall.clone());
        let other = |other: &mut Self| {
            for &heuristic in heuristics {
                other.attempt(heuristic, other.budget(1.0, control), &recalled);
                other.share_work(&recalled);
            }
            while other.host(&recalled).take_spare_turn() {}
        };
        self.side_by_side(control, other, |worker, _| {
            let _recalls_the_other = recall.cancel_on_drop();
            work(worker)
        })
    }

    /// Runs `own` and, if a thread is to be had, `other` on a copy; `own` is told whether.
    pub fn side_by_side<T>(
        &mut self,
        control: &Control,
        other: impl FnOnce(&mut Self) + Send,
        own: impl FnOnce(&mut Self, bool) -> T,
    ) -> T {
        let (config, entries) = (self.context.config, self.lp.rows.rows.entry_count() as u64);
        if config.threads == 1
            || config.is_deterministic
            || !config.use_heuristics
            || !control.parameters().is_on(Technique::ConcurrentRoot)
            || config.memory_limit < u64::MAX
            || self.work() + TICKS_AN_ENTRY * entries < config.solo_work
        {
            return own(self, false);
        }
        let mut copy = self.fork();
        std::thread::scope(|scope| {
            let helper = std::thread::Builder::new().spawn_scoped(scope, move || other(&mut copy));
            let result = own(self, helper.is_ok());
            if let Ok(Err(panic)) = helper.map(|helper| helper.join()) {
                std::panic::resume_unwind(panic);
            }
            result
        })
    }
}
