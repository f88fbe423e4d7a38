//! The root is one thread's work, so a second looks for solutions meanwhile.

use super::{Heuristic, Neighbourhood, Rule};
use crate::mip::tree::Worker;
use crate::model::{CancelToken, Control};

/// What the scout tries, from the first vertex, while the root is being cut.
const WHILE_CUTTING: [Heuristic; 6] = [
    Heuristic::Dive(Rule::VectorLength),
    Heuristic::Search(Neighbourhood::Rens),
    Heuristic::Search(Neighbourhood::Core),
    Heuristic::Search(Neighbourhood::Rins),
    Heuristic::Dive(Rule::Locks),
    Heuristic::Search(Neighbourhood::Nearby),
];
const MOST_PASSES: usize = 4;
/// Cutting and the root's heuristics take at least this many ticks for each entry.
const TICKS_AN_ENTRY: u64 = 1000;

impl Worker<'_> {
    /// Runs `work`, with a scout beside it for as long as it lasts.
    pub fn with_scout<T>(&mut self, control: &Control, work: impl FnOnce(&mut Self) -> T) -> T {
        let recall = CancelToken::new();
        let recalled = control.with_token(recall.clone());
        let scout = |scout: &mut Self| {
            for heuristic in WHILE_CUTTING.repeat(MOST_PASSES) {
                scout.attempt(heuristic, scout.budget(1.0), &recalled);
            }
        };
        self.side_by_side(scout, |worker, _| {
            let _recalls_the_scout = recall.cancel_on_drop();
            work(worker)
        })
    }

    /// Runs `own` and, if a thread is to be had, `other` on a copy; `own` is told whether.
    pub fn side_by_side<T>(
        &mut self,
        other: impl FnOnce(&mut Self) + Send,
        own: impl FnOnce(&mut Self, bool) -> T,
    ) -> T {
        let (config, entries) = (self.context.config, self.lp.rows.rows.entry_count() as u64);
        if config.threads == 1
            || config.is_deterministic
            || !config.use_heuristics
            || config.memory_limit < u64::MAX
            || self.work() + TICKS_AN_ENTRY * entries < config.solo_work
        {
            return own(self, false);
        }
        let mut copy = self.copy_for_worker();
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
